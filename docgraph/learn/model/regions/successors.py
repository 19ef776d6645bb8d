"""The pairs of regions of which the second might be read next, and what order rules may ask of them."""

from typing import NamedTuple

import numpy as np

from docgraph.learn.model.regions.describe import PAIR_ATTRIBUTES
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.relations import NEAREST
from docgraph.order.cuts import xy_cut
from docgraph.order.geometric import reading_order

# Both are part of the model format.
_REACH = 3  # steps along an untrained order within which a successor is looked for
_MINOR = 0.03  # the share of a page's height below which a region may be a heading or a note


class Candidates(NamedTuple):
    """Each page's readable regions in their untrained order; the pairs; and a column for each attribute of those."""

    pages: list[np.ndarray]
    pairs: np.ndarray
    columns: dict[str, np.ndarray]


def candidates(facts: Facts) -> Candidates:
    """Find the pairs among labelled regions. The facts gain the regions' places in the orders that were tried."""
    pages = [_readable(facts, start, stop) for start, stop in zip(facts.offsets, facts.offsets[1:])]
    neighbours = {relation.name: facts.neighbour(relation) for relation in NEAREST}
    pairs = [np.zeros((0, 2), int)]
    pair_columns = {name: [np.zeros(0)] for name in PAIR_ATTRIBUTES}
    region_columns: dict[str, np.ndarray] = {}
    for regions in filter(len, pages):
        page = _PageOrders(facts, regions, neighbours)
        first, second = page.pairs()
        pairs.append(np.column_stack([regions[first], regions[second]]))
        for name, values in page.pair_attributes(first, second).items():
            pair_columns[name].append(values)
        for name, values in page.region_attributes().items():
            region_columns.setdefault(name, np.full(facts.count, np.nan))[regions] = values
    for name, values in region_columns.items():
        facts.assign(name, values)
    return Candidates(pages, np.vstack(pairs), {name: np.concatenate(parts) for name, parts in pair_columns.items()})


def _readable(facts: Facts, start: int, stop: int) -> np.ndarray:
    places = facts.numbers["place"][start:stop]
    return start + np.argsort(places, kind="stable")[: np.isfinite(places).sum()]


class _PageOrders:
    """One page's regions, numbered in their untrained order, with their ranks in other plausible orders."""

    def __init__(self, facts: Facts, regions: np.ndarray, neighbours: dict[str, np.ndarray]) -> None:
        self._boxes = np.column_stack([facts.numbers[side][regions] for side in ("left", "top", "right", "bottom")])
        left, top, _, bottom = self._boxes.T
        self._ranks = {
            "step": np.arange(len(regions)),
            "cut_step": np.argsort(xy_cut(self._boxes), kind="stable"),
            "row_step": np.argsort(np.lexsort((left, (top + bottom) / 2)), kind="stable"),
        }
        self._labels = np.unique(facts.names["label"][regions].astype(str), return_inverse=True)[1]
        self._rank_in_label = np.zeros(len(regions), int)
        for label in range(self._labels.max() + 1):
            members = np.flatnonzero(self._labels == label)
            self._rank_in_label[members[reading_order(self._boxes[members])]] = np.arange(len(members))
        self._is_first = self._rank_in_label == 0
        self._is_last = self._rank_in_label == np.bincount(self._labels)[self._labels] - 1
        self._is_nearest = {side: nearest[regions][:, None] == regions for side, nearest in neighbours.items()}

    def pairs(self) -> tuple[np.ndarray, ...]:
        """Pair the neighbours, the regions that are close in some order, and each label's last with each first."""
        is_same_label = self._labels[:, None] == self._labels
        is_asked = is_same_label & (self._rank_in_label - self._rank_in_label[:, None] == 1)
        is_asked |= self._is_last[:, None] & self._is_first
        for rank in self._ranks.values():
            is_asked |= np.abs(rank - rank[:, None] - 0.5) < _REACH
        for is_nearest in self._is_nearest.values():
            is_asked |= is_nearest
        np.fill_diagonal(is_asked, False)
        return np.nonzero(is_asked)

    def pair_attributes(self, first: np.ndarray, second: np.ndarray) -> dict[str, np.ndarray]:
        left, top, right, bottom = self._boxes.T
        is_same_label = self._labels[first] == self._labels[second]
        large_so_far = np.cumsum(bottom - top >= _MINOR)
        skipped_forwards = large_so_far[second - 1] - large_so_far[first]
        skipped_backwards = large_so_far[second] - large_so_far[first - 1] - 1
        return {
            **{name: rank[second] - rank[first] for name, rank in self._ranks.items()},
            "label_step": np.where(is_same_label, self._rank_in_label[second] - self._rank_in_label[first], np.nan),
            "large_skipped": np.where(second > first, skipped_forwards, skipped_backwards),
            "is_same_label": is_same_label,
            **{f"is_{side}": is_nearest[first, second] for side, is_nearest in self._is_nearest.items()},
            "is_under": self._is_nearest["above"][second, first],
            "drop": top[second] - bottom[first],
            "top_shift": top[second] - top[first],
            "left_shift": left[second] - left[first],
            "advance": left[second] - right[first],
            "column_overlap": _overlap(left, right, first, second),
            "row_overlap": _overlap(top, bottom, first, second),
        }

    def region_attributes(self) -> dict[str, np.ndarray]:
        return {
            "is_first_of_label": self._is_first,
            "is_last_of_label": self._is_last,
            "cut_place": self._ranks["cut_step"] + 1,
            "row_place": self._ranks["row_step"] + 1,
        }


def _overlap(starts: np.ndarray, ends: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Measure what two extents share, as a share of the shorter. It is negative where they are apart."""
    shared = np.minimum(ends[first], ends[second]) - np.maximum(starts[first], starts[second])
    lengths = ends - starts
    return shared / (np.minimum(lengths[first], lengths[second]) + 1e-6)
