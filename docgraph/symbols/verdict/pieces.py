"""Divide what a user's box holds into the symbol's body, its leads, and whatever else happens to be there."""

from dataclasses import dataclass
from enum import Enum, auto

import cv2
import numpy as np

from docgraph.core.box import centres
from docgraph.core.sketch import Sketch


@dataclass(frozen=True)
class PieceSettings:
    """Lengths are in line widths, and shares are of the box's longer side, unless a comment says otherwise."""

    exact_bend: float = 0.1  # a vector stroke that strays further from its chord is cut in two
    traced_bend: float = 0.45  # the same for a traced one, which wobbles
    slack: float = 0.5  # a stroke may stand so far out of a tight box, and still be in it
    crop_edge: float = 1.0  # a traced line stops so short of where a crop cut it off
    fragment: float = 0.4  # a share of a crop's largest part; a smaller one at its edge is a neighbour's
    touch: float = 0.6  # pieces whose ends are closer meet
    shortest_lead: float = 1.2  # a shorter piece that leaves the box is a neighbour's
    rim: float = 0.2  # a share: a wire that is this near a side of the box all along only passes by
    squat: float = 0.6  # a box whose shorter side is below this share of its longer one is narrow
    shaved: float = 0.25  # a share: a ring may stand so far out of the box, as when that follows a bold pen's middle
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
    def tips(self) -> np.ndarray:
        return self.points[[0, -1]]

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

    def go_on_with(self, other: "Piece") -> None:
        """Add a piece that starts or ends at this one's last point."""
        if np.hypot(*(other.tips - self.points[-1]).T).argmin():
            other.reverse()
        self.rows = np.append(self.rows, other.rows)
        self.points = np.vstack([self.points, other.points])
        self.is_cut = self.is_cut[0], other.is_cut[1]


def divide(sketch: Sketch, box: np.ndarray, *, is_crop: bool = False) -> list[Piece]:
    """Cut the strokes in `box`, which is in working pixels, into pieces, and give each its role."""
    pieces = _pieces_in(sketch, box)
    if is_crop:
        _mark_cut_ends(pieces, sketch, box)
        _set_fragments_aside(pieces, sketch, box)
    _set_lettering_aside(pieces, sketch)
    _set_rim_aside(pieces, sketch, box)
    _set_crossing_wires_aside(pieces, sketch)
    _join_pieces_in_line(pieces, sketch)
    _find_leads(pieces, sketch)
    _set_overshoots_aside(pieces, sketch)
    _set_passers_aside(pieces, sketch)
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
    ring_slack = PIECES.shaved * (box[2:] - box[:2]).max()
    for stroke in np.unique(sketch.stroke_of[depths > -max(slack, ring_slack)]).tolist():
        span = slice(sketch.offsets[stroke], sketch.offsets[stroke + 1])
        points = sketch.points[span]
        is_whole = depths[span].min() > -slack
        if sketch.ends[stroke, 0] == sketch.ends[stroke, 1] and _surrounds_middle(points, box):
            is_whole |= depths[span].min() > -ring_slack
        inside = np.flatnonzero(is_whole | (depths[span] > 0))
        for run in np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1):
            if len(run) < 2:
                continue
            corners = run[0] + _corners(points[run], sketch)
            for first, last in zip(corners[:-1], corners[1:]):
                is_cut = first == run[0] > 0, last == run[-1] < len(points) - 1
                rows = span.start + np.arange(first, last + 1)
                pieces.append(Piece(rows, sketch.points[rows], stroke, (bool(is_cut[0]), bool(is_cut[1]))))
    return pieces


def _surrounds_middle(ring: np.ndarray, box: np.ndarray) -> bool:
    return cv2.pointPolygonTest(ring, ((box[:2] + box[2:]) / 2).tolist(), False) > 0


def _corners(points: np.ndarray, sketch: Sketch) -> np.ndarray:
    """Return the places along a stroke at which a polygon that follows it turns, with both ends."""
    bend = (PIECES.exact_bend if sketch.is_exact else PIECES.traced_bend) * sketch.line_width
    polygon = cv2.approxPolyDP(points, bend, False).reshape(-1, 2)
    places = ((polygon[:, None] - points) ** 2).sum(2).argmin(1)
    return np.union1d(places, [0, len(points) - 1])


