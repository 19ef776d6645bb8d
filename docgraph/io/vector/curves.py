"""Paths of straight lines and cubic Bezier curves, flattened into polylines."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from docgraph.core.runs import offsets_of, ranges

# What a path does at each of its points, numbered as in PDFium. A curve has three points: two controls and its end.
LINE, CURVE, MOVE = range(3)


@dataclass(frozen=True)
class _CurveSettings:
    degrees_per_piece: float = 10  # a circle's chords then stray by 0.4% of its radius
    # In pieces. Arcs of round angles, such as 45 or 90 degrees, then lie far from a step in the count,
    # so that a file's rounding cannot give two copies of one arc different counts.
    slack: float = 0.37
    min_leg: float = 0.02  # a shorter share of the control polygon has a direction that is only rounding


_SETTINGS = _CurveSettings()


@dataclass
class PathOutline:
    """A path as it is being read. Its points are complex numbers."""

    points: list[complex] = field(default_factory=list)
    verbs: list[int] = field(default_factory=list)
    _start: complex = 0
    _is_closed: bool = True

    @classmethod
    def through(cls, points: list[complex], *, is_closed: bool = False) -> PathOutline:
        if not points:
            return cls()
        outline = cls(points, [MOVE] + [LINE] * (len(points) - 1), points[0], _is_closed=False)
        if is_closed:
            outline.close()
        return outline

    def move_to(self, point: complex) -> None:
        self.points.append(point)
        self.verbs.append(MOVE)
        self._start = point
        self._is_closed = False

    def line_to(self, end: complex) -> None:
        self._reopen()
        self.points.append(end)
        self.verbs.append(LINE)

    def curve_to(self, first_control: complex, second_control: complex, end: complex) -> None:
        self._reopen()
        self.points += [first_control, second_control, end]
        self.verbs += [CURVE] * 3

    def quadratic_to(self, control: complex, end: complex) -> None:
        self._reopen()
        self.curve_to((self.points[-1] + 2 * control) / 3, (end + 2 * control) / 3, end)

    def close(self) -> None:
        if not self._is_closed:
            self.line_to(self._start)
            self._is_closed = True

    def _reopen(self) -> None:
        """What follows a closed subpath is a new one from the same start."""
        if self._is_closed:
            self.move_to(self._start)


class Subpaths(NamedTuple):
    points: np.ndarray
    offsets: np.ndarray
    sources: np.ndarray  # for each line, the place of its MOVE among the points that were flattened


def flatten(points: np.ndarray, verbs: np.ndarray) -> Subpaths:
    """Make a polyline of each subpath that has more than its MOVE. The first verb must be a MOVE.

    A curve is cut by its shape alone, so that its turned and rescaled copies give the same polyline.
    """
    curve_ends = np.flatnonzero(verbs == CURVE)[2::3]
    if not len(curve_ends):
        return _subpaths(points, np.flatnonzero(verbs == MOVE), np.arange(len(points)))
    controls = points[curve_ends[:, None] + np.arange(-3, 1)]
    pieces = _piece_counts(controls)

    counts = (verbs != CURVE).astype(np.int64)
    counts[curve_ends] = pieces
    starts = offsets_of(counts)
    flat = np.repeat(points, counts, axis=0)
    flat[ranges(starts[curve_ends], pieces)] = _points_along(controls, pieces)
    return _subpaths(flat, np.flatnonzero(verbs == MOVE), starts)


def _subpaths(flat: np.ndarray, moves: np.ndarray, starts: np.ndarray) -> Subpaths:
    """`starts` has the place in `flat` of each point of the path."""
    lengths = np.diff(np.append(starts[moves], [len(flat)]))
    is_drawn = lengths > 1
    return Subpaths(flat[np.repeat(is_drawn, lengths)], offsets_of(lengths[is_drawn]), moves[is_drawn])


def _piece_counts(controls: np.ndarray) -> np.ndarray:
    """A curve turns as far as its control polygon at most, and exactly as far unless it has an inflection."""
    legs = np.diff(controls[..., 0] + 1j * controls[..., 1], axis=1)
    lengths = np.abs(legs)
    is_short = lengths <= _SETTINGS.min_leg * lengths.sum(axis=1, keepdims=True)
    first, middle, last = legs.T
    middle = np.where(is_short[:, 1], first, middle)
    first = np.where(is_short[:, 0], middle, first)
    last = np.where(is_short[:, 2], middle, last)
    turning = np.abs(np.angle(middle * first.conj())) + np.abs(np.angle(last * middle.conj()))
    pieces = np.ceil(np.degrees(np.nan_to_num(turning)) / _SETTINGS.degrees_per_piece - _SETTINGS.slack)
    return np.maximum(pieces, 1).astype(np.int64)


def _points_along(controls: np.ndarray, pieces: np.ndarray) -> np.ndarray:
    """List the end of each piece of each curve."""
    t = ranges(np.ones_like(pieces), pieces) / np.repeat(pieces, pieces)
    weights = np.column_stack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return np.einsum("pc,pcx->px", weights, np.repeat(controls, pieces, axis=0))
