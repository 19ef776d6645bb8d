"""Which places count as copies, on vector sheets and on scans of them."""

import numpy as np
import pytest
from PIL import Image

from docgraph.build.drawing.drawing import trace_page
from docgraph.build.drawing.shapes import find_faces
from docgraph.core.box import as_rows, overlaps
from docgraph.io.drawings.pages import as_drawing
from docgraph.io.drawings.raster import Raster
from docgraph.io.drawings.render import render
from docgraph.symbols.hits import Request, anchor, crops_of, decide, find_crops, listed, search_page, settle_rivals
from docgraph.symbols.query import SymbolQuery, boxed_example, cropped_example
from docgraph.symbols.verdict.cut import choose_cut, noise_of
from docgraph.symbols.verdict.page import SearchedPage
from tests.symbols.sheets import SYMBOLS, Sheet, circle, twins

TWINS = [name for name in SYMBOLS if name != "machine"]


def prepared(page):
    tracing = trace_page(page)
    return SearchedPage(tracing.sketch, find_faces(tracing).faces(), page.labels)


def photocopy(linework):
    grey = Image.fromarray(render(linework, 300 / 72)).rotate(0.15, Image.BICUBIC, fillcolor=255)
    noise = 16 * np.random.default_rng(0).standard_normal(grey.size[::-1])
    return Raster(np.where(np.asarray(grey) + noise > 160, 255, 0).astype(np.uint8), None, 300 / 72)


def boxed(page, box):
    return boxed_example(page.traced, box, 0, page.labels)


def listings(page, *examples, compete=False, top=None):
    queries = [SymbolQuery("", [example]) for example in examples]
    request = Request(top)
    queries = anchor(queries, [find_crops(crops_of(queries), page, 0, request)])
    findings = [[search_page(query, page, 0, request)] for query in queries]
    verdicts = list(map(decide, queries, findings))
    if compete:
        verdicts = settle_rivals(queries, verdicts)
    return [listed(*each, request) for each in zip(queries, verdicts, findings)]


def copies(page, box):
    return listings(page, boxed(page, box))[0].hits


def assert_found(hits, boxes):
    assert len(hits) == len(boxes)
    assert overlaps(as_rows(boxes), hits["box"]).max(1).min() > 0.5


@pytest.fixture(scope="module")
def twin_lines(tmp_path_factory):
    return as_drawing(twins().svg(tmp_path_factory.mktemp("twins") / "twins.svg"))


@pytest.fixture(scope="module")
def twin_pages(twin_lines, tmp_path_factory):
    folder = tmp_path_factory.mktemp("twins")
    return {
        "svg": prepared(twin_lines),
        "exploded pdf": prepared(as_drawing(twins().exploded().pdf(folder / "twins.pdf"))),
        "scan": prepared(photocopy(twin_lines)),
    }


@pytest.mark.parametrize("name", TWINS)
@pytest.mark.parametrize("form", ["svg", "exploded pdf", "scan"])
def test_near_twins_and_larger_symbols_are_told_apart(twin_pages, form, name):
    boxes = twins().planted[name]
    assert_found(copies(twin_pages[form], boxes[0]), boxes)


@pytest.mark.parametrize("name", ["zener", "globe valve", "resistor"])
def test_a_screenshot_finds_the_vector_symbol(twin_lines, twin_pages, name):
    boxes = twins().planted[name]
    screenshot = Raster(render(twin_lines, 3, np.add(boxes[1], [-2, -2, 2, 2]).tolist()))
    [listing] = listings(twin_pages["svg"], cropped_example(screenshot))
    assert_found(listing.hits, boxes)
    assert np.abs(listing.hits["turn"]) == pytest.approx(1 / 3, abs=0.02)


def test_a_screenshot_of_an_absent_twin_finds_nothing(twin_lines, tmp_path):
    sheet = Sheet()
    for column in range(3):
        sheet.plant("resistor", complex(100 + 100 * column, 100))
    screenshot = Raster(render(twin_lines, 3, twins().planted["fuse"][0]))
    [listing] = listings(prepared(as_drawing(sheet.svg(tmp_path / "a.svg"))), cropped_example(screenshot))
    assert not len(listing.hits)


def test_copies_that_are_turned_rescaled_crossed_or_on_other_leads(tmp_path):
    sheet = Sheet()
    example = sheet.plant("zener", 60 + 60j)
    sheet.plant("zener", 160 + 60j, degrees=33, mirrored=True)
    sheet.plant("zener", 280 + 60j, scale=1.8)
    sheet.plant("zener", 400 + 60j, scale=0.7, degrees=90)
    sheet.plant("zener", 60 + 160j, leads=(4, 50))
    sheet.plant("zener", 200 + 160j)
    sheet.lines.append([198 + 120j, 198 + 200j])
    sheet.plant("zener", 320 + 160j)
    sheet.plot_text(303.4 + 161.3j, "VALVE1")
    hits = copies(prepared(as_drawing(sheet.svg(tmp_path / "a.svg"))), example)
    assert_found(hits, sheet.planted["zener"])
    assert sorted(np.abs(hits["turn"]).round(1)) == pytest.approx([0.7, 1, 1, 1, 1, 1, 1.8])
    [turned] = hits[hits["mirrored"]]
    assert np.angle(turned["turn"], deg=True) == pytest.approx(33, abs=1)


