from itertools import chain

import numpy as np
import pytest

from docgraph.build.drawing.vector.polylines import join_lines
from docgraph.build.drawing.vector.primitives import find_primitives
from docgraph.core.box import hull
from docgraph.core.primitives import CURVED, SOLID
from docgraph.io.drawings.pages import read_drawings
from docgraph.symbols.vector.claims import Claims
from docgraph.symbols.vector.congruence import Matcher, Motif
from docgraph.symbols.vector.discovery import discover_motifs
from tests.symbols.vector.sheets import (
    SYMBOLS,
    Line,
    as_pdf,
    as_sets,
    as_svg,
    box_of,
    line,
    lines_of,
    placed,
    planted,
    rectangle,
    ring,
    svg_path,
    truth_of,
)


def pages_of(path):
    """Nothing is taken for lettering here, so that discovery alone must tell."""
    return [find_primitives(lines, np.ones(len(lines), bool)) for lines in map(join_lines, read_drawings(path))]


def discovered(path):
    """List each symbol's boxes, in the order of the symbols."""
    pages = pages_of(path)
    symbols = discover_motifs([lambda page=page: page for page in pages], lambda _, work, items: map(work, items))
    boxes = {symbol.precedence: [] for symbol in symbols}
    for page in pages:
        matcher = Matcher(page)
        claims = Claims(page.shared_sides())
        for symbol in sorted(symbols, key=lambda symbol: symbol.precedence):
            copies = matcher.copies(symbol.motif)
            boxes[symbol.precedence] += hull(page.primitives.boxes[copies[claims.take(copies)]]).tolist()
    return list(boxes.values())


@pytest.fixture
def svg(tmp_path):
    return lambda lines, more="": as_svg(tmp_path / "sheet.svg", lines, more)


def test_lines_are_cut_at_corners_and_a_fill_is_one_with_its_outline(svg):
    dot = ring(300 + 300j, 5, is_solid=True)
    half = 100 + 100j + 10 * np.exp(1j * np.linspace(0, np.pi, 13))
    starts_in_its_arc = line(*half[6:], *half[:7])
    (page,) = pages_of(svg([starts_in_its_arc, Line(dot.points), dot, line(10 + 10j, 30 + 10j, 50 + 10j)]))
    drawn = page.primitives[page.sequence]
    assert drawn.styles.tolist() == [0, CURVED, CURVED | SOLID, CURVED | SOLID, 0, 0]
    assert drawn.lengths == pytest.approx([20, 31.3, 31.3, 31.3, 20, 20], abs=0.1)
    assert len(page.primitives) == 5


def test_a_copy_may_be_turned_mirrored_and_rescaled_but_not_changed(svg):
    copies = [
        placed("pump", 100 + 100j),
        placed("pump", 200 + 100j, 2.5 * np.exp(0.4j)),
        placed("pump", 300 + 100j, 0.6j, mirrored=True),
    ]
    changed = [*placed("pump", 400 + 100j)[:2], line(400 + 90j, 417 + 90j)]
    (page,) = pages_of(svg([*chain(*copies), *changed, line(50 + 101j, 500 + 101j)]))
    found = Matcher(page).copies(Motif(page.primitives[page.sequence[:5]]))
    assert as_sets([hull(page.primitives.boxes[found])]) == as_sets([map(box_of, copies)])


def test_a_bare_circle_of_another_size_is_another_symbol(svg):
    circles = [(radius, [ring(150 + 90 * n + 20j * radius, radius)]) for radius in (8, 20) for n in range(3)]
    assert as_sets(discovered(svg(lines_of(circles)))) == truth_of(circles)


def test_pdf_and_svg_give_whole_symbols_with_their_leads_and_twins_apart(svg, tmp_path):
    copies = planted(SYMBOLS)
    wires = [line(lines[2].points[0], lines[2].points[0] + 9 + 4 * n) for n, (_, lines) in enumerate(copies[:4])]
    lines = lines_of(copies) + wires
    assert as_sets(discovered(svg(lines))) == truth_of(copies)
    assert as_sets(discovered(as_pdf(tmp_path / "sheet.pdf", lines))) == truth_of(copies)


def test_the_order_of_drawing_is_not_needed(svg):
    copies = planted(["resistor", "capacitor", "pump"])
    lines = lines_of(copies)
    for number, (_, (_, _, lead)) in enumerate(copies[:4]):  # wires that are shorter than the leads
        terminal, inner_end = lead.points
        lines.append(line(terminal, terminal + (terminal - inner_end) * (0.3 + 0.15 * number)))
    shuffled = [lines[number] for number in np.random.default_rng(0).permutation(len(lines))]
    assert as_sets(discovered(svg(shuffled))) == truth_of(copies)


