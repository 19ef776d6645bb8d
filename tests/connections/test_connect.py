"""One circuit in two layouts: its graph, its names, its files and the command."""

import csv
import json
import pickle

import networkx as nx
import pypdfium2
import pytest
from typer.testing import CliRunner

import docgraph as dg
from docgraph.cli import app
from docgraph.io.programs import has_tesseract
from tests.connections.schematics import DOWN, UP, Schematic, legend_of, write_set

pytestmark = pytest.mark.filterwarnings("ignore:no (symbol|wire):docgraph.core.errors.DocgraphWarning")

FORMULA = "=A1&<b>"  # the name of the output, which no spreadsheet or XML parser may take for its own
DIODE = "007"


def in_a_row():
    """A diode feeds a resistor, and a capacitor leads from between them to ground."""
    sheet = Schematic()
    anode, cathode = sheet.part("diode", 120 + 100j, "D1")
    left, right = sheet.part("resistor", 280 + 100j, "R1")
    top, bottom = sheet.part("capacitor", 200 + 160j, "C1", DOWN)
    [earth] = sheet.part("ground", 200 + 230j, turn=DOWN)
    sheet.text(191 + 248j, "GND")
    sheet.wire(40 + 100j, anode)
    sheet.text(42 + 97j, "VIN")
    sheet.wire(cathode, left)
    sheet.wire(200 + 100j, top)
    sheet.wire(bottom, earth)
    sheet.wire(right, 380 + 100j)
    sheet.text(383 + 103j, FORMULA)
    return sheet


def folded():
    """The same circuit, with every part turned. A second ground stands apart, on a wire that leads nowhere."""
    sheet = Schematic()
    anode, cathode = sheet.part("diode", 100 + 220j, "D2", UP)
    first, second = sheet.part("resistor", 300 + 200j, "R2", UP)
    right, left = sheet.part("capacitor", 200 + 60j, "C2", -1)
    [earth] = sheet.part("ground", 300 + 90j, turn=DOWN)
    sheet.text(291 + 108j, "GND")
    sheet.wire(anode, 100 + 300j, 40 + 300j)
    sheet.text(42 + 297j, "VIN")
    sheet.wire(cathode, 100 + 60j, left)
    sheet.wire(100 + 140j, 300 + 140j, second)
    sheet.dot(100 + 140j)
    sheet.wire(right, 300 + 60j, earth)
    sheet.wire(first, 300 + 280j, 380 + 280j)
    sheet.text(383 + 283j, FORMULA)

    [earth] = sheet.part("ground", 450 + 150j, turn=DOWN)
    sheet.text(441 + 168j, "GND")
    sheet.wire(earth, 450 + 60j)
    return sheet


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """An index that keeps its legend. Page 3 has parts but no wires, and page 4 wires but no parts."""
    sheets = [in_a_row(), folded(), Schematic(), Schematic()]
    sheets[2].part("resistor", 100 + 100j, "R9")
    sheets[3].wire(50 + 50j, 300 + 50j, 300 + 200j)
    path = write_set(tmp_path_factory.mktemp("connections") / "plant.pdf", sheets)
    index = dg.Index.build(path, path.with_suffix(".docgraph"), jobs=1)
    index.count([(DIODE if name == "diode" else name, *rest) for name, *rest in legend_of(path, sheets)], keep=True)
    return index


@pytest.fixture(scope="module")
def connections(plant):
    return plant.connections()


@pytest.fixture(scope="module")
def joined(plant):
    return plant.connections(join=True)


def netlist(graph):
    """Spell each net by its name and its terminals' labels."""
    nets = []
    for net in graph.nets:
        items = [graph.items[terminal.item] for terminal in net.terminals]
        members = [f"{item.tag or item.symbol}:{terminal.label}" for item, terminal in zip(items, net.terminals)]
        nets.append((net.name, *sorted(members)))
    return set(nets)


