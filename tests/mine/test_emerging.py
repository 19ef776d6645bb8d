import numpy as np

from docgraph.mine.emerging import Emerging, emerging_patterns


def test_two_items_emerge_together_unless_they_clash():
    holds = np.array([[1, 1, 1, 0], [1, 1, 0, 1]], bool)
    is_member = np.array([True, True, False, False])
    no_clash = np.zeros((2, 2), bool)
    assert emerging_patterns(holds, is_member, 0.5, 3, 2, no_clash) == [Emerging((0, 1), 1, np.inf)]
    assert emerging_patterns(holds, is_member, 0.5, 2, 2, ~no_clash) == [Emerging((0,), 1, 2), Emerging((1,), 1, 2)]