def test_twins_stay_apart_where_each_pipe_is_drawn_between_its_valves(svg):
    copies = []
    lines = []
    for number, name in enumerate(["valve", "valve", "valve", "hand valve"] * 3):
        place = 60 + 45 * number + 3 * (number % 3) + 300j
        if lines:
            lines.append(line(box_of(lines)[2] + 300j, place - 10))
        copies.append((name, placed(name, place)))
        lines += copies[-1][1]
    assert as_sets(discovered(svg(lines))) == truth_of(copies)


def test_blocks_tell_symbols_apart_that_always_touch(svg):
    blocks = "".join(f'<g id="{name}">{"".join(map(svg_path, SYMBOLS[name]))}</g>' for name in ("resistor", "pump"))
    copies = []
    uses = ""
    for number in range(3):
        for name, x in (("resistor", 200), ("pump", 224)):
            copies.append((name, placed(name, x + (200 + 90 * number) * 1j)))
            uses += f'<use href="#{name}" x="{x}" y="{200 + 90 * number}"/>'
    assert as_sets(discovered(svg([], f"<defs>{blocks}</defs>{uses}"))) == truth_of(copies)


def test_two_symbols_that_often_stand_together_are_not_a_third(svg):
    copies = planted(["resistor", "pump"])
    for number in range(5):
        place = 300 + (400 + 60 * number) * 1j
        copies += [("resistor", placed("resistor", place)), ("pump", placed("pump", place + 24))]
    assert as_sets(discovered(svg(lines_of(copies)))) == truth_of(copies)


def test_the_terminals_of_a_strip_share_their_sides(svg):
    terminals = [("terminal", [rectangle(200 + 12 * number + 300j, 12, 30)]) for number in range(7)]
    assert as_sets(discovered(svg(lines_of(terminals)))) == truth_of(terminals)


def test_what_only_stands_within_another_symbol_comes_last(svg):
    places = [150 + 120 * number + 300j for number in range(3)]
    chips = [rectangle(place - 30 - 25j, 60, 50) for place in places]
    marks = [one for place in places for one in placed("pump", place)]
    assert [round(boxes[0][2] - boxes[0][0]) for boxes in discovered(svg(chips + marks))] == [60, 25]


def test_two_close_lines_are_a_flange_unless_they_are_wires_of_a_bus(svg):
    flanges = [("flange", [line(x + 200j, x + 214j), line(x + 4 + 200j, x + 4 + 214j)]) for x in (150, 250, 350)]
    bus = [line(200 + y * 1j, 240 + y * 1j) for y in range(400, 440, 5)]
    assert as_sets(discovered(svg(lines_of(flanges) + bus))) == truth_of(flanges)


CLUTTER = {
    "junction dots": [ring(0, 2, is_solid=True)],
    "bends": [line(0, 20, 20 + 15j)],
    "branches with a dot": [line(-20, 0), line(20, 0), line(15j, 0), ring(0, 2, is_solid=True)],
    "bus entries": [line(0, 20, 26 + 6j)],
    "hatching": [line(4 * number, 4 * number + 10 + 10j) for number in range(3)],
    "arcs": [line(*(10 * np.exp(1j * np.linspace(0, 1.5, 9))))],
    "strips of a fill": [rectangle(0, 20, 2, is_solid=True)],
}


@pytest.mark.parametrize("name", CLUTTER)
def test_clutter_is_no_symbol(name, svg):
    places = [150 + 90 * number + 300j for number in range(4)]
    assert discovered(svg([Line(points + place, solid) for place in places for points, solid in CLUTTER[name]])) == []


def test_the_cells_of_a_table_are_no_symbols(svg):
    cells = [rectangle(200 + 40 * column + (300 + 15 * row) * 1j, 40, 15) for row in range(4) for column in range(3)]
    assert discovered(svg(cells)) == []


def test_a_glyph_under_a_word_is_no_symbol(svg):
    places = [150 + 90 * number + 300j for number in range(4)]
    words = "".join(f'<text x="{place.real - 8}" y="306" font-size="24" opacity="0">OO</text>' for place in places)
    assert discovered(svg([ring(place, 5) for place in places], words)) == []


def test_a_title_block_and_the_wiring_of_a_copied_sheet_are_no_symbols(tmp_path):
    logo = placed("pump", 560 + 750j)
    wiring = [line(200 + 400j, 260 + 430j, 300 + 400j, 340 + 480j, 300 + 500j)]
    copies = planted(["valve"])
    page = logo + wiring + lines_of(copies)
    assert as_sets(discovered(as_pdf(tmp_path / "set.pdf", page, page))) == truth_of(copies)
