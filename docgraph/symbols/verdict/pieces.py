"""Divide what a user's box holds into the symbol's body, its leads, and whatever else happens to be there."""

from dataclasses import dataclass
from enum import Enum, auto

import cv2
import numpy as np

from docgraph.core.sketch import Sketch


@dataclass(frozen=True)
class PieceSettings:
    """Lengths are in line widths, and shares are of the box's longer side, unless a comment says otherwise."""

    exact_bend: float = 0.1  # a vector stroke that strays further from its chord is cut in two
    traced_bend: float = 0.45  # the same for a traced one, which wobbles
    slack: float = 0.5  # a stroke may stand so far out of a tight box, and still be in it
    touch: float = 0.6  # pieces whose ends are closer meet
    shortest_lead: float = 1.2  # a shorter piece that leaves the box is a neighbour's
    rim: float = 0.2  # a share: a wire that is this near a side of the box all along only passes by
    dot: float = 0.9  # ink that lies deeper is a filled area
    in_line_degrees: float = 12
    off_centre: float = 0.05  # a share: a loose stroke whose line passes this near the middle is a lead


PIECES = PieceSettings()


class Role(Enum):
    BODY = auto()
    LEAD = auto()  # a copy has it, though of any length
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
    def length(self) -> float:
        return float(np.hypot(*(self.points[-1] - self.points[0])))

    @property
    def direction(self) -> np.ndarray:
        return (self.points[-1] - self.points[0]) / max(self.length, 1e-6)

    def reverse(self) -> None:
        self.rows = self.rows[::-1]
        self.points = self.points[::-1]
        self.is_cut = self.is_cut[1], self.is_cut[0]


def divide(sketch: Sketch, box: np.ndarray) -> list[Piece]:
    """Cut the strokes in `box`, which is in working pixels, into pieces, and give each its role."""
    pieces = _pieces_in(sketch, box)
    _set_lettering_aside(pieces, sketch)
    _set_rim_aside(pieces, sketch, box)
    _set_crossing_wires_aside(pieces, sketch)
    _find_leads(pieces, sketch, box)
    if not any(piece.role is Role.BODY for piece in pieces):  # the symbol is nothing but leads
        for piece in _with_role(pieces, Role.LEAD) or pieces:
            piece.role = Role.BODY
    return pieces


def _with_role(pieces: list[Piece], *roles: Role) -> list[Piece]:
    return [piece for piece in pieces if piece.role in roles]


def _depths_in(box: np.ndarray, points: np.ndarray) -> np.ndarray:
    return np.minimum(points - box[:2], box[2:] - points).min(1)


def _pieces_in(sketch: Sketch, box: np.ndarray) -> list[Piece]:
    depths = _depths_in(box, sketch.points)
    slack = PIECES.slack * sketch.line_width
    pieces = []
    for stroke in np.unique(sketch.stroke_of[depths > -slack]).tolist():
        span = slice(sketch.offsets[stroke], sketch.offsets[stroke + 1])
        points = sketch.points[span]
        is_whole = depths[span].min() > -slack
        inside = np.flatnonzero(depths[span] > (-slack if is_whole else 0))
        for run in np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1):
            if len(run) < 2:
                continue
            corners = run[0] + _corners(points[run], sketch)
            for first, last in zip(corners[:-1], corners[1:]):
                is_cut = first == run[0] > 0, last == run[-1] < len(points) - 1
                rows = span.start + np.arange(first, last + 1)
                pieces.append(Piece(rows, sketch.points[rows], stroke, (bool(is_cut[0]), bool(is_cut[1]))))
    return pieces


def _corners(points: np.ndarray, sketch: Sketch) -> np.ndarray:
    """Return the places along a stroke at which a polygon that follows it turns, with both ends."""
    bend = (PIECES.exact_bend if sketch.is_exact else PIECES.traced_bend) * sketch.line_width
    polygon = cv2.approxPolyDP(points, bend, False).reshape(-1, 2)
    places = ((polygon[:, None] - points) ** 2).sum(2).argmin(1)
    return np.union1d(places, [0, len(points) - 1])


def _set_lettering_aside(pieces: list[Piece], sketch: Sketch) -> None:
    """A small symbol that stands free can pass for a letter, so lettering stays where there is little else."""
    letters = [piece for piece in pieces if sketch.lettering[piece.stroke]]
    graphics = [piece for piece in pieces if not sketch.lettering[piece.stroke]]
    has_body = any(not any(piece.is_cut) for piece in graphics)
    cut_strokes = {piece.stroke for piece in letters if any(piece.is_cut)}
    for piece in letters:
        if has_body or piece.stroke in cut_strokes:
            piece.role = Role.STRAY


def _set_rim_aside(pieces: list[Piece], sketch: Sketch, box: np.ndarray) -> None:
    """Leave out what a box catches at its rim: the ends of neighbours, wires along a side, and junction dots."""
    rim = PIECES.rim * (box[2:] - box[:2]).max()
    touch = PIECES.touch * sketch.line_width
    dots = _cut_dots(sketch, box)
    for piece in _with_role(pieces, Role.BODY):
        if any(np.hypot(*(piece.points - centre).T).max() < radius + 2 * touch for centre, radius in dots):
            piece.role = Role.STRAY

    # A curve is many short pieces, and one that leaves the box is a neighbour's all along.
    for stroke in {piece.stroke for piece in pieces if any(piece.is_cut)}:
        members = [piece for piece in pieces if piece.stroke == stroke]
        points = np.vstack([piece.points for piece in members])
        is_shallow = _depths_in(box, points).max() < min(rim, PIECES.shortest_lead * sketch.line_width)
        for piece in members:
            if is_shallow or (any(piece.is_cut) and _is_along_side(piece, box, rim)):
                piece.role = Role.STRAY


