"""Pages with a /UserUnit are measured in points."""

import zlib
from random import Random

import numpy as np
import pypdfium2 as pdfium
import pytest
from PIL import Image

import docgraph as dg
from docgraph.core.box import Box
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.drawings.raster import as_raster
from docgraph.io.pdf.annotations import Outline, PageAnnotations, Stamp
from docgraph.io.pdf.dictionaries import Names
from docgraph.io.pdf.document import open_pdf
from tests.io.drawings.files import boxes, only_page
from tests.io.pdf.files import show, write

CONTENT = show("Tern", 10, 50, 10) + "2 w 20 10 m 60 10 l S"


def packed(path, page_entries):
    """Write two pages whose dictionaries are in an object stream. The second gets the entries."""
    page = "/Type /Page /Parent 2 0 R /MediaBox [0 0 200 100]"
    bodies = ["<< /Type /Catalog /Pages 2 0 R >>", "<< /Type /Pages /Kids [3 0 R 4 0 R] /Count 2 >>"]
    bodies += [f"<< {page} >>", f"<< {page} {page_entries} >>"]
    header = "".join(f"{number} {sum(map(len, bodies[: number - 1]))} " for number in range(1, 5))
    data = zlib.compress((header + "".join(bodies)).encode())
    entries = f"/Type /ObjStm /N 4 /First {len(header)} /Filter /FlateDecode /Length {len(data)}"
    start = f"%PDF-1.7\n5 0 obj\n<< {entries} >>\nstream\n".encode() + data + b"\nendstream\nendobj\n"
    table = bytes([0, 0, 0, 2, 5, 0, 2, 5, 1, 2, 5, 2, 2, 5, 3, 1, 9, 0])
    index = b"6 0 obj\n<< /Type /XRef /W [1 1 1] /Size 6 /Root 1 0 R /Length 18 >>\nstream\n"
    path.write_bytes(start + index + table + b"\nendstream\nendobj\nstartxref\n%d\n%%%%EOF\n" % len(start))
    return path


@pytest.mark.parametrize(("stated", "unit"), [("2.5", 2.5), ("5 0 R", 4), ("0", 1), ("-2", 1), ("(x)", 1)])
def test_words_lines_and_pixels_are_in_points(tmp_path, stated, unit):
    path = write(tmp_path, CONTENT, "4", page=f"/UserUnit {stated}")
    page = dg.analyze(path).pages[0]
    (word,) = page.in_order()[0].lines[0].words
    assert (page.width, page.height, word.box.x0, word.size) == (200 * unit, 100 * unit, 10 * unit, 10 * unit)

    drawing = only_page(path)
    assert boxes(drawing) == [[20 * unit, 90 * unit, 60 * unit, 90 * unit]]
    assert (drawing.width, drawing.pen_widths[0], drawing.labels[0].size) == (200 * unit, 2 * unit, 10 * unit)
    raster = as_raster(path)
    assert raster.scale == pytest.approx(200 / 72)
    assert raster.size == pytest.approx((200 * unit, 100 * unit), abs=1)


def test_each_page_in_an_object_stream_has_its_own_unit(tmp_path):
    assert [page.width for page in dg.analyze(packed(tmp_path / "a.pdf", "/UserUnit 3")).pages] == [200, 600]


def test_object_streams_that_cannot_be_searched_may_hold_any_name(tmp_path):
    content = packed(tmp_path / "a.pdf", "").read_bytes()
    encrypted = content.replace(b"stream\n", b"stream\n" + Random(0).randbytes(16), 1)
    assert [Names(source, [b"UserUnit"]).has(b"UserUnit") for source in (content, encrypted)] == [False, True]


def test_a_huge_page_is_drawn_within_the_limit(tmp_path):
    raster = as_raster(write(tmp_path, CONTENT, page="/UserUnit 1000"), Limits(pixels=1_000_000))
    assert raster.grey.size <= 1_000_000
    assert raster.size == pytest.approx((200_000, 100_000), rel=0.01)


@pytest.mark.parametrize("unit", [1, 4], ids=["from an older index", "in points"])
def test_marks_land_on_what_they_mark(tmp_path, unit):
    outline = Outline(Box(*np.multiply([20, 10, 60, 30], unit)), (255, 0, 0), "", "", False)
    stamp = Stamp(Box(0, 0, 1, 1), Image.new("RGB", (1, 1)), "", "")
    with open_pdf(write(tmp_path, CONTENT, page="/UserUnit 4"), LIMITS) as pdf:
        pdf.annotate(0, PageAnnotations(pdf.vectors(0).linework.width * unit / 4, 100 * unit, 0, [outline], stamp))
        pdf.save(tmp_path / "marked.pdf")
    place = pdfium.raw.FS_RECTF()
    with pdfium.PdfDocument(tmp_path / "marked.pdf") as marked:
        page = marked[0]
        annotation = pdfium.raw.FPDFPage_GetAnnot(page, 0)
        pdfium.raw.FPDFAnnot_GetRect(annotation, place)
        pdfium.raw.FPDFPage_CloseAnnot(annotation)
    assert (place.left, place.bottom, place.right, place.top) == pytest.approx((20, 70, 60, 90), abs=0.01)
