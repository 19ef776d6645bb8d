"""Find every copy of a set of primitives on a page: moved, turned, mirrored or rescaled, and otherwise exact.

The order of drawing plays no part. A motif's longest chord is laid on each primitive that has the same neighbour,
which fixes the pose, and then all its other primitives must be in their places.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from docgraph.core.primitives import Primitives

_STYLE_DISTANCE = 10  # keeps pairs of different styles apart among the invariants
_COINCIDENT = 4  # primitives that may share a centroid, as a circle does with the cross in it
_BATCH = 50_000  # placed primitives that are looked up at a time


@dataclass(frozen=True)
class CongruenceSettings:
    """Files round their coordinates, and flatten a curve differently at each size. Near twins differ by more."""

    slack_of_motif: float = 0.012  # a point may stray by this share of the motif's size,
    slack_of_primitive: float = 0.025  # and by this share of its primitive's
    pair_slack: float = 0.08  # between the invariants of two pairs of primitives that may be the same
    neighbours: int = 7  # the nearest tips and centroids, whose primitives make pairs with a primitive
    shortest_base: float = 0.15  # a share of the motif's size; a shorter chord gives no reliable direction
    curve_weight: int = 3  # the straight lines that a curve counts as
    plain_weight: int = 4  # a motif with no more, such as a circle or a rectangle, is a different thing at another size
    plain_scale: float = 1.5  # so its copies are within this factor of its size


CONGRUENCE = CongruenceSettings()


def weights_of(primitives: Primitives) -> np.ndarray:
    """Return each primitive's description length, in straight lines."""
    return np.where(primitives.is_curved, CONGRUENCE.curve_weight, 1)


