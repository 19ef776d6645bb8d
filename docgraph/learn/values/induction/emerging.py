"""Emerging patterns for values, as in SPADA: conjunctions that the examples often meet, and other words seldom."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from docgraph.core.graph import Graph
from docgraph.core.pattern import Pattern
from docgraph.learn.model.values.literals import Conjunction, Literal, body_of
from docgraph.learn.values.facts import WordFacts
from docgraph.mine.frequent import iter_patterns

_ITEMS = 40  # literals of each sort, with a keyword and without, that are combined
_LONGEST = 2  # literals in a pattern; each may itself be several steps long
_HEAD = -1


class Thresholds(NamedTuple):
    min_support: float
    min_growth: float


def emerging_conjunctions(
    facts: WordFacts, support: Mapping[Literal, int], heads: np.ndarray, is_member: np.ndarray, thresholds: Thresholds
) -> dict[Conjunction, int]:
    """Count the documents in which each pattern covers a member. The miner proposes, and the matcher counts."""
    documents = facts.document[heads]
    n_documents = len(set(documents[is_member]))

    def counted(conjunctions: list[Conjunction]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        covered = facts.covers([body_of(literals) or Pattern([{"level": None}]) for literals in conjunctions], heads)
        counts = np.array([len(set(documents[row & is_member])) for row in covered])
        elsewhere = covered[:, ~is_member].sum(1) / max((~is_member).sum(), 1)
        return covered, counts, elsewhere

    literals = list(support)
    covered, counts, elsewhere = counted([(literal,) for literal in literals])
    ranked = np.argsort(elsewhere - counts / n_documents, kind="stable").tolist()
    with_keyword = [item for item in ranked if literals[item].keywords][:_ITEMS]
    items = np.array(with_keyword + [item for item in ranked if not literals[item].keywords][:_ITEMS])

    members = [_star(items[covered[items, head]]) for head in np.flatnonzero(is_member)]
    least = max(1, int(thresholds.min_support * n_documents))
    conjunctions = []
    for found in iter_patterns(members, least, max_edges=_LONGEST, jobs=1):
        leaves = sorted(node["label"] for node in found.pattern.nodes if node["label"] != _HEAD)
        conjunctions.append(tuple(literals[item] for item in leaves))

    _, counts, elsewhere = counted(conjunctions)
    shares = counts / n_documents
    emerges = (shares >= thresholds.min_support) & (shares >= thresholds.min_growth * elsewhere)
    return {conjunctions[pattern]: int(counts[pattern]) for pattern in np.flatnonzero(emerges).tolist()}


def _star(items: np.ndarray) -> Graph:
    """A member, with a leaf for each literal that it meets."""
    edges = [(0, leaf) for leaf in range(1, len(items) + 1)]
    return Graph(len(items) + 1, edges, node_attrs={"label": [_HEAD, *items.tolist()]})
