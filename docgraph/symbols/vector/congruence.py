"""Find every copy of a set of primitives on a page: moved, turned, mirrored or rescaled, and otherwise exact.

The order of drawing plays no part. One of a motif's long chords, its base, is laid on each primitive that has the same
neighbour. That fixes the pose, and then all its other primitives must be in their places.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from docgraph.core.primitives import PagePrimitives, Primitives

_STYLE_DISTANCE = 10  # keeps pairs of different styles apart among the invariants
_COINCIDENT = 4  # primitives that may share a centroid, as a circle does with the cross in it
_BATCH = 1000  # placed primitives that are looked up at a time, unless there are more poses than this


@dataclass(frozen=True)
class CongruenceSettings:
    """Files round their coordinates, and flatten a curve differently at each size. Near twins differ by more."""

    slack_of_motif: float = 0.012  # a point may stray by this share of the motif's size,
    slack_of_primitive: float = 0.025  # and by this share of its primitive's
    pair_slack: float = 0.08  # between the invariants of two pairs of primitives that may be the same
    neighbours: int = 7  # the nearest tips and centroids, whose primitives make pairs with a primitive
    bases: int = 6  # of a motif's longest chords, among which the rarest on a page is chosen
    base_share: float = 0.4  # of the longest chord, that such a chord has at least
    smallest: float = 0.001  # a copy's size, as a share of the page's longer side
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
    points = _as_xy(primitives.key_points.ravel())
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
        points = self.primitives.key_points.ravel()
        return float(max(2 * np.abs(points - points.mean()).max(), self.primitives.lengths.max() / np.pi))

    @cached_property
    def slack(self) -> np.ndarray:
        """How far the points of each primitive may stray."""
        return CONGRUENCE.slack_of_motif * self.size + CONGRUENCE.slack_of_primitive * self.primitives.sizes

    @cached_property
    def is_round(self) -> bool:
        """It has no chord that could give a direction, and is tried at right angles only."""
        return bool(np.abs(self.primitives.chords).max() < CONGRUENCE.shortest_base * self.size)

    @cached_property
    def bases(self) -> np.ndarray:
        """The primitives that can fix a pose: those with the longest chords, or else the largest circle."""
        if self.is_round:
            return np.array([self.primitives.lengths.argmax()])
        chords = np.abs(self.primitives.chords)
        longest = np.argsort(-chords, kind="stable")[: CONGRUENCE.bases]
        return longest[chords[longest] >= CONGRUENCE.base_share * chords.max()]

    @cached_property
    def anchors(self) -> np.ndarray | None:
        """The invariants of each base with its nearest neighbour, where these can narrow the search."""
        if self.is_round or len(self.primitives) == 1:
            return None
        points = self.primitives.key_points
        distances = np.abs(points[:, :, None] - points[self.bases, None, None]).min((2, 3))
        distances[np.arange(len(self.bases)), self.bases] = np.inf
        return _pair_invariants(self.primitives, np.column_stack([self.bases, distances.argmin(1)]))


class _Poses(NamedTuple):
    """Each field has an entry for each pose. The motif is mirrored first, if at all, and then turned and moved."""

    is_mirrored: np.ndarray
    turns: np.ndarray  # complex factors, which scale too
    shifts: np.ndarray

    def apply(self, points: np.ndarray) -> np.ndarray:
        """Return a row of the points for each pose."""
        return np.where(self.is_mirrored[:, None], points.conj(), points) * self.turns[:, None] + self.shifts[:, None]

    def where(self, is_kept: np.ndarray) -> _Poses:
        return _Poses(*(column[is_kept] for column in self))


class Matcher:
    """A page's primitives, made ready for any number of motifs."""

    def __init__(self, page: PagePrimitives) -> None:
        primitives = page.primitives
        self._primitives = primitives
        self._smallest = CONGRUENCE.smallest * page.size.max()
        pairs = neighbour_pairs(primitives)
        self._pairs = pairs[primitives.chords[pairs[:, 0]] != 0]
        self._pair_tree = KDTree(_pair_invariants(primitives, self._pairs), balanced_tree=False)
        self._centroid_tree = KDTree(_as_xy(primitives.centroids))

    def copies(self, motif: Motif) -> np.ndarray:
        """Return a row of the page's primitives for each copy. Copies may share some, but not all."""
        count = len(motif.primitives)
        base, places = self._places(motif)
        if not len(places):
            return np.zeros((0, count), int)
        poses = self._poses(motif, base, places)

        # Most poses fail at once, so the primitives are tried a few at a time, the furthest from the base first.
        centroids = motif.primitives.centroids
        waiting = np.argsort(-np.abs(centroids - centroids[base]), kind="stable")
        poses = poses.where(self._has_centroid(motif, waiting[0], poses))
        found = np.zeros((len(poses.turns), 0), int)
        while len(waiting) and len(found):
            batch = max(_BATCH // len(found), 1)
            counterparts = self._counterparts(motif, waiting[:batch], poses)
            fits = counterparts.min(1) >= 0
            found = np.hstack([found, counterparts])[fits]
            poses = poses.where(fits)
            waiting = waiting[batch:]
        rows = sorted({tuple(sorted(row)) for row in found.tolist()})
        return np.array(rows, int).reshape(-1, count)

    def _places(self, motif: Motif) -> tuple[int, np.ndarray]:
        """Choose the base that is rarest here, and list the page's primitives that it may be."""
        page = self._primitives
        own = motif.primitives
        if motif.anchors is None:
            base = motif.bases[0]
            places = np.flatnonzero((page.styles == own.styles[base]) & ((page.chords != 0) | motif.is_round))
        else:
            counts = self._pair_tree.query_ball_point(motif.anchors, CONGRUENCE.pair_slack, return_length=True)
            base = motif.bases[counts.argmin()]
            pairs = self._pair_tree.query_ball_point(motif.anchors[counts.argmin()], CONGRUENCE.pair_slack)
            places = np.unique(self._pairs[pairs, 0])
        scales = page.lengths[places] / own.lengths[base]
        fits = scales * motif.size >= self._smallest
        if motif.weight <= CONGRUENCE.plain_weight:
            fits &= np.abs(np.log(scales)) < np.log(CONGRUENCE.plain_scale)
        return base, places[fits]

    def _poses(self, motif: Motif, base: int, places: np.ndarray) -> _Poses:
        """List every way to lay the base on each of the places."""
        page = self._primitives
        own = motif.primitives
        if motif.is_round:
            turns = np.outer(page.lengths[places] / own.lengths[base], np.tile([1, 1j, -1, -1j], 2))
        else:
            chord = own.chords[base]
            turns = page.chords[places, None] / np.array([chord, -chord, chord.conjugate(), -chord.conjugate()])
        is_mirrored = np.arange(turns.shape[1]) >= turns.shape[1] / 2
        origins = np.where(is_mirrored, own.centroids[base].conjugate(), own.centroids[base])
        shifts = page.centroids[places, None] - turns * origins
        return _Poses(np.tile(is_mirrored, len(places)), turns.ravel(), shifts.ravel())

    def _has_centroid(self, motif: Motif, row: int, poses: _Poses) -> np.ndarray:
        """A quick test of each pose: some primitive's centroid lies where that of the motif's `row` does."""
        slack = np.abs(poses.turns) * motif.slack[row]
        centroids = _as_xy(poses.apply(motif.primitives.centroids[[row]])[:, 0])
        return self._centroid_tree.query(centroids, distance_upper_bound=slack.max())[0] <= slack

    def _counterparts(self, motif: Motif, rows: np.ndarray, poses: _Poses) -> np.ndarray:
        """For each pose, and each of the motif's `rows`, return the page's primitive that lies there, or -1."""
        page = self._primitives
        own = motif.primitives
        first, second, centroids = (poses.apply(points) for points in own.key_points[rows].T)
        scales = np.abs(poses.turns)[:, None]
        slack = scales * motif.slack[rows]
        distances, near = self._centroid_tree.query(_as_xy(centroids), _COINCIDENT, distance_upper_bound=slack.max())

        # Few centroids are near enough, and only their primitives are compared.
        pose, row, rank = np.nonzero(distances <= slack[..., None])
        found = near[pose, row, rank]
        tips = np.column_stack([first[pose, row], second[pose, row]])
        forwards = np.abs(page.tips[found] - tips).max(1, initial=0)
        backwards = np.abs(page.tips[found] - tips[:, ::-1]).max(1, initial=0)
        diameter_errors = np.abs(page.lengths[found] - scales[pose, 0] * own.lengths[rows[row]]) / np.pi
        errors = np.maximum(np.minimum(forwards, backwards), diameter_errors)
        fits = np.flatnonzero((errors <= slack[pose, row]) & (page.styles[found] == own.styles[rows[row]]))
        fits = fits[np.argsort(-errors[fits], kind="stable")]  # the best is written last
        counterparts = np.full(slack.shape, -1)
        counterparts[pose[fits], row[fits]] = found[fits]
        return counterparts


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
