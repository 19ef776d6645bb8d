"""A damaged PDF with fields, layers and a /UserUnit gives a result or an `InputError`."""

import warnings
from random import Random

import docgraph as dg
from docgraph.analysis.reading import read_ordered
from docgraph.build.layout.pages import ReadOptions
from docgraph.core.limits import Limits
from tests.io.drawings.files import form
from tests.io.mutations import damaged_bytes, damaged_structure
from tests.io.pdf.files import prose, show, write


def busy_page(folder):
    content = prose() + prose(0.5) + show("VOID", 20, 45, 30, before="0.8 g") + show("朝の港", 190, 90, font="V")
    content += f"/OC /X5 BDC {show('draft', 10, 10)} EMC q 0 0 9 9 re W n /X6 Do Q"
    objects = (
        "<< /Type /OCG /Name (off) >>",
        form(show("North", 20, 6)),
        "<< /Subtype /Widget /FT /Tx /T (a) /V (North) /DA (/F 9 Tf) /Rect [ 40 5 90 20 ] /AP << /N 6 0 R >> >>",
        "<< /Subtype /Widget /FT /Ch /T (b) /V (n) /Opt [ (n) (s) ] /Rect [ 100 5 150 20 ] >>",
        "<< /Subtype /FreeText /Contents (note) /Rect [ 150 5 190 20 ] >>",
    )
    catalog = "/OCProperties << /OCGs [ 5 0 R ] /D << /OFF [ 5 0 R ] >> >> /AcroForm << /Fields [ 7 0 R 8 0 R ] >>"
    return write(folder, content, *objects, catalog=catalog, page="/UserUnit 2 /Annots [ 7 0 R 8 0 R 9 0 R ]")


def count_read(folder, n_files):
    path = busy_page(folder)
    content = path.read_bytes()
    random = Random(0)
    n_read = 0
    for damage in [damaged_bytes, damaged_structure] * (n_files // 2):
        path.write_bytes(damage(damage(content, random) or content, random))
        try:
            with warnings.catch_warnings(action="ignore"):
                n_read += len(read_ordered(path, ReadOptions(language=None, limits=Limits(pixels=2_000_000))))
        except dg.InputError as error:
            assert path.name in str(error)
    return n_read


def test_damage(tmp_path):
    assert 0 < count_read(tmp_path, 50) < 50
