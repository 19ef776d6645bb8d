"""Sharing out a page's words, so that no two items take the same one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from docgraph.symbols.tags.phrases import Phrase


class Claim(NamedTuple):
    """An item's claim to a phrase, which it reads as `text`. `gain` is above 0: the log odds against no tag."""

    item: int
    phrase: Phrase
    text: str
    gain: float


def settle(claims: Sequence[Claim]) -> list[Claim]:
    """Choose the claims of one page with the most gain in all, with one at most for each item and for each word.

    The assignment is of first words. Where two phrases then share a later word, the weaker claim is withdrawn.
    """
    while True:
        chosen = _assign_first_words(claims)
        taken: set[int] = set()
        withdrawn = set()
        for claim in sorted(chosen, key=lambda claim: -claim.gain):
            if taken.isdisjoint(claim.phrase.words):
                taken.update(claim.phrase.words)
            else:
                withdrawn.add(claim)
        if not withdrawn:
            return chosen
        claims = [claim for claim in claims if claim not in withdrawn]


def _assign_first_words(claims: Sequence[Claim]) -> list[Claim]:
    """Solve the linear assignment problem. It is sparse, since a sheet may have thousands of items and of words."""
    if not claims:
        return []
    best = {(claim.item, claim.phrase.words[0]): claim for claim in sorted(claims, key=lambda claim: claim.gain)}
    items, rows = np.unique([item for item, _ in best], return_inverse=True)
    words, columns = np.unique([word for _, word in best], return_inverse=True)
    gains = np.array([claim.gain for claim in best.values()])

    # Each item has a column of its own, for no tag. A weight of 0 would be no edge, so all have 1 added.
    claimed = sparse.csr_matrix((1 + gains, (rows, columns)))
    weights = sparse.hstack([claimed, sparse.identity(len(items))], format="csr")
    matches = zip(*min_weight_full_bipartite_matching(weights, maximize=True))
    return [best[items[row], words[column]] for row, column in matches if column < len(words)]