@pytest.mark.parametrize("clutter", ["junction", "crossing wire", "bend"])
def test_what_else_the_examples_box_holds_is_not_asked_of_copies(tmp_path, clutter):
    sheet = Sheet()
    sheet.plant("diode", 100 + 100j, leads=(20, 7 if clutter == "bend" else 20))
    sheet.plant("diode", 200 + 100j)
    sheet.plant("diode", 300 + 100j, degrees=90)
    if clutter == "junction":
        sheet.lines.append([113 + 60j, 113 + 140j])
        sheet.fills.append([circle(113 + 100j, 1.8)])
    elif clutter == "crossing wire":
        sheet.lines.append([98 + 60j, 98 + 140j])
    else:
        sheet.lines.append([113 + 100j, 113 + 140j])
    page = prepared(as_drawing(sheet.svg(tmp_path / "a.svg")))
    assert_found(copies(page, [86, 90, 117, 110]), sheet.planted["diode"])


def test_the_example_counts_and_a_damaged_copy_is_doubtful(tmp_path):
    sheet = Sheet()
    example = sheet.plant("resistor", 100 + 100j)
    tapped = sheet.plant("resistor", 200 + 100j)
    sheet.lines.append([200 + 104j, 200 + 160j])
    page = prepared(as_drawing(sheet.svg(tmp_path / "a.svg")))
    [listing] = listings(page, boxed(page, example))
    assert_found(listing.hits, [example])
    assert_found(listing.doubtful, [tapped])
    assert listing.hits["score"][0] == 1 and 0.5 < listing.doubtful["score"][0] < 0.75

    [longer] = listings(page, boxed(page, example), top=2)
    assert_found(longer.hits, [example, tapped])
    assert longer.hits["score"][1] < 0.75 and not len(longer.doubtful)


def test_rivals_of_one_shape_share_the_ink_by_their_letters(tmp_path):
    sheet = Sheet()
    boxes = [sheet.plant("machine", complex(80 + 90 * column, 100)) for column in range(5)]
    sheet.words = [(complex(76 + 90 * column, 103), letter) for column, letter in enumerate("MGGMG")]
    page = prepared(as_drawing(sheet.pdf(tmp_path / "a.pdf")))
    examples = [boxed(page, box) for box in boxes[:2]]
    assert [len(listing.hits) for listing in listings(page, *examples)] == [5, 5]
    motors, generators = listings(page, *examples, compete=True)
    assert_found(motors.hits, [boxes[0], boxes[3]])
    assert_found(generators.hits, [boxes[1], boxes[2], boxes[4]])


def test_a_filled_dot_is_a_symbol_too(tmp_path):
    sheet = Sheet()
    sheet.fills = [[circle(complex(x, 100), 4)] for x in (100, 150, 200)]
    sheet.lines = [circle(250 + 100j, 4)]
    hits = copies(prepared(as_drawing(sheet.svg(tmp_path / "a.svg"))), [94, 94, 106, 106])
    assert_found(hits, [(x - 4, 96, x + 4, 104) for x in (100, 150, 200)])


@pytest.mark.parametrize("form", ["svg", "scan"])
def test_whatever_a_box_holds_it_counts_itself(twin_pages, form):
    page = twin_pages[form]
    random = np.random.default_rng(0)
    middles = as_rows(box for boxes in twins().planted.values() for box in boxes).reshape(-1, 2, 2).mean(1)
    boxes = [np.tile(middle, 2) + random.uniform(4, 25, 4) * [-1, -1, 1, 1] for middle in middles[::4]]
    for box in [*boxes, np.array([0, 0, 380, 130])]:
        best = copies(page, box)[0]
        assert best["score"] == 1
        assert (best["box"][:2] > box[:2] - 8).all() and (best["box"][2:] < box[2:] + 8).all()


def test_the_cut_lies_in_the_widest_gap_and_rises_with_the_noise():
    assert 0.55 < choose_cut(np.array([0, 0, 0, 0, 0.55, 0.85, 0.88]), noise=0) < 0.85
    assert 0.5 < choose_cut(np.array([0, 0, 0, 0, 0.7, 0.75, 0.8, 0.85]), noise=0) < 0.7
    noisy = np.array([0.4, 0.45, 0.5, 0.6, 0.8, 1.0, 2])
    assert 1 < choose_cut(noisy, noise_of(noisy)) < 2
    assert noise_of(np.array([0.9])) == 0  # one place alone may well be a near twin


def test_a_rival_with_a_little_more_ink_loses_where_its_details_are_missing(twin_pages, monkeypatch):
    page = twin_pages["svg"]
    query = SymbolQuery("", [boxed(page, twins().planted["resistor"][0])])
    plain = decide(query, [search_page(query, page, 0, Request())])
    plain = plain.select(~plain.places["is_example"])
    detailed = plain._replace(places=plain.places.copy(), costs=plain.costs + 0.25)
    detailed.places["flaws"]["detail"] = 1
    monkeypatch.setattr("docgraph.symbols.verdict.judge.ink_lengths", lambda places, _: 1 + 0.25 * places["example"])
    kept, lost = settle_rivals([query, query], [plain, detailed])
    assert len(kept.places) == len(plain.places) > 0
    assert len(lost.places) == 0
