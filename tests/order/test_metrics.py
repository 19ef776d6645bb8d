from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from docgraph.order import footrule, kendall_tau
from docgraph.order.metrics import successors_found

items = st.lists(st.integers(0, 9), max_size=12)


@pytest.mark.parametrize(
    ("order", "chains", "plain", "scaled"),
    [
        ("abcd", ["abcd"], 0, 0),
        ("abcd", ["bacd"], 2 / 8, 2 / 8),
        ("abc", ["cba"], 4 / 4.5, 4 / 4.5),
        ("abcd", ["bd"], 0, 0),
        ("abcd", ["ab"], 0, 0.75 / 1.25),  # "da" is the worst chain of two, with a sum of 1.25
        ("abcd", ["da"], 1, 1),
        ("abcd", ["abcd", "dcba"], 0.5, 0.5),
        ("abcd", ["xy"], 1, 1),
        ("abcd", ["abcd", "xy"], 0.5, 0.5),
        ("abcd", ["axyz"], 0.75, 0.75),
        ("abcd", ["abcda"], 0, 0),
        ("aabb", ["ba"], 1, 1),
        ("a", ["a"], 0, 0),
        ("abcd", [""], 1, 1),
        ("", ["a"], 1, 1),
        ("", [""], 0, 0),
    ],
)
def test_footrule(order, chains, plain, scaled):
    assert footrule(order, *chains) == pytest.approx(plain)
    assert footrule(order, *chains, scaled=True) == pytest.approx(scaled)


def test_footrule_needs_a_chain():
    with pytest.raises(ValueError, match="at least one chain"):
        footrule("abc")


@pytest.mark.parametrize("length", range(1, 7))
def test_the_scaled_footrule_is_the_papers_sum_over_the_worst_one(length):
    def displacement(chain):
        return sum(abs((item + 1) / 6 - place / length) for place, item in enumerate(chain, 1))

    chains = list(permutations(range(6), length))
    divisor = max(length / 2, *map(displacement, chains))
    expected = [displacement(chain) / divisor for chain in chains]
    assert [footrule(range(6), chain, scaled=True) for chain in chains] == pytest.approx(expected)


@given(items, st.lists(items, min_size=1, max_size=3), st.booleans())
def test_the_bounds_hold(order, chains, scaled):
    assert 0 <= footrule(order, *chains, scaled=scaled) <= 1
    assert footrule(order, order, scaled=scaled) == 0
    assert -1 <= kendall_tau(order, chains[0]) == kendall_tau(chains[0], order) <= 1
    assert kendall_tau(order, order) == 1


@pytest.mark.parametrize(
    ("order", "other", "tau"),
    [("abcd", "bacd", 4 / 6), ("abcd", "xdb", -1), ("abca", "abc", 1), ("ab", "xy", 0), ("ab", "b", 0), ("ab", "", 0)],
)
def test_kendall_tau(order, other, tau):
    assert kendall_tau(order, other) == pytest.approx(tau)


def test_successors_count_the_first_item_too():
    assert successors_found("abdc", "abcd") == 2