def _mark_cut_ends(pieces: list[Piece], sketch: Sketch, box: np.ndarray) -> None:
    """A loose end at a crop's edge was cut off there, unless the crop is tight and it is one end of a bar."""
    reach = PIECES.crop_edge * sketch.line_width
    if not pieces:
        return
    points = np.vstack([piece.points for piece in pieces])
    margins = np.append(points.min(0) - box[:2], box[2:] - points.max(0))
    if margins.max() < reach:  # the crop is tight all round, so only the look of a piece can make it a lead
        return
    for piece in pieces:
        is_at_edge = _depths_in(box, piece.tips + np.array([[-1], [1]]) * piece.direction * reach) < 0
        is_loose = [not _meeting(pieces, piece, end, sketch.line_width) for end in (0, -1)]
        first, last = (is_at_edge & is_loose).tolist()
        piece.is_cut = first, last


def _set_fragments_aside(pieces: list[Piece], sketch: Sketch, box: np.ndarray) -> None:
    """Leave out the small, separate bits that a crop's edge cuts from captions and neighbours."""
    _, component_of, stats, _ = cv2.connectedComponentsWithStats(sketch.ink)
    corners = stats[:, :2]
    sides = stats[:, 2:4]
    is_at_edge = np.minimum(_depths_in(box, corners), _depths_in(box, corners + sides)) < 1
    is_small = sides.max(1) < PIECES.fragment * sides[1:].max(initial=0)
    for piece in pieces:
        x, y = piece.points[len(piece.points) // 2].astype(int)
        if (is_at_edge & is_small)[component_of[y, x]]:
            piece.role = Role.STRAY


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

    # A curve is many short pieces, and one that hardly enters the box is a neighbour's all along.
    for stroke in {piece.stroke for piece in pieces if any(piece.is_cut)}:
        members = [piece for piece in pieces if piece.stroke == stroke]
        points = np.vstack([piece.points for piece in members])
        if np.ptp(points, axis=0).max() < min(rim, PIECES.shortest_lead * sketch.line_width):
            for piece in members:
                piece.role = Role.STRAY

    kept = _with_role(pieces, Role.BODY)
    for piece in kept:
        if any(piece.is_cut) and _is_wire_at_lead_end(piece, kept, box, touch):
            piece.role = Role.STRAY


def _is_wire_at_lead_end(wire: Piece, pieces: list[Piece], box: np.ndarray, touch: float) -> bool:
    """Tell whether a piece runs close along a side of the box, which nothing else but a lead comes near."""
    across = int(np.abs(wire.direction).argmin())
    sides = box[2:] - box[:2]
    if sides[across] < PIECES.squat * sides[1 - across]:  # a long, narrow symbol has its own leads near its sides
        return False
    side = min(box[across], box[2 + across], key=lambda place: abs(place - wire.points[0, across]))
    depth = np.abs(wire.points[:, across] - side).max()
    if depth > PIECES.rim * sides[across]:
        return False
    for piece in pieces:
        is_as_far_out = np.abs(piece.points[:, across] - side).min() < depth + touch
        is_lead = abs(piece.direction[across]) > np.cos(np.radians(PIECES.in_line_degrees))
        is_in_line = _offsets_from(wire, piece.points).max() < 2 * touch
        if is_as_far_out and not is_lead and not is_in_line:
            return False
    return True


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
        if cut_ends >= 2 and np.diff(along).max() < touch + 1:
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


def _set_passers_aside(pieces: list[Piece], sketch: Sketch) -> None:
    """What enters the box is a lead only if it ends there, and points at the body. A wall that passes is none."""
    body = _with_role(pieces, Role.BODY)
    if not body:
        return
    points = np.vstack([piece.points for piece in body])
    for lead in _with_role(pieces, Role.LEAD):
        x, y = lead.direction
        sides = (points - lead.points[0]) @ np.array([-y, x])
        misses_body = sides.min() > sketch.line_width or sides.max() < -sketch.line_width
        if misses_body or all(lead.is_cut):
            lead.role = Role.STRAY


def _set_overshoots_aside(pieces: list[Piece], sketch: Sketch) -> None:
    """A wire is often drawn on into an outline, as far as the symbol's middle."""
    touch = PIECES.touch * sketch.line_width
    body = _with_role(pieces, Role.BODY)
    for lead in _with_role(pieces, Role.LEAD):
        for piece in _meeting(body, lead, 0, touch):
            inner_end = int((piece.tips @ lead.direction).argmin())
            others = [other.points for other in body if other is not piece]
            if others and _are_in_line(lead, piece) and not _meeting(body, piece, -inner_end, 2 * touch):
                depth = cv2.pointPolygonTest(cv2.convexHull(np.vstack(others)), piece.tips[inner_end].tolist(), True)
                if depth > touch:
                    piece.role = Role.STRAY


def _offsets_from(piece: Piece, points: np.ndarray) -> np.ndarray:
    """Measure how far each point lies from the straight line through a piece."""
    x, y = piece.direction
    return np.abs((points - piece.points.mean(0)) @ np.array([-y, x]))


def _meeting(pieces: list[Piece], piece: Piece, end: int, touch: float) -> list[Piece]:
    """Return the other pieces that end where this one does."""
    tip = piece.points[end]
    return [other for other in pieces if other is not piece and np.hypot(*(other.tips - tip).T).min() < touch]


def _are_in_line(first: Piece, second: Piece) -> bool:
    return bool(abs(first.direction @ second.direction) > np.cos(np.radians(PIECES.in_line_degrees)))


def _join_pieces_in_line(pieces: list[Piece], sketch: Sketch) -> None:
    """Make one piece of two that go straight on, where only a stray came between them."""
    kept = _with_role(pieces, Role.BODY)
    waiting = list(kept)
    while waiting:
        piece = waiting.pop()
        for _ in range(2):
            piece.reverse()
            others = _meeting(kept, piece, -1, PIECES.touch * sketch.line_width)
            if len(others) == 1 and others[0].stroke != piece.stroke and _are_in_line(piece, others[0]):
                piece.go_on_with(others[0])
                for collection in (pieces, kept, waiting):
                    if others[0] in collection:
                        collection.remove(others[0])
                waiting.append(piece)
                break


def _find_leads(pieces: list[Piece], sketch: Sketch) -> None:
    """A lead is a straight piece that leaves the box, or that points away from the symbol and ends loose."""
    kept = _with_role(pieces, Role.BODY)
    if not kept:
        return
    points = np.vstack([piece.points for piece in kept])
    extent = np.append(points.min(0), points.max(0))
    for piece in kept:
        from_middle = np.hypot(*(piece.tips - centres(extent)).T)
        if piece.is_cut[0] or (not piece.is_cut[1] and from_middle[0] > from_middle[1]):
            piece.reverse()
        is_upright = np.abs(piece.direction).max() > np.cos(np.radians(PIECES.in_line_degrees / 2))
        if piece.is_cut[1] or (is_upright and _is_loose_lead(piece, kept, extent, sketch.line_width)):
            piece.role = Role.LEAD


def _is_loose_lead(piece: Piece, pieces: list[Piece], extent: np.ndarray, line_width: float) -> bool:
    touch = PIECES.touch * line_width
    middle = centres(extent)
    is_outermost = _depths_in(extent, piece.points[-1:] + piece.direction * touch)[0] < 0
    is_radial = (
        _offsets_from(piece, middle[None])[0]
        < PIECES.off_centre * np.ptp(extent.reshape(2, 2), axis=0).max() + touch / 2
    )
    is_long = piece.length > PIECES.shortest_lead * line_width
    if not (is_outermost and is_radial and is_long) or _meeting(pieces, piece, -1, 2 * touch):
        return False
    at_root = _meeting(pieces, piece, 0, 2 * touch)
    if not at_root:
        return bool((piece.points[0] - middle) @ piece.direction > 0)  # and not a bar that stands free
    is_half_a_bar = any(
        _are_in_line(piece, other) and abs(other.length - piece.length) < 2 * touch for other in at_root
    )
    return not is_half_a_bar
