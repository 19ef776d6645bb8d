"""The assemblies of netlists whose repeats are known."""

import dataclasses
import random

import pytest

import docgraph as dg
from docgraph.symbols.assemblies.packing import disjoint_groups
from docgraph.symbols.assemblies.settings import SETTINGS
from tests.assemblies.netlists import connections, copies, groups, random_parts

DIVIDER = "R1# VCC.# m#, R2# m# GND.#"
STARTER = "S1# L a#, S2# a# b#, S3# a# b#, D1# b# c#, K1# c# N, R1# b# d#, D2# d# N, C1# d# e#, U1# e# f# N, R2# f# L"


@pytest.fixture
def mined(board):
    def mine(*sheets, **keywords):
        return board.assemblies(connections(board, *sheets), **keywords)

    return mine


def summary(assemblies):
    return [(assembly.support, assembly.description) for assembly in assemblies]


def test_occurrences_count_within_a_sheet_and_across_sheets(mined):
    [divider] = mined(copies(DIVIDER, 2), copies(DIVIDER, 1, first=3))
    assert divider.description in ("GND -- resistor -- resistor -- VCC", "VCC -- resistor -- resistor -- GND")
    assert groups(divider.occurrences) == ["R11 R21", "R12 R22", "R13 R23"]
    assert [each.page for each in divider.occurrences] == [1, 1, 2]
    assert divider.saving == 2 * 4


def test_a_shared_supply_symbol_is_the_same_circuit(mined):
    assert mined(copies(DIVIDER, 2), copies("R1# VCC m#, R2# m# GND", 9, first=3))[0].support == 11


def test_a_large_circuit_is_listed_whole_and_its_pieces_are_not(mined):
    [starter] = mined(copies(STARTER, 5))
    assert starter.support == 5
    assert all(len(each.parts) == 10 for each in starter.occurrences)
    assert len(starter.occurrences[0].nets) == 8  # with the two rails, which all five share


def test_max_parts_bounds_an_assembly(mined):
    assert max(len(each.occurrences[0].parts) for each in mined(copies(STARTER, 5), max_parts=4)) == 4


def test_a_frequent_unit_is_listed_beside_the_circuit_that_holds_it(mined):
    channel = "U# a# b# c# d#, " + ", ".join(
        f"R#{n} {net}# m#{n}, D#{n} m#{n} GND.#{n}" for n, net in enumerate("abcd")
    )
    sizes = [(each.support, len(each.occurrences[0].parts)) for each in mined(copies(channel, 3))]
    assert sizes == [(12, 2), (3, 9)]


def test_what_explains_more_comes_first(mined):
    found = mined(copies("S# p# q#, K# q# r#", 3), copies(DIVIDER, 4))
    assert [each.support for each in found] == [4, 3]
    assert len(mined(copies("S# p# q#, K# q# r#", 3), copies(DIVIDER, 4), min_support=4)) == 1


def test_a_fragment_with_one_more_occurrence_is_a_near_copy(mined):
    found = mined(copies("S# a# b#, K# b# c#, D# c# d#", 3), "S9 a b, K9 b c")
    assert summary(found) == [(3, "diode -- coil -- switch")]


def test_a_ladder_is_one_step_many_times(mined):
    ladder = [part for n in range(12) for part in (f"R{n} n{n} n{n + 1}", f"C{n} n{n + 1} GND.{n}")]
    assert summary(mined(ladder)) == [(12, "GND -- capacitor -- resistor")]


def test_several_steps_of_a_ladder_are_a_near_copy_of_one(mined):
    ladder = [part for n in range(16) for part in (f"R{n} cell{n} n{n}", f"C{n} n{n} n{n + 1}")]
    found = mined(ladder)
    assert summary(found)[0] == (16, "capacitor -- resistor")
    assert all(len(each.occurrences[0].parts) < 4 for each in found if "resistor" in each.description)


def test_a_unit_is_listed_below_the_larger_circuit_that_explains_more(mined):
    lamps = "R3# f# g#, K3# g# h#, R4# e# i#, K4# i# j#"
    found = mined(copies(f"{STARTER.replace('K1', 'S4')}, {lamps}", 2))
    assert found[0].support == 2
    assert (4, "coil -- resistor") in summary(found)


def test_a_part_with_its_terminal_comes_after_a_real_group(mined):
    found = mined(copies("S# a# b#, X# b# c#", 9), copies("R# a# b#, K# b# c#", 2))
    assert [each.support for each in found] == [2, 9]


