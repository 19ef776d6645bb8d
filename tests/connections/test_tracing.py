"""Each way of drawing a wire gives its known netlist, on a vector sheet and on a scan that lies askew."""

import numpy as np
import pypdfium2
import pytest
from PIL import Image

import docgraph as dg
from tests.connections.schematics import Schematic, legend_of, write_set
from tests.connections.situations import SITUATIONS, break_in_the_line, hop, pipe_drawn_as_a_strip

pytestmark = pytest.mark.filterwarnings("ignore:tags were not read")

PIXELS = 3.5  # in a point
SKEW = 0.5  # degrees
COLUMNS = 4
SIZE = 780 + 640j


def middle_of(number):
    row, column = divmod(number, COLUMNS)
    return 105 + 190 * column + (80 + 120 * row) * 1j


@pytest.fixture(scope="module")
def drawn():
    """One sheet with a frame, and for each situation its parts' numbers on the sheet and its nets."""
    sheet = Schematic(SIZE)
    sheet.wire(5 + 5j, 775 + 5j, 775 + 635j, 5 + 635j, 5 + 5j)
    truths = {}
    for number, situation in enumerate(SITUATIONS):
        first = len(sheet.parts)
        nets = situation(sheet, middle_of(number))
        truths[situation] = range(first, len(sheet.parts)), {frozenset(first + part for part in net) for net in nets}
    return sheet, truths


def scanned(path):
    picture = pypdfium2.PdfDocument(path)[0].render(scale=PIXELS, grayscale=True).to_pil()
    pixels = np.asarray(picture.rotate(SKEW, Image.BICUBIC, fillcolor=255), float)
    noisy = pixels + 14 * np.random.default_rng(0).standard_normal(pixels.shape)
    Image.fromarray(noisy > 170).save(path.with_suffix(".png"))
    return path.with_suffix(".png")


def on_scan(place):
    return ((place - SIZE / 2) * np.exp(-1j * np.radians(SKEW)) + SIZE / 2) * PIXELS


@pytest.fixture(scope="module", params=["vector", "scan"])
def traced(request, drawn, tmp_path_factory):
    """The sheet's graph, the number on the sheet of each of its items, and where a place on the sheet is in it."""
    sheet, _ = drawn
    path = write_set(tmp_path_factory.mktemp("situations") / "sheet.pdf", [sheet])
    move = complex
    if request.param == "scan":
        path, move = scanned(path), on_scan
    index = dg.Index.build(path, path.with_suffix(".docgraph"), jobs=1)
    [graph] = index.connections(legend_of(path, [sheet], move))

    middles = np.array([move(complex(x0 + x1, y0 + y1) / 2) for _, _, (x0, y0, x1, y1) in sheet.parts])
    places = graph.node_attrs["x"] + 1j * graph.node_attrs["y"]
    return graph, [int(np.abs(middles - place).argmin()) for place in places[: len(graph.items)]], move


@pytest.mark.parametrize("situation", SITUATIONS)
def test_situation(traced, drawn, situation):
    graph, numbers, _ = traced
    parts, true_nets = drawn[1][situation]
    assert sorted(number for number in numbers if number in parts) == list(parts)
    nets = {frozenset(numbers[item] for item in net.items) for net in graph.nets}
    assert {net for net in nets if len(net) > 1 and not net.isdisjoint(parts)} == true_nets


@pytest.mark.parametrize("traced", ["vector"], indirect=True)
def test_the_label_in_a_line_is_the_only_name(traced):
    graph, _, _ = traced
    assert [net.name for net in graph.nets if net.name] == ["CW-104"]


def test_only_the_broken_wire_has_loose_ends(traced):
    graph, _, move = traced
    middle = middle_of(SITUATIONS.index(break_in_the_line))
    ends = sorted((complex(end.x, end.y) for end in graph.loose_ends), key=lambda place: place.real)
    assert ends == pytest.approx([move(middle - 15), move(middle + 15)], abs=abs(move(2) - move(0)))
    assert len({end.net for end in graph.loose_ends}) == 2


def test_a_pipe_drawn_as_a_filled_strip_is_followed_along_its_middle(tmp_path):
    sheet = Schematic()
    pipe_drawn_as_a_strip(sheet, 200 + 150j)
    path = write_set(tmp_path / "strip.pdf", [sheet])
    [graph] = dg.Index.build(path, tmp_path / "strip.docgraph", jobs=1).connections(legend_of(path, [sheet]))
    assert [net.items for net in graph.nets] == [[0, 1, 2]]


def graph_of(sheet, form, folder):
    path, move = write_set(folder / "sheet.pdf", [sheet]), complex
    if form == "scan":
        path, move = scanned(path), on_scan
    [graph] = dg.Index.build(path, folder / "sheet.docgraph", jobs=1).connections(legend_of(path, [sheet], move))
    return graph


def test_small_hops_are_followed_wherever_they_fall_on_a_scan(tmp_path):
    sheet = Schematic(SIZE)
    for number in range(12):
        hop(sheet, middle_of(number) + number * (0.37 + 0.23j), radius=3 + number % 2)
    graph = graph_of(sheet, "scan", tmp_path)
    assert [len(net.items) for net in graph.nets] == [2] * 24


@pytest.mark.parametrize("form", ["vector", "scan"])
def test_the_link_between_the_blades_of_a_switch_is_no_wire(tmp_path, form):
    sheet = Schematic(SIZE)
    for row, name in ((180j, "switch"), (220j, "second pole")):
        sheet.wire(sheet.part("switch", 300 + row)[1], sheet.part("resistor", 364 + row)[0])
        sheet.parts[-2] = (name, *sheet.parts[-2][1:])
    sheet.wire(300 + 177j, 300 + 217j, dashes=[4, 2])
    graph = graph_of(sheet, form, tmp_path)
    nets = sorted(sorted(graph.items[item].symbol for item in net.items) for net in graph.nets)
    assert nets == [["resistor", "second pole"], ["resistor", "switch"]]
    assert not graph.loose_ends