def neighbour_pairs(primitives: Primitives) -> np.ndarray:
    """Pair each primitive with a few near ones, both ways round, so that hatching costs no more than other lines."""
    count = len(primitives)
    if not count:
        return np.zeros((0, 2), int)
    points = _as_xy(_key_points(primitives).ravel())
    nearest = KDTree(points).query(points, range(1, min(CONGRUENCE.neighbours, len(points)) + 1))[1]
    first = np.arange(count).repeat(nearest.size // count)
    second = nearest.ravel() // (len(points) // count)
    codes = np.sort(np.append(first * count + second, second * count + first)[np.tile(first != second, 2)])
    return np.column_stack(np.divmod(codes[np.diff(codes, prepend=-1) > 0], count))


@dataclass(frozen=True, eq=False)
class Motif:
    """The primitives of one copy of a symbol."""

    primitives: Primitives

    @cached_property
    def weight(self) -> int:
        return int(weights_of(self.primitives).sum())

    @cached_property
    def size(self) -> float:
        """About its diameter, at any angle."""
        points = _key_points(self.primitives).ravel()
        return float(max(2 * np.abs(points - points.mean()).max(), self.primitives.lengths.max() / np.pi))

    @cached_property
    def base(self) -> int:
        """The primitive that fixes a pose: the one with the longest chord, or else the largest circle."""
        chords = np.abs(self.primitives.chords)
        return int(self.primitives.lengths.argmax() if self.is_round else chords.argmax())

    @cached_property
    def is_round(self) -> bool:
        return bool(np.abs(self.primitives.chords).max() < CONGRUENCE.shortest_base * self.size)

    @cached_property
    def anchor(self) -> np.ndarray | None:
        """The invariants of the base and its nearest neighbour, where these can narrow the search."""
        if self.is_round or len(self.primitives) == 1:
            return None
        points = _key_points(self.primitives)
        distances = np.abs(points[:, :, None] - points[self.base]).min((1, 2))
        distances[self.base] = np.inf
        return _pair_invariants(self.primitives, np.array([[self.base, distances.argmin()]]))[0]


class Matcher:
    """A page's primitives, made ready for any number of motifs."""

    def __init__(self, primitives: Primitives) -> None:
        self._primitives = primitives
        pairs = neighbour_pairs(primitives)
        self._pairs = pairs[primitives.chords[pairs[:, 0]] != 0]
        self._pair_tree = KDTree(_pair_invariants(primitives, self._pairs), balanced_tree=False)
        self._centroid_tree = KDTree(_as_xy(primitives.centroids))

    def copies(self, motif: Motif) -> np.ndarray:
        """Return a row of the page's primitives for each copy. Copies may share some, but not all."""
        count = len(motif.primitives)
        bases = self._bases(motif)
        if not len(bases):
            return np.zeros((0, count), int)
        poses = self._poses(motif, bases)
        found = np.zeros((len(poses[0]), 0), int)
        # Most poses fail at once, so the primitives are tried a few at a time, the furthest from the base first.
        centroids = motif.primitives.centroids
        waiting = np.argsort(-np.abs(centroids - centroids[motif.base]), kind="stable")
        while len(waiting) and len(found):
            batch = max(min(2 + 4 * found.shape[1], _BATCH // len(found)), 1)
            counterparts = self._counterparts(motif, waiting[:batch], *poses)
            fits = (counterparts >= 0).all(1)
            found = np.hstack([found, counterparts])[fits]
            poses = tuple(column[fits] for column in poses)
            waiting = waiting[batch:]
        rows = sorted({tuple(sorted(row)) for row in found.tolist()})
        return np.array(rows, int).reshape(-1, count)

    def _bases(self, motif: Motif) -> np.ndarray:
        page, own = self._primitives, motif.primitives
        if motif.anchor is None:
            bases = np.flatnonzero(page.styles == own.styles[motif.base])
            bases = bases if motif.is_round else bases[page.chords[bases] != 0]
        else:
            pairs = self._pair_tree.query_ball_point(motif.anchor, CONGRUENCE.pair_slack)
            bases = np.unique(self._pairs[pairs, 0])
        if motif.weight <= CONGRUENCE.plain_weight:
            scales = page.lengths[bases] / own.lengths[motif.base]
            bases = bases[np.abs(np.log(scales)) < np.log(CONGRUENCE.plain_scale)]
        return bases

    def _poses(self, motif: Motif, bases: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return each pose's place for the base's centroid, its turn with its scale, and whether it mirrors."""
        page, own = self._primitives, motif.primitives
        if motif.is_round:
            scales = page.lengths[bases] / own.lengths[motif.base]
            turns = np.outer(scales, np.tile([1, 1j, -1, -1j], 2))
        else:
            chord = own.chords[motif.base]
            turns = page.chords[bases, None] / np.array([chord, -chord, chord.conjugate(), -chord.conjugate()])
        count = turns.shape[1]
        return page.centroids[bases].repeat(count), turns.ravel(), np.tile(np.arange(count) >= count / 2, len(bases))

    def _counterparts(
        self, motif: Motif, rows: np.ndarray, places: np.ndarray, turns: np.ndarray, is_mirrored: np.ndarray
    ) -> np.ndarray:
        """For each pose, and each of the motif's `rows`, return the page's primitive that lies there, or -1."""
        page, own = self._primitives, motif.primitives
        points = _key_points(own)[rows] - own.centroids[motif.base]
        points = np.where(is_mirrored[:, None, None], points.conj(), points) * turns[:, None, None]
        points += places[:, None, None]
        scales = np.abs(turns)[:, None]
        slack = scales * (CONGRUENCE.slack_of_motif * motif.size + CONGRUENCE.slack_of_primitive * own.sizes[rows])

        first, second, centroids = np.moveaxis(points[..., None], 2, 0)
        distances, near = self._centroid_tree.query(
            _as_xy(centroids[..., 0]), _COINCIDENT, distance_upper_bound=slack.max()
        )
        near = np.minimum(near, len(page) - 1)  # the tree's number for none, whose distance is infinite
        starts, stops = page.tips[near, 0], page.tips[near, 1]
        forwards = np.maximum(np.abs(starts - first), np.abs(stops - second))
        backwards = np.maximum(np.abs(starts - second), np.abs(stops - first))
        length_errors = np.abs(page.lengths[near] - (scales * own.lengths[rows])[..., None]) / np.pi
        errors = np.maximum(np.maximum(distances, length_errors), np.minimum(forwards, backwards))
        errors[page.styles[near] != own.styles[rows, None]] = np.inf
        best = np.take_along_axis(near, errors.argmin(2)[..., None], 2)[..., 0]
        return np.where(errors.min(2) <= slack, best, -1)


def _key_points(primitives: Primitives) -> np.ndarray:
    return np.column_stack([primitives.tips, primitives.centroids])


def _as_xy(points: np.ndarray) -> np.ndarray:
    return np.stack([points.real, points.imag], -1)


def _pair_invariants(primitives: Primitives, pairs: np.ndarray) -> np.ndarray:
    """Describe the second of each pair as the first sees it, in a way that no pose changes."""
    first, second = pairs.T
    chords = primitives.chords[first]
    offsets = (primitives.centroids[second] - primitives.centroids[first]) / chords
    directions = primitives.chords[second] / chords
    ratios = primitives.lengths[second] / (primitives.lengths[first] + primitives.lengths[second])
    styles = _STYLE_DISTANCE * primitives.styles[pairs].astype(float)
    return np.column_stack([np.abs(_as_xy(offsets)), np.abs(_as_xy(directions)), ratios, styles])
