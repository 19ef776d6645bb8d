import csv
import ctypes
from pathlib import Path

import numpy as np
import openpyxl
import pypdfium2 as pdfium
import pypdfium2.raw as raw
import pytest
from PIL import Image

import docgraph as dg
from docgraph.demo.pdf import write_pdf
from docgraph.retrieval.counting.counts import Counts, Item, sheet_names
from docgraph.retrieval.storage.entries import Entry
from docgraph.view.counts.key import symbol_colours
from tests.counting.sheets import box_at, draw_page
from tests.stored.make import HERE

AWKWARD_TAGS = ["=1+1", "+24V", "-K3", "007", "1E5", "3-4"]
PICTURE = np.eye(20, dtype=np.uint8) * 255


@pytest.fixture
def counts(plant):
    first, second = plant.documents
    items = [Item("=valve", first, box_at(50 + 60 * n, 120), 0.9, tag) for n, tag in enumerate(AWKWARD_TAGS)]
    items.append(Item("pump", second, box_at(300, 150), 1.0, "P\x0212"))
    doubtful = [Item("pump", first, box_at(120, 220), 0.6, "P1")]
    return Counts(items, doubtful, plant, dict.fromkeys(["=valve", "pump", "unseen"], PICTURE))


def notes(page):
    texts = []
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, number)
        buffer = (raw.FPDF_WCHAR * 500)()
        length = raw.FPDFAnnot_GetStringValue(annotation, b"Contents", buffer, ctypes.sizeof(buffer))
        texts.append(bytes(buffer)[: length - 2].decode("utf-16-le"))
        raw.FPDFPage_CloseAnnot(annotation)
    return texts


def test_a_workbook_has_totals_pictures_and_items_as_text(counts, tmp_path):
    counts.to_excel(tmp_path / "counts.xlsx")
    totals, items, doubtful = openpyxl.load_workbook(tmp_path / "counts.xlsx")
    assert [row[1:] for row in totals.values] == [
        ("Symbol", "Total", "Doubtful", "plant.pdf, page 1", "plant.pdf, page 2"),
        ("=valve", 6, 0, 6, 0),
        ("pump", 1, 1, 0, 1),
        ("unseen", 0, 0, 0, 0),
        ("Total", 7, 1, 6, 1),
    ]
    assert len(totals._images) == 3
    assert [cell.value for cell in items["B"][1:7]] == AWKWARD_TAGS
    assert {cell.data_type for cell in (*items["A"], *items["B"], *totals["B"])} == {"s"}
    assert list(doubtful.values)[1:] == [("pump", "P1", "plant.pdf, page 1", 1, 100, 200, 140, 240, 0.6)]


def test_a_spreadsheet_changes_no_tag_of_the_csv(counts, tmp_path):
    counts.to_csv(tmp_path / "counts.csv")
    with open(tmp_path / "counts.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["tag"] for row in rows[:6]] == [f"'{tag}" for tag in AWKWARD_TAGS]
    assert (rows[-1]["tag"], rows[-1]["doubtful"]) == ("P1", "True")
    assert list(counts.to_frame()["tag"][:6]) == AWKWARD_TAGS


def test_a_marked_pdf_is_the_original_with_a_note_on_each_item_and_a_key(counts, tmp_path):
    (path,) = counts.mark(tmp_path)
    first, second = pdfium.PdfDocument(path)
    assert "FV-101" in first.get_textpage().get_text_bounded()
    *on_items, key = notes(first)
    assert on_items == [*(f"=valve: {tag}" for tag in AWKWARD_TAGS), "pump (doubtful): P1"]
    assert key.splitlines()[1:] == ["=valve: 6", "pump: 0", "doubtful, not counted: 1"]
    assert len(notes(second)) == 2


def test_marks_are_in_place_on_turned_and_cropped_pages_and_a_changed_pdf_becomes_pictures(own_plant, tmp_path):
    entries = [f"/CropBox [60 560 300 740] /Rotate {angle}" for angle in (0, 90, 180, 270)]
    source = write_pdf(tmp_path / "turned.pdf", [draw_page([(120, 120, "")], [], each) for each in entries])
    own_plant.add(source)
    own_plant.remove(own_plant.documents[0].path)
    box = dg.Box(20, 100, 70, 130)
    counts = Counts([Item("valve", entry, box, 1) for entry in own_plant.documents], [], own_plant, {"valve": PICTURE})

    (path,) = counts.mark(tmp_path / "marked")
    for page in pdfium.PdfDocument(path):
        pixels = np.asarray(page.render().to_pil().convert("RGB"), int)
        is_blue = pixels[..., 2] - pixels[..., 0] > 20
        assert is_blue[100:130, 20:70].mean() > 0.8
        assert is_blue[96:134, 16:74].sum() > 0.95 * is_blue.sum()  # the rest is the key's

    with open(source, "a") as file:
        file.write("% revised\n")
    with pytest.warns(dg.DocgraphWarning, match="turned.pdf: it has changed"):
        paths = counts.mark(tmp_path / "marked")
    assert [path.name for path in paths] == [f"turned-marked-page-{page}.png" for page in (1, 2, 3, 4)]


def test_an_image_becomes_a_marked_picture_with_its_key_beside_it(tmp_path):
    index = dg.Index(HERE / "5a5c6ae" / "drawings.docgraph")
    entry = index.documents[0]
    counts = Counts([Item("valve", entry, box_at(100, 100), 1)], [], index, {"valve": PICTURE})
    pixels = np.asarray(Image.open(counts.mark(tmp_path)[0]))
    has_colour = (pixels == symbol_colours(["valve"])["valve"]).all(axis=2)
    page_width = index.image(entry).width
    rows, columns = np.nonzero(has_colour[:, :page_width])
    assert np.array([columns.mean(), rows.mean()]) * entry.width / page_width == pytest.approx([100, 100], abs=2)
    assert np.ptp(pixels[:, page_width:], axis=2).max() > 100


def test_sheets_and_symbols_are_told_apart():
    sheets = [Entry(n, Path(folder, "a.pdf"), None, 1, 1) for n, folder in enumerate(["old", "new"])]
    assert len(set(sheet_names(sheets).values())) == 2
    assert len(set(symbol_colours(map(str, range(60))).values())) == 60


def test_a_count_shows_itself_in_a_notebook(counts):
    assert repr(counts) == "<Counts: 7 items of 3 symbols on 2 sheets, and 1 doubtful>"
    assert counts._repr_png_().startswith(b"\x89PNG")
