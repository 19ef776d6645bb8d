"""From a vector page's lines to its strokes."""

import numpy as np
import pytest

from docgraph.build.drawing.drawing import analyse, trace_page
from docgraph.build.drawing.shapes import FACE
from docgraph.io.drawings.pages import as_drawing
from tests.symbols.sheets import Sheet, ring, twins


def sketch_of(tmp_path, body):
    path = tmp_path / "a.svg"
    path.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 300 200" stroke="black">{body}</svg>')
    return trace_page(as_drawing(path)).sketch


def joints_of(sketch):
    places = (sketch.joints / sketch.scale).round().astype(int).tolist()
    return sorted((x, y, degree) for (x, y), degree in zip(places, sketch.degrees.tolist()))


def test_strokes_run_between_junctions_corners_and_ends(tmp_path):
    sketch = sketch_of(tmp_path, '<path fill="none" d="M10 50H60M60 50H100V90M40 20V80M80 50.3V70"/>')
    ends = [(10, 50, 1), (40, 20, 1), (40, 80, 1), (80, 70, 1), (100, 90, 1)]
    assert joints_of(sketch) == sorted([*ends, (40, 50, 4), (80, 50, 3), (100, 50, 2)])
    assert sketch.is_exact and len(sketch.ends) == 7


def test_a_white_fill_hides_what_was_drawn_before_it(tmp_path):
    wire = '<path d="M10 50H100"/>'
    box = '<rect x="40" y="40" width="20" height="20" fill="white"/>'
    assert len(sketch_of(tmp_path, box + wire).ends) == len(sketch_of(tmp_path, wire + box).ends) + 1


def test_a_fill_that_was_cut_into_triangles_is_one_area(tmp_path):
    sketch = sketch_of(tmp_path, '<g stroke="none"><path d="M10 10H50V50z"/><path d="M10 10V50H50z"/></g>')
    assert joints_of(sketch) == [(10, 10, 2), (10, 50, 2), (50, 10, 2), (50, 50, 2)]
    assert sketch.ink[round(30 * sketch.scale), round(30 * sketch.scale)]


def test_a_page_gives_the_same_strokes_however_it_is_written(tmp_path):
    whole = trace_page(as_drawing(twins().svg(tmp_path / "a.svg"))).sketch
    as_pdf = trace_page(as_drawing(twins().pdf(tmp_path / "a.pdf"))).sketch
    exploded = trace_page(as_drawing(twins().exploded().pdf(tmp_path / "b.pdf"))).sketch
    assert joints_of(as_pdf) == joints_of(whole)
    assert sorted(exploded.degrees) == sorted(whole.degrees)


@pytest.mark.parametrize("write", [Sheet.plot_text, Sheet.outline_text])
def test_drawn_lettering_is_kept_apart_from_a_row_of_small_symbols(tmp_path, write):
    sheet = Sheet()
    sheet.lines = [np.array(ring(0, 6, 3 - 6j)) + complex(100 + 8 * place, 200) for place in range(5)]
    write(sheet, 100 + 100j, "VALVE1")
    write(sheet, 300 + 100j, "A")  # which only the page's font tells from a symbol
    drawing = analyse(as_drawing(sheet.svg(tmp_path / "a.svg")))
    assert drawing.sketch.points[:, 1].min() / drawing.sketch.scale > 190
    assert (drawing.shapes.kind == FACE).sum() == 5
    assert len(drawing.sketch.letter_boxes) >= 7


def test_short_outlined_tags_are_lettering_where_the_pages_words_are_outlines(tmp_path):
    sheet = Sheet()
    sheet.plant("globe valve", 100 + 200j)
    sheet.outline_text(100 + 100j, "VALVE")
    sheet.outline_text(90 + 180j, "Q2")
    sketch = trace_page(as_drawing(sheet.svg(tmp_path / "a.svg"))).sketch
    assert sketch.points[:, 1].min() / sketch.scale > 190
    assert sketch.ink[round(201.8 * sketch.scale), round(100 * sketch.scale)]  # the valve's dot stays


def test_a_page_with_nothing_but_lettering_or_white_has_no_strokes(tmp_path):
    assert not len(sketch_of(tmp_path, '<rect width="50" height="50" fill="white" stroke="none"/>').ends)
    sheet = Sheet()
    sheet.plot_text(100 + 100j, "VALVE")
    assert not len(analyse(as_drawing(sheet.svg(tmp_path / "b.svg"))).shapes)