def test_the_netlist_has_names_tags_and_terminals(connections):
    assert netlist(connections[0]) == {
        ("VIN", "D1:1"),
        (None, "C1:1", "D1:2", "R1:1"),
        ("GND", "C1:1", "ground:1"),
        (FORMULA, "R1:1"),
    }
    assert connections[0].loose_ends == []


def test_both_ends_of_a_resistor_have_one_label_and_two_numbers(connections):
    graph = connections[0]
    is_resistor = graph.node_attrs["label"][graph.edges[:, 0]] == "resistor"
    assert sorted(graph.edge_attrs["terminal"][is_resistor]) == [1, 2]
    assert set(graph.edge_attrs["label"][is_resistor]) == {"1"}


def test_another_layout_holds_the_same_graph(connections):
    circuit = dg.Pattern.from_graph(connections[0], ["kind", "label", "name"])
    assert len(list(dg.match(circuit, connections[1], mode="induced"))) == 1


def test_a_graph_can_be_sent_to_another_process(connections):
    sent = pickle.loads(pickle.dumps(connections[0]))
    assert nx.utils.graphs_equal(sent.to_networkx(), connections[0].to_networkx())


def test_a_wire_that_reaches_nothing_is_reported(connections):
    [end] = connections[1].loose_ends
    assert (end.x, end.y) == pytest.approx((450, 60), abs=1)
    assert connections[1].nets[end.net].name == "GND"


@pytest.mark.skipif(not has_tesseract(), reason="Tesseract is not installed")
def test_a_scan_has_its_names_read_even_far_from_any_part(tmp_path):
    sheet = in_a_row()
    sheet.wire(380 + 100j, 380 + 300j, 60 + 300j)
    sheet.text(70 + 297j, "RESET")
    picture = pypdfium2.PdfDocument(write_set(tmp_path / "row.pdf", [sheet]))[0].render(scale=4, grayscale=True)
    picture.to_pil().save(path := tmp_path / "row.png")
    legend = legend_of(path, [sheet], lambda place: 4 * place)
    [graph] = dg.Index.build(path, tmp_path / "row.docgraph", jobs=1).connections(legend)
    assert netlist(graph) >= {("VIN", "D1:1"), ("GND", "C1:1", "ground:1"), ("RESET", "R1:1")}


def test_pages_with_no_symbol_or_no_wire_say_so(plant):
    with pytest.warns(dg.DocgraphWarning) as caught:
        *_, unwired, blank = plant.connections()
    assert [str(each.message) for each in caught] == [
        "no symbol was found, so the graph is empty, on plant.pdf, page 4",
        "no wire reaches a symbol, so the graph has no nets, on plant.pdf, page 3",
    ]
    assert (unwired.n_nodes, unwired.n_edges, blank.n_nodes) == (1, 0, 0)


def test_nets_of_one_name_are_joined_only_on_request(connections, joined):
    def grounds(graph):
        network = graph.to_networkx()
        return sorted(network.degree[node] for node, name in network.nodes(data="name") if name == "GND")

    assert grounds(connections.to_graph()) == [1, 2, 2]
    assert grounds(joined[1]) == [3]
    assert grounds(joined.to_graph()) == [5]
    assert joined[1].nets[joined[1].loose_ends[0].net].name == "GND"


@pytest.mark.parametrize("suffix", [".graphml", ".json"])
def test_other_tools_read_the_graph_with_its_text(connections, tmp_path, suffix):
    path = tmp_path / f"plant{suffix}"
    connections.save(path)
    read = (
        nx.read_graphml(path)
        if suffix == ".graphml"
        else nx.node_link_graph(json.loads(path.read_text()), edges="edges")
    )
    assert (len(read), read.number_of_edges()) == (10 + 9, 15)
    assert {name for _, name in read.nodes(data="name")} == {None, "VIN", "GND", FORMULA}
    assert [(each["tag"], each["page"]) for each in read.nodes.values() if each["label"] == DIODE] == [
        ("D1", 1),
        ("D2", 2),
    ]


