"""Examples and copies on crowded sheets, where letters and neighbours touch the symbol or its leads."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from docgraph.io.drawings.pages import as_drawing
from docgraph.symbols.verdict.leads import _find_stubs
from docgraph.symbols.verdict.pieces import Piece, Role
from docgraph.symbols.verdict.words import with_words_only
from tests.symbols.sheets import Sheet, circle, ring
from tests.symbols.test_verdict import assert_found, copies, photocopy, prepared

WORDS = ["EVA", "AVE", "VAE", "EAV", "VEA", "AEV"]


def page_of(sheet, form, folder):
    lines = as_drawing(sheet.svg(folder / "sheet.svg"))
    return prepared(photocopy(lines) if form == "scan" else lines)


def sheet_with_notes():
    """The free words of a sheet show how tall its letters are."""
    sheet = Sheet()
    for number, word in enumerate(WORDS * 2):
        sheet.plot_text(complex(40 + 40 * number, 360), word)
    return sheet


def draw_resistor(sheet, at):
    sheet.lines += [
        ring(at - 12 - 5j, at + 12 - 5j, at + 12 + 5j, at - 12 + 5j),
        [at - 12, at - 35],
        [at + 12, at + 35],
    ]
    return at.real - 18, at.imag - 6, at.real + 18, at.imag + 6


@pytest.mark.parametrize("offset", [-8 + 1j, -8 - 5j], ids=["inside", "outside"])
def test_a_word_that_touches_the_outline_is_no_part_of_the_symbol(tmp_path, offset):
    sheet = sheet_with_notes()
    places = [complex(80 + 85 * column, 150) for column in range(6)]
    boxes = [draw_resistor(sheet, at) for at in places]
    for at, word in zip(places[:4], WORDS):
        sheet.plot_text(at + offset, word)
    page = page_of(sheet, "scan", tmp_path)
    assert_found(copies(page, boxes[0]), boxes)
    assert_found(copies(page, boxes[-1]), boxes)


def test_lone_pin_numbers_are_neither_asked_of_copies_nor_held_against_them(tmp_path):
    sheet = sheet_with_notes()
    boxes = []
    for column, (first, second, third) in enumerate(WORDS):
        at = complex(70 + 90 * column, 150)
        sheet.lines.append(ring(at - 8 - 16j, at + 8 - 16j, at + 8 + 16j, at - 8 + 16j))
        sheet.lines += [[at - 8 - 9j, at - 35 - 9j], [at - 8 + 9j, at - 35 + 9j], [at + 8, at + 35]]
        shift = 1.5 * (column % 2)
        sheet.plot_text(at - 15 - shift - 11j, first)
        sheet.plot_text(at - 15 - shift + 7j, second)
        sheet.plot_text(at + 11 + shift - (2j if column else 0), third)
        boxes.append((at.real - 21, 131, at.real + 21, 167))
    assert_found(copies(page_of(sheet, "scan", tmp_path), boxes[0]), boxes)


@pytest.mark.parametrize("form", ["vector", "scan"])
def test_a_neighbour_at_the_end_of_a_lead_is_not_asked_of_copies(tmp_path, form):
    sheet = Sheet()
    boxes = [
        sheet.plant("resistor", complex(100 + 100 * column, 100), leads=(20, 20 if column else 8))
        for column in range(4)
    ]
    sheet.lines.append(ring(117 + 100j, 120 + 96j, 140 + 96j, 140 + 104j, 120 + 104j))  # a port's pointed outline
    assert_found(copies(page_of(sheet, form, tmp_path), [83, 95, 119.5, 105]), boxes)


def test_a_ground_at_the_end_of_a_lead_is_no_second_pole(tmp_path):
    sheet = Sheet()
    boxes = [sheet.plant("diode", complex(100 + 100 * column, 100), leads=(20, 12)) for column in range(3)]
    sheet.lines.append(ring(118 + 94j, 124 + 100j, 118 + 106j))
    assert_found(copies(page_of(sheet, "vector", tmp_path), [88, 93, 119.5, 107]), boxes)


def test_a_bold_bar_is_the_same_whether_traced_by_its_outline_or_its_middle(tmp_path):
    sheet = Sheet()
    sheet.lines += [[complex(20, y), complex(580, y)] for y in range(250, 390, 8)]  # thin lines are the usual ones
    boxes = []
    for number, width in enumerate(np.linspace(1.7, 1.9, 12)):
        at = complex(60 + 85 * (number % 6), 100 + 100 * (number // 6))
        for side in (-1, 1):
            left, right = at + 2.5 * side - width / 2, at + 2.5 * side + width / 2
            sheet.fills.append([ring(left - 6j, right - 6j, right + 6j, left + 6j)])
            sheet.lines.append([at + 2.5 * side, at + 40 * side])
        boxes.append((at.real - 10, at.imag - 7, at.real + 10, at.imag + 7))
    page = page_of(sheet, "scan", tmp_path)
    for example in boxes[::3]:
        assert_found(copies(page, example), boxes)


def test_the_ring_of_a_chips_pin_is_no_supply_symbol(tmp_path):
    sheet = Sheet()
    places = [complex(100 + 60 * column, 100) for column in range(6)]
    for at in places:
        sheet.lines += [circle(at, 2), [at + 2j, at + 30j]]
    sheet.lines.append(ring(250 + 98j, 430 + 98j, 430 + 40j, 250 + 40j))
    boxes = [(at.real - 3, 97, at.real + 3, 107) for at in places[:3]]
    assert_found(copies(page_of(sheet, "vector", tmp_path), boxes[0]), boxes)


def test_two_equal_digits_are_a_word_and_two_equal_rings_are_not(tmp_path):
    sheet = Sheet()
    for x in (100, 112):
        sheet.lines.append([complex(x + 4.5 * point.real, 100 + 7 * point.imag) for point in circle(0, 1)])
    sheet.lines += [circle(200 + 100j, 7), circle(217 + 100j, 7)]
    traced = page_of(sheet, "scan", tmp_path).traced
    sketch = with_words_only(replace(traced, lettering=np.zeros_like(traced.lettering)))
    lettered = sketch.points[sketch.lettering[sketch.stroke_of]] / sketch.scale
    assert len(lettered) and lettered[:, 0].max() < 120


@pytest.mark.parametrize(("end", "role"), [((66, 1), Role.LEAD), ((66, 4), Role.BODY)])
def test_a_wobbly_stub_before_a_junction_is_a_lead_only_in_line_with_another(end, role):
    def piece(start, stop, role):
        return Piece(np.arange(2), np.array([start, stop], np.float32), 0, (False, False), role)

    stub = piece((60, 0), end, Role.BODY)
    pieces = [piece((0, 0), (-20, 0), Role.LEAD), stub, piece(end, (70, 8), Role.STRAY)]
    _find_stubs(pieces, SimpleNamespace(line_width=2))
    assert stub.role is role
