"""Two sheets with one clamped filter in three layouts, and two near misses of it.

The filter is a resistor, and after it a capacitor and a diode to the ground.
"""

from tests.connections.schematics import DOWN, UP, Schematic

FILTER = "board.pdf#1:30,30,190,150"
FILTERS = ["C1 D1 R1", "C2 D2 R2", "C3 D3 R3"]


def draw_board():
    first = Schematic()
    _across(first, 60 + 60j, 1)
    _on_one_ground(first, 300 + 60j, 2)
    _across(first, 60 + 230j, 4, diode=DOWN)
    second = Schematic()
    _upright(second, 100 + 50j, 3)
    _across(second, 280 + 200j, 5, diode=None)
    return [first, second]


def _ground(sheet, terminal, turn=DOWN):
    [end] = sheet.part("ground", terminal + 20 * turn, turn=turn)
    sheet.wire(terminal, end)


def _across(sheet, place, number, diode=UP):
    _, out = sheet.part("resistor", place, f"R{number}")
    top, bottom = sheet.part("capacitor", place + 50 + 35j, f"C{number}", DOWN)
    sheet.wire(out, place + 50, top)
    _ground(sheet, bottom)
    if diode:
        top, bottom = sorted(sheet.part("diode", place + 100 + 35j, f"D{number}", diode), key=lambda end: end.imag)
        sheet.wire(place + 50, place + 100, top)
        sheet.dot(place + 50)
        _ground(sheet, bottom)


def _on_one_ground(sheet, place, number):
    """From right to left, and with one ground symbol for both."""
    out, _ = sheet.part("resistor", place + 130, f"R{number}")
    anode, cathode = sheet.part("diode", place + 70 + 35j, f"D{number}", UP)
    top, bottom = sheet.part("capacitor", place + 35j, f"C{number}", DOWN)
    sheet.wire(out, place, top)
    sheet.wire(place + 70, cathode)
    sheet.dot(place + 70)
    sheet.wire(bottom, place + 70j, place + 70 + 70j, anode)
    sheet.dot(place + 35 + 70j)
    _ground(sheet, place + 35 + 70j)


def _upright(sheet, place, number):
    _, out = sheet.part("resistor", place, f"R{number}", DOWN)
    left, right = sheet.part("capacitor", place + 45 + 60j, f"C{number}")
    anode, cathode = sheet.part("diode", place - 45 + 110j, f"D{number}")
    sheet.wire(out, place + 110j, cathode)
    sheet.wire(place + 60j, left)
    sheet.dot(place + 60j)
    _ground(sheet, right, 1)
    _ground(sheet, anode, -1)
