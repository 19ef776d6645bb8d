"""Search by structure in netlists, and what it says of near misses."""

import random

import networkx as nx
import pytest

import docgraph as dg
from docgraph.core.errors import UsageError
from tests.assemblies.netlists import connections, copies, groups, random_parts

BUTTON = "R1 VCC a, S1 a GND, C1 a GND.2"
CHAIN = "S1 a b, R1 b c, D1 c d, K1 d e, C1 e GND"


@pytest.fixture
def search(board):
    def like(query, *sheets, **keywords):
        graph = connections(board, query)[0] if isinstance(query, str | list) else query
        [found] = board.assemblies(connections(board, *sheets), like=graph, **keywords)
        return found

    return like


@pytest.mark.parametrize(
    ("query", "parts", "differences"),
    [
        (BUTTON, "S2 a GND, C2 a GND", ["no resistor from S2/C2 to VCC"]),
        (BUTTON, "R2 GND.2 a, S2 a GND, C2 a GND", ["R2 goes to GND, not to VCC"]),
        (BUTTON, "R2 b a, S2 a GND, C2 a GND", ["R2 is not wired to VCC"]),
        (BUTTON, "R2 VCC a, S2 a GND, D2 a GND", ["diode D2 in place of capacitor"]),
        (BUTTON, "S2 a GND, C2 a GND, D2 a b", ["no resistor from S2/C2 to VCC"]),
        (CHAIN, "S2 a b, R2 b c, D2 d c, K2 d e, C2 e GND", ["D2 is reversed"]),
        (CHAIN, "S2 a b, R2 b c, R3 c d, K2 d e, C2 e GND", ["resistor R3 in place of diode"]),
        (CHAIN, "S2 a b, R2 b c, K2 c e, C2 e GND", ["no diode from R2 to K2"]),
        (CHAIN, "S2 a b, R2 b c, D2 c x, C3 x d, K2 d e, C2 e GND", ["an extra capacitor C3 between D2 and K2"]),
        (CHAIN, "R2 b c, D2 d c, K2 d e, C2 e GND", ["no switch at R2", "D2 is reversed"]),
        ("S1 a b, K1 b c, R1 a c", "S2 a b, K2 b c, R2 a d", ["K2 is not wired to R2"]),
        ("U1 a b c, R1 a d, C1 b GND", "U2 a b c, R2 c d, C2 b GND", ["U2 is wired to R2 by another terminal"]),
        (copies("C# a b", 5), copies("C# a b", 3, first=6), ["no capacitor at C6/C7/C8 (2 times)"]),
    ],
)
def test_a_near_miss_says_what_differs(search, query, parts, differences):
    found = search(query, query, parts)
    assert found.support == 1
    assert [list(each.differences) for each in found.near_misses] == [differences]


def test_further_parts_on_its_nets_do_not_hide_a_circuit(search):
    found = search(BUTTON, "D7 a x, C2 GND a, K7 a y, S2 GND a, R2 a VCC")
    assert (groups(found.occurrences), found.near_misses) == (["C2 R2 S2"], ())


def test_a_query_with_one_ground_symbol_finds_the_circuit_with_two(search):
    assert search("R1 a GND, C1 a GND", "R2 a GND.1, C2 a GND.2", "R3 a GND, C3 a GND").support == 2


def test_a_supply_is_not_taken_for_the_link_between_two_parts(search):
    assert search("R1 VCC a, R2 a b", "R3 VCC a, R4 VCC b").support == 0


def test_what_has_little_in_common_is_no_near_miss(search):
    assert search(CHAIN, CHAIN, "S2 a b, R2 b c, C2 x GND, D2 y z").near_misses == ()


def test_a_common_part_alone_is_no_near_miss_but_the_rare_one_is(search):
    found = search("R1 VCC a, S1 a GND", "S2 a GND", copies("R# VCC.# a#", 3))
    assert [each.differences for each in found.near_misses] == [("no resistor from S2 to VCC",)]