def test_gspan_has_a_graph_for_each_page_unless_they_are_joined(connections, joined, tmp_path):
    connections.save(tmp_path / "pages.gspan")
    joined.save(tmp_path / "joined.gspan")
    pages = dg.read_graphs(tmp_path / "pages.gspan")
    assert [graph.n_edges for graph in pages] == [7, 8, 0, 0]
    assert DIODE in pages[0].node_attrs["label"].tolist()
    assert [graph.n_edges for graph in dg.read_graphs(tmp_path / "joined.gspan")] == [15]


def test_the_from_to_list_chains_each_net_and_keeps_text(connections, tmp_path):
    connections.save(tmp_path / "plant.csv")
    with open(tmp_path / "plant.csv", encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["from_page"] == "1"]
    links = {(row["name"], row["from_tag"], row["to_tag"] or row["to_symbol"]) for row in rows}
    assert links == {
        ("VIN", "D1", ""),
        ("", "D1", "C1"),
        ("", "C1", "R1"),
        ("GND", "C1", "ground"),
        (f"'{FORMULA}", "R1", ""),
    }
    assert f"'{DIODE}" in {row["from_symbol"] for row in rows}
    assert set(connections.to_frame()["name"].dropna()) == {"VIN", "GND", FORMULA}


def test_the_picture_has_a_colour_for_each_net(connections):
    _, wires, *_ = connections[1].plot().collections
    assert len({tuple(colour) for colour in wires.get_colors()}) == len(connections[1].nets) == 5
    assert connections._repr_png_().startswith(b"\x89PNG")


def test_the_command_adds_nets_to_the_count(plant, tmp_path):
    result = CliRunner().invoke(app, ["connect", str(plant.path), "--json", "-o", str(tmp_path / "plant.graphml")])
    assert result.exit_code == 0
    first, second, _, blank = map(json.loads, result.stdout.splitlines())
    nets = {frozenset(first["items"][place]["tag"] for place in net) for net in first["nets"]}
    assert nets == {frozenset(tags) for tags in (["D1"], ["D1", "C1", "R1"], ["C1", None], ["R1"])}
    assert (len(first["terminals"]), len(second["loose_ends"]), blank["nets"]) == (7, 1, [])
    assert "no symbol was found" in result.stderr
    assert dg.read_graphs(tmp_path / "plant.graphml")[0].n_edges == 15


def test_the_command_lists_nets_and_loose_ends(plant):
    lines = CliRunner().invoke(app, ["connect", str(plant.path)]).stdout.splitlines()
    assert ["VIN", "D1:1"] in [line.split() for line in lines]
    assert any(line.startswith("  a wire from ground reaches nothing at 4") for line in lines)


def test_a_wrong_suffix_and_too_many_nets_are_refused(plant):
    result = CliRunner().invoke(app, ["connect", str(plant.path), "-o", "plant.xlsx"])
    assert result.exit_code == 2
    assert "plant.xlsx: the name must end in" in result.stderr
    with pytest.raises(dg.InputError, match=r"plant\.pdf: 5 nets on page 2 is past the limit of 4; --max-nets"):
        plant.connections(max_nets=4)


def test_discovered_symbols_are_connected_without_a_legend(tmp_path):
    sheet = Schematic()
    for row in range(4):
        place = 100 + 17 * row + (60 + 70 * row) * 1j
        _, right = sheet.part("resistor", place)
        left, _ = sheet.part("diode", place + 120 + 23 * row)
        sheet.wire(right, left)
    [graph] = dg.Index.build(write_set(tmp_path / "row.pdf", [sheet]), tmp_path / "row.docgraph", jobs=1).connections()
    pairs = [[graph.items[item] for item in net.items] for net in graph.nets]
    assert [len({item.symbol for item in pair}) for pair in pairs] == [2] * 4
    assert all(abs(first.box.y0 - second.box.y0) < 10 for first, second in pairs)
