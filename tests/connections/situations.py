"""Small circuits, each of which shows one way in which wires are drawn.

Each function draws round `at`, and returns its nets with two parts or more, by the parts' numbers from 0.
"""

import numpy as np

from tests.connections.schematics import DOWN
from tests.symbols.vector.sheets import line, rectangle, ring


def left_and_right(sheet, at, names=("resistor", "resistor")):
    """Place two parts 92 points apart, and return the terminals that face each other."""
    return sheet.part(names[0], at - 64)[1], sheet.part(names[1], at + 64)[0]


def above_and_below(sheet, at):
    return sheet.part("capacitor", at - 34j, turn=DOWN)[1], sheet.part("capacitor", at + 34j, turn=DOWN)[0]


def bends(sheet, at):
    left, right = left_and_right(sheet, at)
    sheet.wire(left, at - 30, at - 30 - 25j, at - 25j, at + 25, right)
    return [{0, 1}]


def t_joint(sheet, at):
    sheet.wire(*left_and_right(sheet, at))
    sheet.wire(at, sheet.part("capacitor", at + 34j, turn=DOWN)[0])
    return [{0, 1, 2}]


def crossing(sheet, at):
    sheet.wire(*left_and_right(sheet, at))
    sheet.wire(*above_and_below(sheet, at))
    return [{0, 1}, {2, 3}]


def dotted_crossing(sheet, at):
    crossing(sheet, at)
    sheet.dot(at)
    return [{0, 1, 2, 3}]


def hop(sheet, at, radius=4):
    left, right = left_and_right(sheet, at)
    sheet.wire(left, *(at - radius * np.exp(1j * np.linspace(0, np.pi, 13))), right)
    sheet.wire(*above_and_below(sheet, at))
    return [{0, 1}, {2, 3}]


def broken_crossing(sheet, at):
    left, right = left_and_right(sheet, at)
    sheet.wire(left, at - 4)
    sheet.wire(at + 4, right)
    sheet.wire(*above_and_below(sheet, at))
    return [{0, 1}, {2, 3}]


def dashes(sheet, at):
    left, right = left_and_right(sheet, at)
    sheet.wire(left, at - 25, at - 25 + 30j, at + 25 + 30j, at + 25, right, dashes=[6, 4])
    return [{0, 1}]


def dashes_drawn_one_by_one(sheet, at):
    left_and_right(sheet, at)
    for start in range(-42, 42, 11):
        sheet.wire(at + start, at + start + 7)
    return [{0, 1}]


def label_in_the_line(sheet, at):
    left, right = left_and_right(sheet, at)
    sheet.wire(left, at - 18)
    sheet.text(at - 15 + 3j, "CW-104")
    sheet.wire(at + 17, right)
    return [{0, 1}]


def break_in_the_line(sheet, at):
    left, right = left_and_right(sheet, at)
    sheet.wire(left, at - 15)
    sheet.wire(at + 15, right)
    return []


def box_round_a_part(sheet, at):
    sheet.wire(*left_and_right(sheet, at))
    sheet.wire(*above_and_below(sheet, at))
    sheet.draw(rectangle(at - 30 - 55j, 60, 110))
    return [{0, 1}, {2, 3}]


def small_box_round_a_part(sheet, at):
    left, right = left_and_right(sheet, at)
    terminals = sheet.part("capacitor", at)
    sheet.wire(left, terminals[0])
    sheet.wire(terminals[1], right)
    sheet.draw(rectangle(at - 25 - 22j, 50, 44), dashes=[4, 2])
    return [{0, 2}, {1, 2}]


def chip(sheet, at):
    left, right = left_and_right(sheet, at)
    sheet.draw(rectangle(at - 22 - 40j, 44, 80))
    sheet.wire(left, at - 22)
    sheet.wire(at + 22, right)
    sheet.wire(sheet.part("capacitor", at - 64 + 28j)[1], at - 22 + 28j)
    return []


def fuse(sheet, at):
    sheet.wire(*left_and_right(sheet, at))
    sheet.draw(rectangle(at - 14 - 3j, 28, 6))
    return []


def coil(sheet, at):
    left, right = left_and_right(sheet, at)
    arc = -3 * np.exp(1j * np.linspace(0, np.pi, 9))
    sheet.wire(left, *np.concatenate([at + middle + arc for middle in (-9, -3, 3, 9)]), right)
    return []


def lamp(sheet, at):
    left, right = left_and_right(sheet, at)
    sheet.draw(ring(at, 10), line(at - 7 - 7j, at + 7 + 7j), line(at - 7 + 7j, at + 7 - 7j))
    sheet.wire(left, at - 10)
    sheet.wire(at + 10, right)
    return []


def flow_arrow(sheet, at):
    sheet.wire(*left_and_right(sheet, at))
    sheet.draw(line(at - 4 - 3.5j, at + 6, at - 4 + 3.5j, at - 4 - 3.5j, is_solid=True))
    return [{0, 1}]


def filled_diode(sheet, at):
    flow_arrow(sheet, at)
    sheet.draw(line(at + 6 - 4j, at + 6 + 4j))
    return []


def valves_with_no_leads(sheet, at):
    sheet.wire(*left_and_right(sheet, at, ("valve", "valve")))
    return [{0, 1}]


def pipe_drawn_as_a_strip(sheet, at):
    left, right = left_and_right(sheet, at)
    sheet.wire(left, right)
    sheet.draw(rectangle(at - 40 - 1j, 80, 2, is_solid=True))
    sheet.draw(rectangle(at - 1, 2, 30, is_solid=True), rectangle(at + 29j, 40, 2, is_solid=True))
    sheet.wire(at + 40 + 30j, sheet.part("capacitor", at + 64 + 30j)[0])
    return [{0, 1, 2}]


def touching_leads(sheet, at):
    sheet.part("resistor", at - 18)
    sheet.part("diode", at + 18)
    return [{0, 1}]


SITUATIONS = [
    bends,
    t_joint,
    crossing,
    dotted_crossing,
    hop,
    broken_crossing,
    dashes,
    dashes_drawn_one_by_one,
    label_in_the_line,
    break_in_the_line,
    box_round_a_part,
    small_box_round_a_part,
    chip,
    fuse,
    coil,
    lamp,
    flow_arrow,
    filled_diode,
    valves_with_no_leads,
    touching_leads,
]
