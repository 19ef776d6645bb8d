"""The straight pieces of the strokes in a user's box."""

from dataclasses import dataclass
from enum import Enum, auto

import cv2
import numpy as np

from docgraph.core.sketch import Sketch


@dataclass(frozen=True)
class PieceSettings:
    """Lengths are in line widths, unless a comment says otherwise."""

    exact_bend: float = 0.1  # a vector stroke that strays further from its chord is cut in two
    traced_bend: float = 0.45  # the same for a traced one, which wobbles
    slack: float = 0.5  # a stroke may stand so far out of a tight box, and still be in it
    ring_slack: float = 0.25  # of the box's longer side: and a ring so far, as when the box follows a bold pen's middle
    touch: float = 0.6  # pieces whose ends are closer meet
    in_line_degrees: float = 12
    upright_degrees: float = 6


PIECES = PieceSettings()


class Role(Enum):
    BODY = auto()
    LEAD = auto()  # a copy has it, though of any length
    DETAIL = auto()  # it was taken for lettering; a copy that has it too is the better for it
    STRAY = auto()  # a copy may have it or not


@dataclass(eq=False)
class Piece:
    """A straight part of a stroke. A lead runs away from the body. `is_cut` says which ends go on beyond the box."""

    rows: np.ndarray  # of its points, in the sketch
    points: np.ndarray
    stroke: int
    is_cut: tuple[bool, bool]
    role: Role = Role.BODY

    @property
    def tips(self) -> np.ndarray:
        return self.points[[0, -1]]

    @property
    def length(self) -> float:
        return float(np.hypot(*(self.points[-1] - self.points[0])))

    @property
    def direction(self) -> np.ndarray:
        return (self.points[-1] - self.points[0]) / max(self.length, 1e-6)

    @property
    def is_upright(self) -> bool:
        """Whether it runs along one of the page's axes."""
        return bool(np.abs(self.direction).max() > np.cos(np.radians(PIECES.upright_degrees)))

    def is_parallel_to(self, other: Piece) -> bool:
        return bool(abs(self.direction @ other.direction) > np.cos(np.radians(PIECES.in_line_degrees)))

    def offsets(self, points: np.ndarray) -> np.ndarray:
        """Measure how far each point lies to one side of the straight line through this piece."""
        x, y = self.direction
        return (points - self.points.mean(0)) @ np.array([-y, x])

    def reverse(self) -> None:
        self.rows = self.rows[::-1]
        self.points = self.points[::-1]
        self.is_cut = self.is_cut[1], self.is_cut[0]

    def go_on_with(self, other: Piece) -> None:
        """Add a piece that starts or ends at this one's last point."""
        if np.hypot(*(other.tips - self.points[-1]).T).argmin():
            other.reverse()
        self.rows = np.append(self.rows, other.rows)
        self.points = np.vstack([self.points, other.points])
        self.is_cut = self.is_cut[0], other.is_cut[1]


def with_role(pieces: list[Piece], role: Role) -> list[Piece]:
    return [piece for piece in pieces if piece.role is role]


def set_aside(pieces: list[Piece]) -> None:
    for piece in pieces:
        piece.role = Role.STRAY


def points_of(pieces: list[Piece]) -> np.ndarray:
    return np.vstack([np.zeros((0, 2), np.float32), *(piece.points for piece in pieces)])


def meeting(pieces: list[Piece], piece: Piece, end: int, reach: float) -> list[Piece]:
    """Return the other pieces that end where this one does. `end` is 0 for its first point, and -1 for its last."""
    tips = np.array([(other.points[0], other.points[-1]) for other in pieces]).reshape(-1, 2, 2)
    is_near = (((tips - piece.points[end]) ** 2).sum(2) < reach**2).any(1)
    return [other for other, near in zip(pieces, is_near) if near and other is not piece]


def depths_in(box: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Measure each point's distance from the nearest side of a box. It is negative outside."""
    x, y = points.T
    return np.minimum(np.minimum(x - box[0], box[2] - x), np.minimum(y - box[1], box[3] - y))


def longer_side(box: np.ndarray) -> float:
    return float((box[2:] - box[:2]).max())


def pieces_in(sketch: Sketch, box: np.ndarray) -> list[Piece]:
    """Cut the strokes at the sides of `box`, which is in working pixels, and at their bends."""
    depths = depths_in(box, sketch.points)
    slack = PIECES.slack * sketch.line_width
    ring_slack = max(slack, PIECES.ring_slack * longer_side(box))
    pieces = []
    for stroke in np.unique(sketch.stroke_of[depths > -ring_slack]).tolist():
        rows = np.arange(sketch.offsets[stroke], sketch.offsets[stroke + 1])
        is_ring = sketch.ends[stroke, 0] == sketch.ends[stroke, 1] and _surrounds_middle(sketch.points[rows], box)
        is_whole = depths[rows].min() > -(ring_slack if is_ring else slack)
        inside = rows if is_whole else rows[depths[rows] > 0]
        for run in np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1):
            if len(run) > 1:
                pieces += _straight_pieces(sketch, stroke, run, (run[0] > rows[0], run[-1] < rows[-1]))
    return pieces


def _surrounds_middle(ring: np.ndarray, box: np.ndarray) -> bool:
    return cv2.pointPolygonTest(ring, ((box[:2] + box[2:]) / 2).tolist(), False) > 0


def _straight_pieces(sketch: Sketch, stroke: int, rows: np.ndarray, is_cut: tuple[bool, bool]) -> list[Piece]:
    points = sketch.points[rows]
    bend = (PIECES.exact_bend if sketch.is_exact else PIECES.traced_bend) * sketch.line_width
    polygon = cv2.approxPolyDP(points, bend, False).reshape(-1, 2)
    bends = np.union1d(((polygon[:, None] - points) ** 2).sum(2).argmin(1), [0, len(rows) - 1])
    pieces = []
    for first, last in zip(bends[:-1], bends[1:]):
        cut_ends = bool(is_cut[0] and first == 0), bool(is_cut[1] and last == len(rows) - 1)
        pieces.append(Piece(rows[first : last + 1], points[first : last + 1], stroke, cut_ends))
    return pieces