def test_a_rail_that_touches_everything_neither_floods_nor_stalls(mined):
    found = mined(f"{copies('R# VCC m#, C# m# GND', 200)}, {copies('C# VCC GND', 50, first=500)}")
    assert summary(found) == [(200, "GND -- capacitor -- resistor -- VCC")]
    assert found.partial is None


def test_parts_that_share_only_the_ground_are_no_assembly(mined):
    assert mined(copies("R# a# GND.#, D# b# GND.#", 4)) == []


def test_a_small_bank_is_not_sliced(mined):
    banks = copies("C1# a# b#, C2# a# b#, C3# a# b#, C4# a# b#", 3)
    assert summary(mined(banks)) == [(3, "(4 x capacitor in parallel)")]


def test_the_nearer_of_two_equal_parts_is_chosen(mined):
    [pair] = mined("R1 a b, S9 x y, S8 z w, C1 b c, R2 b d", "R3 a b, C2 b c")
    assert groups(pair.occurrences) == ["C1 R2", "C2 R3"]


def test_polarity_tells_assemblies_apart(mined):
    found = mined(copies("R# a# b#, D# b# c#", 3), copies("R# a# b#, D# c# b#", 2, first=4))
    assert summary(found) == [(3, "diode -- resistor"), (2, "diode -- resistor (variant 2)")]


def test_a_symbol_may_be_called_net(mined):
    assert summary(mined(copies("N# a# b#, R# b# c#", 2))) == [(2, "net -- resistor")]


def test_a_set_without_connections_says_so(mined):
    with pytest.warns(dg.DocgraphWarning, match="no wire joins two symbols"):
        assert mined("R1 a b, R2 c d", []) == []


def test_a_search_that_is_cut_short_says_so_and_still_has_the_pairs(mined):
    with pytest.warns(dg.PartialResultWarning, match="over 20 patterns"):
        found = mined(copies(STARTER, 2), copies(DIVIDER, 9), max_patterns=20)
    assert "--max-patterns" in found.partial
    assert found


def test_chains_are_packed_fully_whatever_their_order():
    pairs = [(n, n + 1) for n in range(39)]
    random.Random(0).shuffle(pairs)
    assert len(disjoint_groups(pairs)) == 20


@pytest.mark.parametrize("seed", range(4))
def test_every_occurrence_is_its_pattern_and_shares_no_part(board, seed):
    typed = connections(board, random_parts(seed, 30), random_parts(seed + 100, 30))
    found = board.assemblies(typed)
    assert found
    assert summary(dg.Index(board.path, jobs=2).assemblies(typed)) == summary(found)
    for assembly in found:
        parts = [part for each in assembly.occurrences for part in each.parts]
        assert len(set(parts)) == len(parts)
        for occurrence in assembly.occurrences:
            tags = set(occurrence.tags)
            sheet = random_parts(seed + 100 * (occurrence.page - 1), 30)
            alone = connections(board, [part for part in sheet if part.split()[0] in tags])
            assert board.assemblies(alone, like=assembly.pattern)[0].support == 1


def test_a_chip_with_many_pins_does_not_fill_the_budget(mined):
    signals = [f"s{n}_#" for n in range(40)]
    chip = " ".join(["U#", *signals, *["GND.#"] * 12, *["bus#"] * 12])
    board = ", ".join([chip, "C# bus# x#", *(f"R{n}_# {net} out{n}_#" for n, net in enumerate(signals))])
    found = mined(copies(board, 2))
    assert found.partial is None
    assert [(each.support, len(each.occurrences[0].parts)) for each in found] == [(2, 42)]


def test_a_circuit_of_common_pairs_is_no_near_copy_of_them(mined):
    filtered_dividers = copies("R1# a# m#, R2# m# b#, C1# m# c#", 3)
    found = mined(filtered_dividers, copies("R3# a# m#, R4# m# b#", 5), copies("R5# a# m#, C2# m# b#", 5))
    assert [len(each.occurrences[0].parts) for each in found] == [2, 2, 3]


def test_only_so_many_patterns_are_completed_and_the_best_are_among_them(mined, monkeypatch):
    few = dataclasses.replace(SETTINGS, completed_share=0, least_completed=1)
    monkeypatch.setattr("docgraph.symbols.assemblies.repeats.mining.SETTINGS", few)
    with pytest.warns(dg.PartialResultWarning, match="only the best 1 of"):
        [found] = mined(copies(STARTER, 2), copies(DIVIDER, 9))
    assert found.description == "resistor -- resistor"
