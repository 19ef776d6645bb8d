import base64
import gzip
import io

import numpy as np
import pytest
from PIL import Image

from docgraph.core.errors import DocgraphWarning, InputError
from docgraph.core.limits import Limits
from tests.io.drawings.files import CAD, boxes, only_page, words, write_pdf, write_svg

SQUARE = '<rect id="s" width="10" height="10"/>'


@pytest.fixture
def read(tmp_path):
    return lambda *parts: only_page(write_svg(tmp_path / "a.svg", *parts))


def test_a_symbol_is_drawn_only_where_it_is_used_and_displayed():
    page = only_page(CAD / "symbols.svg")
    assert page.blocks.tolist() == [[0, 4, 0], [4, 8, 0], [8, 12, 0]]
    assert page.boxes[0] * 25.4 / 72 == pytest.approx([70, 70, 90, 90], abs=0.01)


def test_a_page_has_the_same_lines_as_pdf_and_as_svg(tmp_path, read):
    pdf = only_page(write_pdf(tmp_path / "a.pdf", "1 0 0 -1 0 100 cm 2 w 9 9 m 40 9 l 60 9 70 30 70 50 c h S"))
    svg = read('<path stroke-width="2" d="m9 9h31c20 0 30 21 30 41z"/>', 'width="200pt" viewBox="0 0 200 100"')
    assert (svg.width, svg.height) == pytest.approx((pdf.width, pdf.height))
    assert svg.points == pytest.approx(pdf.points, abs=1e-4)
    assert svg.pen_widths == pytest.approx(pdf.pen_widths)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('<circle cx="50%" cy="50" r="7.5pt"/>', [[90, 40, 110, 60]]),
        ('<ellipse cx="20" cy="20" rx="10" ry="5"/><circle r="0"/>', [[10, 15, 30, 25]]),
        ('<rect x="1" y="2" width="30" height="20" rx="4"/>', [[1, 2, 31, 22]]),
        ('<path d="M10 20a10 10 0 0120 0"/>', [[10, 10, 30, 20]]),
        ('<path d="M1 1h5v5zl1 9"/>', [[1, 1, 6, 6], [1, 1, 2, 10]]),
        ('<polygon points="1,1 5,1 5,5"/><line x2="9" y2="1e1"/>', [[1, 1, 5, 5], [0, 0, 9, 10]]),
        (f'<g transform="translate(50) rotate(90 0 10) scale(2,1)">{SQUARE}</g>', [[50, 10, 60, 30]]),
        (f'<svg x="10" width="40" height="20" viewBox="0 0 10 10">{SQUARE}</svg>', [[20, 0, 40, 20]]),
        (f'<symbol id="p" viewBox="0 0 10 10">{SQUARE}</symbol><use href="#p" width="4" height="4"/>', [[0, 0, 4, 4]]),
        ('<svg width="5" height="5"><path d="M0 1H50"/></svg>', [[0, 1, 5, 1]]),
        (f'<defs>{SQUARE}</defs><use href="#s" x="5" transform="scale(2)"/>', [[10, 0, 30, 20]]),
        (f'<g visibility="hidden">{SQUARE}<path visibility="visible" d="M1 1 2 2"/></g>', [[1, 1, 2, 2]]),
        (f'<switch><g systemLanguage="de"/>{SQUARE}<path d="M1 1 2 2"/></switch>', [[0, 0, 10, 10]]),
        (
            f'<clipPath id="c">{SQUARE}</clipPath><path clip-path="url(#c)" transform="translate(20)" d="M0 5H99"/>',
            [[20, 5, 30, 5]],
        ),
        (
            '<clipPath id="c" clipPathUnits="objectBoundingBox"><rect width=".5" height="1"/></clipPath>'
            '<path clip-path="url(#c)" d="M10 10 30 30"/>',
            [[10, 10, 20, 20]],
        ),
        (
            '<marker id="m" orient="auto" refY="1"><path d="M0 1H3"/></marker>'
            '<path stroke-width="2" marker-end="url(#m)" d="M9 0V20"/>',
            [[9, 0, 9, 20], [9, 20, 9, 26]],
        ),
    ],
)
def test_geometry(read, body, expected):
    assert boxes(read(body)) == expected