def _is_along_side(piece: Piece, box: np.ndarray, rim: float) -> bool:
    axis = int(np.abs(piece.direction).argmin())  # across the piece
    places = piece.points[:, axis]
    width = box[2 + axis] - box[axis]
    depth = np.minimum(places - box[axis], box[2 + axis] - places).max()
    return bool(depth < min(rim, width / 4))


def _cut_dots(sketch: Sketch, box: np.ndarray) -> list[tuple[np.ndarray, float]]:
    """Find the round filled areas that reach out of the box, as their centres and radii."""
    margin = 4 * sketch.line_width
    left, top = np.maximum(box[:2] - margin, 0).astype(int)
    right, bottom = (box[2:] + margin).astype(int)
    depths = cv2.distanceTransform(sketch.ink[top:bottom, left:right], cv2.DIST_L2, 5)
    count, area_of = cv2.connectedComponents((depths > PIECES.dot * sketch.line_width + 0.5).view(np.uint8))
    dots = []
    for area in range(1, count):
        rows, columns = np.nonzero(area_of == area)
        radius = float(depths[rows, columns].max())
        centre = np.array([left + columns.mean(), top + rows.mean()]) + 0.5
        is_round = max(np.ptp(rows), np.ptp(columns)) < 2 * radius
        is_small = radius < PIECES.rim * (box[2:] - box[:2]).max() + 1
        if is_round and is_small and _depths_in(box, centre[None])[0] < radius:
            dots.append((centre, radius))
    return dots


def _set_crossing_wires_aside(pieces: list[Piece], sketch: Sketch) -> None:
    """Leave out the wires that run right through the box, unless they are the symbol's only leads."""
    touch = PIECES.touch * sketch.line_width
    kept = _with_role(pieces, Role.BODY)
    entering = [piece for piece in kept if any(piece.is_cut)]
    wires = []
    for piece in entering:
        in_line = [other for other in kept if _offsets_from(piece, other.points).max() < touch]
        cut_ends = sum(sum(other.is_cut) for other in in_line)
        along = np.sort(np.vstack([other.points for other in in_line]) @ piece.direction)
        if cut_ends >= 2 and np.diff(along).max() < 2 * touch:
            wires.append(in_line)

    in_wires = {piece for wire in wires for piece in wire}
    others = [piece for piece in kept if piece not in in_wires]
    if not others:
        return
    has_other_leads = any(piece not in in_wires for piece in entering)
    points = np.vstack([piece.points for piece in others])
    middle = (points.min(0) + points.max(0)) / 2
    if not has_other_leads and wires:
        axis = min(wires, key=lambda wire: _offsets_from(max(wire, key=lambda p: p.length), middle[None])[0])
        in_wires -= set(axis)
    for piece in in_wires:
        piece.role = Role.STRAY


def _offsets_from(piece: Piece, points: np.ndarray) -> np.ndarray:
    """Measure how far each point lies from the straight line through a piece."""
    x, y = piece.direction
    return np.abs((points - piece.points.mean(0)) @ np.array([-y, x]))


def _find_leads(pieces: list[Piece], sketch: Sketch, box: np.ndarray) -> None:
    """A lead is a straight piece whose outer end leaves the box, or meets only strays, or is loose at the rim."""
    touch = PIECES.touch * sketch.line_width
    side = (box[2:] - box[:2]).max()
    kept = _with_role(pieces, Role.BODY)
    if not kept:
        return
    points = np.vstack([piece.points for piece in kept])
    extent = np.append(points.min(0), points.max(0))
    middle = (extent[:2] + extent[2:]) / 2

    def neighbours(piece: Piece, end: int) -> list[Piece]:
        tip = piece.points[end]
        return [other for other in kept if other is not piece and np.hypot(*(other.points[[0, -1]] - tip).T).min() < 2 * touch]

    for piece in kept:
        if piece.is_cut[0] or (not piece.is_cut[1] and np.hypot(*(piece.points[0] - middle)) > np.hypot(*(piece.points[-1] - middle))):
            piece.reverse()
        if piece.is_cut[1]:
            piece.role = Role.LEAD
            continue
        if neighbours(piece, -1) or piece.length < PIECES.shortest_lead * sketch.line_width:
            continue
        is_outermost = _depths_in(extent, piece.points[-1:] + piece.direction * touch)[0] < 0
        is_radial = _offsets_from(piece, middle[None])[0] < PIECES.off_centre * side + touch / 2
        is_half_a_bar = any(
            abs(other.direction @ piece.direction) > np.cos(np.radians(PIECES.in_line_degrees))
            and abs(other.length - piece.length) < 2 * touch
            for other in neighbours(piece, 0)
        )
        if is_outermost and is_radial and not is_half_a_bar:
            piece.role = Role.LEAD