def test_the_nearest_miss_comes_first(search):
    sheets = [CHAIN, "R2 b c, D2 d c, K2 d e, C2 e GND", "S3 a b, R3 b c, D3 d c, K3 d e, C3 e GND"]
    assert [each.page for each in search(CHAIN, *sheets).near_misses] == [3, 2]
    assert [each.page for each in search(CHAIN, *sheets, top=1).near_misses] == [3]


def test_a_bank_on_two_rails_does_not_stall_the_search(search):
    found = search(copies("C# a b", 12), copies("C# a b", 47))
    assert found.support == 3
    assert [each.differences[0][:12] for each in found.near_misses] == ["no capacitor"]


def test_parts_on_a_rail_are_paired_with_their_neighbours(search):
    found = search("R1 L a, C1 L b", copies("R# L a#, C# L b#", 9))
    assert groups(found.occurrences) == [f"C{number} R{number}" for number in range(1, 10)]


def test_a_search_that_is_cut_short_says_so(search):
    with pytest.warns(dg.PartialResultWarning, match="2 places were compared"):
        found = search(BUTTON, BUTTON, copies("S# a# GND, C# a# GND", 5), max_patterns=2)
    assert found.support == 1


def labelled(edges, **labels):
    graph = nx.Graph(edges)
    nx.set_node_attributes(graph, labels, "label")
    return graph


@pytest.mark.parametrize(
    "query",
    [
        nx.path_graph(["resistor", "diode", "GND"]),
        labelled([("r", "d"), ("d", "g")], r="resistor", d="diode", g="GND"),
        labelled([("r", "n"), ("n", "d"), ("d", "m"), ("m", "g")], r="resistor", d="diode", g="GND", n="net"),
        dg.Pattern([{"label": "resistor"}, {}, {"label": "diode"}, {"label": "GND"}], [(0, 1), (1, 2), (2, 3)]),
        dg.Graph(3, [(0, 1), (1, 2)], node_attrs={"label": ["resistor", "diode", "GND"]}, directed=True),
    ],
)
def test_a_query_may_be_written_in_any_natural_form(search, query):
    found = search(query, "R1 a b, D1 b GND, R2 c d, D2 GND d, R3 e f, D3 f g")
    assert groups(found.occurrences) == ["D1 R1", "D2 R2"]


def test_an_edge_may_name_a_terminal(search):
    query = nx.Graph([("resistor", "n", {"terminal": 2}), ("diode", "n", {"label": 1})])
    found = search(query, "R1 b a, D1 b c, R2 d e, D2 f e")
    assert groups(found.occurrences) == ["D1 R1"]
    assert found.near_misses[0].differences == ("D2 is reversed",)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (labelled([("a", "b")], a="resistor", b="pump"), "names 'pump', which no sheet has; .* diode and resistor"),
        (nx.path_graph(["pump", "n", "diode"]), "joins 'pump' and 'n', which are both nets"),
        (nx.Graph([("diode", "n", {"label": 7})]), "terminal 7 of diode, whose wired terminals are 1 and 2"),
        (nx.empty_graph(["diode", "resistor"]), "must be wired together"),
        (nx.Graph(), "holds no part"),
        (dg.Pattern([{"label": "diode"}], absent=[dg.Absent([{}], [(0, 1)])]), "absent"),
    ],
)
def test_a_senseless_query_is_refused_with_the_reason(search, query, message):
    with pytest.raises(UsageError, match=message):
        search(query, "R1 a b, D1 b c")


@pytest.mark.parametrize("seed", range(12))
def test_a_random_circuit_is_found_in_any_order_and_nearly_with_a_part_changed(search, seed):
    draw = random.Random(seed)
    parts = random_parts(seed, draw.randint(4, 14))
    changed = list(parts)
    place = draw.randrange(len(parts))
    changed[place] = f"N{parts[place][1:]}"
    found = search(parts, draw.sample(parts, len(parts)), draw.sample(changed, len(parts)))
    assert [each.page for each in found.occurrences] == [1]
    [[difference]] = [each.differences for each in found.near_misses]
    assert f"net N{place} in place of" in difference