def test_the_cascade(read):
    page = read(
        """<style>/* a */ #b {stroke: blue} g > .a, .z {stroke: red; stroke-width: 3} :root {--ink: #0f0}
        @media print {path {display: none}} .thin {stroke-width: 1 !important} .gone {display: none}</style>
        <g opacity="0.2"><path class="x a" stroke="green" d="M1 1H9"/><path id="b" class="a" d="M1 1H9"/></g>
        <path class="thin" style="stroke: var(--ink); stroke-width: 5; stroke-dasharray: 1 2" d="M1 1H9"/>
        <path class="gone" d="M1 1H9"/><use href="#b" stroke-width="2" transform="scale(2)"/>"""
    )
    assert page.stroke_colours.tolist()[:3] == [[255, 0, 0, 51], [0, 0, 255, 51], [0, 255, 0, 255]]
    assert page.pen_widths.tolist() == [3, 3, 1, 6]
    assert page.is_dashed.tolist() == [False, False, True, False]


def test_text(read):
    page = read(
        SQUARE + '<text x="50" y="20" font-size="10" text-anchor="middle" textLength="40" opacity="0">FV-101</text>'
        '<text transform="translate(20 90) rotate(-90)"> R<tspan>12</tspan> 1k<tspan x="0" dy="1em">x</tspan></text>'
        '<text y="50" display="none">no</text><text y="50" visibility="hidden">no</text><text x="900">no</text><text/>'
    )
    assert words(page) == ["FV-101", "R12", "1k", "x"]
    assert page.labels[0].box == pytest.approx((30, 12.5, 70, 22.2))
    assert [label.angle for label in page.labels] == [0, 90, 90, 90]


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        ('width="2in" height="1in"', (144, 72)),
        ('width="100%" viewBox="0 0 300 50"', (300, 50)),
        ('viewBox="0 0 2 1"', (2000, 1000)),
        ("", (10.2, 10.2)),
    ],
)
def test_page_size(read, size, expected):
    page = read(SQUARE, size)
    assert (page.width, page.height) == pytest.approx(expected)


def test_an_embedded_scan_comes_as_pixels(read):
    pixels = np.full((200, 400), 255, np.uint8)
    pixels[20:40, 100:140] = 0
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG")
    url = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    page = read(f'<image width="200" height="100" href="{url}"/><text x="100" y="90">K1</text>')
    assert page.scale == pytest.approx(2)
    assert np.array_equal(page.grey[:100, :400], pixels[:100])
    assert words(page) == ["K1"]


def test_other_files_are_not_opened_and_what_is_left_out_is_reported(tmp_path, read):
    write_svg(tmp_path / "b.svg", SQUARE)
    with pytest.warns(DocgraphWarning) as caught:
        page = read('<use href="b.svg#s"/><image href="b.svg"/><foreignObject/><foreignObject/><path d="M1 1H9L"/>')
    assert boxes(page) == [[1, 1, 9, 1]]
    (warning,) = caught
    for kind in ("foreignObject (2)", "use of another file (1)", "image in another file (1)", "mistake"):
        assert kind in str(warning.message)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: text.encode("utf-16"),
        lambda text: ('<!DOCTYPE svg [<!ENTITY w "10">]>' + text.replace('"10"', '"&w;"')).encode(),
    ],
    ids=["gzip", "utf-16", "illustrator"],
)
def test_ways_of_saving(tmp_path, save):
    path = write_svg(tmp_path / "a.svgz", SQUARE)
    path.write_bytes(save(path.read_text()))
    assert boxes(only_page(path)) == [[0, 0, 10, 10]]


def doublings(levels):
    groups = (f'<g id="g{n + 1}"><use href="#g{n}"/><use href="#g{n}"/></g>' for n in range(levels))
    return f'<defs><g id="g0">{SQUARE}</g>{"".join(groups)}</defs><use href="#g{levels}"/>'


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<g id="a"><use href="#b"/></g><g id="b"><use href="#a"/></g>', "refers to itself"),
        (
            '<marker id="m"><path marker-end="url(#m)" d="M0 0H1"/></marker><path marker-end="url(#m)" d="M0 0H1"/>',
            "#m",
        ),
        (doublings(30), "--max-copies"),
        (doublings(40), "--max-block-depth"),
        ("<g>", "not well-formed"),
    ],
    ids=["use", "marker", "copies", "depth", "broken"],
)
def test_refusals(read, body, cause):
    with pytest.raises(InputError, match=f"a.svg: .*{cause}"):
        read(body)


def test_the_limit_on_paths_counts_every_copy(tmp_path):
    path = write_svg(tmp_path / "a.svg", doublings(3))
    assert len(only_page(path, Limits(paths=8))) == 8
    with pytest.raises(InputError, match="--max-paths"):
        only_page(path, Limits(paths=7))


def test_impossible_numbers_cost_only_their_element(read):
    with pytest.warns(DocgraphWarning, match=r"impossible coordinate \(1\)"):
        page = read('<path transform="rotate(1e999)" d="M1 1H9"/><path stroke="rgb(1e2,0,0)" d="M1 1H9"/>')
    assert boxes(page) == [[1, 1, 9, 1]]
