import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from docgraph.order.chains import joined_chain, multiple_chains, single_chain


def test_several_chains():
    assert multiple_chains(np.array([[0, 1], [1, 2], [1, 3], [4, 5], [2, 0]]), [0]) == [[0, 1, 2], [0, 1, 3], [4, 5]]


@given(st.permutations(range(7)))
def test_true_successors_give_the_true_order(order):
    pairs = np.array(list(zip(order, order[1:])))
    assert single_chain(7, pairs, order[:1]) == order
    with_a_cycle = np.vstack([pairs, [order[4], order[1]]])
    assert joined_chain(7, with_a_cycle, np.array([1.0] * 6 + [0.5]), order[0]) == order


def test_the_most_confident_pairs_join_first():
    pairs = np.array([[0, 1], [0, 2], [1, 2], [2, 1]])
    assert joined_chain(3, pairs, np.array([0.1, 0.9, 0.2, 0.8]), 0) == [0, 2, 1]
