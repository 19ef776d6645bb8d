"""What stands in a symbol, touches it or passes it must not hide its copies."""

import numpy as np
import pypdfium2
import pytest
from PIL import Image

import docgraph as dg
from tests.connections.schematics import DOWN, Schematic, legend_of, write_set
from tests.symbols.vector.sheets import line, rectangle, ring

PIXELS = 4  # in a point


def indexed(sheet, folder, *, is_scanned=False):
    path = write_set(folder / "sheet.pdf", [sheet])
    if is_scanned:
        picture = pypdfium2.PdfDocument(path)[0].render(scale=PIXELS, grayscale=True).to_pil()
        path = folder / "sheet.png"
        Image.fromarray(np.asarray(picture) > 170).save(path)
    return dg.Index.build(path, folder / "sheet.docgraph", jobs=1), path


def test_a_terminal_is_counted_with_an_earth_in_it_or_a_second_wire_on_it(tmp_path):
    sheet = Schematic(400 + 200j)
    for number in range(4):
        corner = 40 + 90 * number + 40j
        sheet.draw(rectangle(corner, 30, 70), line(corner + 15 + 70j, corner + 15 + 130j))
    sheet.part("ground", 145 + 70j, turn=DOWN)
    sheet.wire(235 + 40j, 235 + 5j)
    index, path = indexed(sheet, tmp_path)
    legend = [("terminal", "sheet.pdf:39,39,71,112"), *legend_of(path, [sheet])]
    assert index.count(legend).totals == {"terminal": 4, "ground": 1}


@pytest.mark.filterwarnings("ignore:tags were not read")
def test_a_letter_that_touches_a_symbol_and_a_line_across_its_lead_hide_no_copy(tmp_path):
    sheet = Schematic(300 + 120j)
    for place in (50 + 60j, 130 + 60j, 210 + 60j):
        sheet.draw(ring(place, 6), line(place - 6j, place - 40j), line(place + 6j, place + 40j))
    sheet.wire(23 + 40j, 80 + 40j, dashes=[8, 3])
    sheet.page.text(135.3, 64, "X1234", size=11)
    index, _ = indexed(sheet, tmp_path, is_scanned=True)
    example = ("sheet.png", [PIXELS * corner for corner in (43, 39, 57, 81)])
    assert index.count({"terminal": example}).totals == {"terminal": 3}
