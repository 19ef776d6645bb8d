import shutil
from dataclasses import replace

import numpy as np
import pytest

from docgraph.io.drawings import render as rendering
from docgraph.io.drawings.raster import as_raster
from docgraph.io.drawings.render import render
from tests.io.drawings.files import CAD, only_page, write_pdf, write_svg


def ink(grey):
    return (255 - grey.astype(float)) / 255


@pytest.fixture
def drawing(tmp_path):
    content = "1 J 3 w 9 9 m 190 90 l S 20 20 60 60 re 30 30 20 20 re f* 1 g 60 10 10 80 re f /G gs 0 g 99 5 50 50 re f"
    return write_pdf(tmp_path / "a.pdf", content, resources="/ExtGState << /G << /ca 0.5 >> >>")


def test_pens_holes_white_fills_and_opacity_look_as_in_pdfium(drawing):
    expected = ink(as_raster(drawing).grey)
    found = ink(render(only_page(drawing), 200 / 72))
    assert np.abs(found - expected).sum() < 0.04 * expected.sum()


def test_bands_and_boxes_show_the_same_as_the_whole(drawing, monkeypatch):
    page = only_page(drawing)
    whole = ink(render(page, 2))
    monkeypatch.setattr(rendering, "_SETTINGS", replace(rendering._SETTINGS, band_subpixels=50_000))
    assert np.abs(ink(render(page, 2, (10, 20, 150, 90))) - whole[40:180, 20:300]).mean() < 0.005


def test_words_are_written_in_their_boxes_on_request(tmp_path):
    body = '<path d="M1 1H2"/><text transform="translate(100 90) rotate(-90)">HELD</text>'
    page = only_page(write_svg(tmp_path / "a.svg", body))
    assert render(page, 2)[10:].min() == 255
    rows, columns = np.nonzero(render(page, 2, labels=True)[10:] < 128)
    written = np.array([columns.min(), rows.min() + 10, columns.max(), rows.max() + 10]) / 2
    assert written == pytest.approx(page.labels[0].box, abs=4.5)


@pytest.mark.parametrize("name", ["blocks.dxf", "symbols.svg"])
def test_the_content_tells_the_format(tmp_path, name):
    raster = as_raster(shutil.copy(CAD / name, tmp_path / "misnamed.png"))
    assert raster.grey.shape[1] / raster.scale == pytest.approx(only_page(CAD / name).width, abs=1)
    assert raster.grey.min() < 100
