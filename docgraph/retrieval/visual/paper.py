"""From labelled graphs to bags of symbols, in the steps of Barbu et al.

`BagOfSymbols` and an index of `method="paper"` both take these steps.

=======  ===========================================================  ===============================
section  step                                                         code
=======  ===========================================================  ===============================
3        Each connected part of a document's graph is a transaction.  `mine_symbols`
3        The maximal frequent subgraphs are the symbols.              `mine_symbols`
3        A document is a list of node labels and a list of symbols.   `count_bag`
4        The counts are weighted by log-entropy.                      `retrieval.weights`
4        Dissimilarity is 1 less the cosine.                          `similarity.EntropyCosine`
5        Multidimensional scaling shows the collection.               `retrieval.maps.mds`
=======  ===========================================================  ===============================
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from docgraph.core.graph import Graph
from docgraph.mine.options import Kind
from docgraph.symbols.motifs import Motifs, connected_parts, mine_motifs


@dataclass(frozen=True)
class SampleSettings:
    """Caps on what the miner sees, which the paper does not have. Higher ones find rarer symbols, more slowly."""

    pages: int = 300  # pages or graphs that are learned from
    nodes: int = 150_000  # in all of those together
    nodes_per_page: int = 3000


SAMPLE = SampleSettings()


def sample_positions(count: int, random: np.random.Generator) -> np.ndarray:
    """Choose which of `count` pages to learn from, in their own order."""
    return np.sort(random.permutation(count)[: SAMPLE.pages])


def node_budget(n_pages: int) -> int:
    """Return how many nodes of each of `n_pages` sampled pages may be mined."""
    return min(SAMPLE.nodes // n_pages, SAMPLE.nodes_per_page)


def mine_symbols(graphs: Iterable[Graph], kind: Kind, min_support: int | None, jobs: int | None) -> Motifs:
    """Mine the subgraphs that occur in at least `min_support` connected parts of the graphs."""
    transactions = [part for graph in graphs for part in connected_parts(graph)]
    return mine_motifs(transactions, kind, min_support, jobs)


def count_bag(node_labels: np.ndarray, n_labels: int, symbol_counts: ArrayLike) -> np.ndarray:
    """Make a document's bag: its nodes counted by label, and then its symbols. A negative label is not counted.

    The labels are there because some documents contain no symbol.
    """
    label_counts = np.bincount(node_labels[node_labels >= 0], minlength=n_labels)
    return np.concatenate([label_counts, symbol_counts]).astype(np.float32)
