"""What a box catches that is no part of its symbol: neighbours, and the wiring round it."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.core.sketch import Sketch
from docgraph.symbols.verdict.page import look_up
from docgraph.symbols.verdict.pieces import (
    PIECES,
    Piece,
    Role,
    depths_in,
    longer_side,
    meeting,
    points_of,
    set_aside,
    with_role,
)


@dataclass(frozen=True)
class StraySettings:
    """Lengths are in line widths, and shares are of the box's longer side, unless a comment says otherwise."""

    fragment: float = 0.4  # a share of a crop's largest part; a smaller one at its edge is a neighbour's
    shallow: float = 1.2  # a stroke that enters the box by less is a neighbour's
    rim: float = 0.28  # a share of the box's depth: a wire so near a side may only pass the end of a lead
    narrow: float = 0.6  # a box whose depth is below this share of its length has its own leads near its sides
    tip: float = 2  # a line so near a side of the box may pass a lead's tip
    passing: float = 12  # if it goes on so far both ways
    dashed: float = 0.55  # with ink on this share of its length
    dot: float = 0.9  # ink that lies deeper is a filled area
    largest_dot: float = 0.2  # a share: the radius of a junction dot, at most


STRAYS = StraySettings()


class _Dot(NamedTuple):
    centre: np.ndarray
    radius: float


def set_fragments_aside(pieces: list[Piece], sketch: Sketch, extent: np.ndarray) -> None:
    """Leave out the small, separate bits that a crop's edge cuts from captions and neighbours."""
    _, component_of, stats, _ = cv2.connectedComponentsWithStats(sketch.ink)
    corners = stats[:, :2]
    sides = stats[:, 2:4]
    is_at_edge = np.minimum(depths_in(extent, corners), depths_in(extent, corners + sides)) < 1
    is_fragment = is_at_edge & (sides.max(1) < STRAYS.fragment * sides[1:].max(initial=0))
    for piece in pieces:
        x, y = piece.points[len(piece.points) // 2].astype(int)
        if is_fragment[component_of[y, x]]:
            piece.role = Role.STRAY


def set_wiring_aside(pieces: list[Piece], sketch: Sketch, box: np.ndarray) -> None:
    """Leave out the ends of neighbours, junctions with their dots, wires that pass a lead's end, and crossing ones."""
    touch = PIECES.touch * sketch.line_width
    for dot in _dots(sketch, box):
        _set_junction_aside(with_role(pieces, Role.BODY), dot, box, touch)

    _set_neighbours_aside(pieces, sketch, box)

    kept = with_role(pieces, Role.BODY)
    set_aside([piece for piece in kept if any(piece.is_cut) and _passes_a_lead(piece, kept, box, touch)])
    kept = with_role(pieces, Role.BODY)
    set_aside([piece for piece in kept if _crosses_a_leads_tip(piece, kept, sketch, box)])
    _set_crossing_wires_aside(with_role(pieces, Role.BODY), touch)


def _set_neighbours_aside(pieces: list[Piece], sketch: Sketch, box: np.ndarray) -> None:
    """A stroke that hardly enters the box is a neighbour's, unless it ends square on the symbol, as a lead does."""
    shallow = min(STRAYS.shallow * sketch.line_width, STRAYS.largest_dot * longer_side(box))
    whole = [piece for piece in with_role(pieces, Role.BODY) if not any(piece.is_cut)]
    for stroke in {piece.stroke for piece in pieces if any(piece.is_cut)}:
        members = [piece for piece in pieces if piece.stroke == stroke]
        if np.ptp(points_of(members), axis=0).max() >= shallow:
            continue
        piece = members[0]
        met = meeting(whole, piece, -1 if piece.is_cut[0] else 0, PIECES.touch * sketch.line_width)
        is_lead = sketch.is_exact and len(members) == 1 and met and not any(map(piece.is_parallel_to, met))
        if not is_lead:  # on a scan, so short a piece has no clear direction
            set_aside(members)


def _dots(sketch: Sketch, box: np.ndarray) -> list[_Dot]:
    """Find the small, round filled areas in and beside the box."""
    margin = 4 * sketch.line_width
    left, top = np.maximum(box[:2] - margin, 0).astype(int)
    right, bottom = (box[2:] + margin).astype(int)
    depths = cv2.distanceTransform(sketch.ink[top:bottom, left:right], cv2.DIST_L2, 5)
    if not depths.size:
        return []
    count, area_of = cv2.connectedComponents((depths > STRAYS.dot * sketch.line_width + 0.5).view(np.uint8))
    dots = []
    for area in range(1, count):
        rows, columns = np.nonzero(area_of == area)
        radius = float(depths[rows, columns].max())
        is_round = max(np.ptp(rows), np.ptp(columns)) < 2 * radius
        if is_round and radius < STRAYS.largest_dot * longer_side(box) + 1:
            dots.append(_Dot(np.array([left + columns.mean(), top + rows.mean()]) + 0.5, radius))
    return dots


def _set_junction_aside(pieces: list[Piece], dot: _Dot, box: np.ndarray, touch: float) -> None:
    """A dot is the wiring's, if only upright wires meet in it, of which one at most stays in the box."""
    reach = dot.radius + 1.5 * touch + 1
    within = [piece for piece in pieces if np.hypot(*(piece.points - dot.centre).T).max() < reach]
    others = [piece for piece in pieces if piece not in within]
    arms = [piece for piece in others if np.hypot(*(piece.points - dot.centre).T).min() < reach]
    leaving = [arm for arm in arms if any(arm.is_cut)]
    is_cut = depths_in(box, dot.centre[None])[0] < dot.radius
    is_at_rim = depths_in(box, dot.centre[None])[0] < STRAYS.rim * longer_side(box)
    is_junction = all(arm.is_upright or arm.length < 4 * touch for arm in arms) and len(arms) - len(leaving) == 1
    is_junction &= len(leaving) > 1 or (is_at_rim and any(any(piece.is_cut) for piece in within + leaving))
    if is_cut or is_junction:
        set_aside(within + leaving if len(leaving) < len(arms) else within)


def _passes_a_lead(wire: Piece, pieces: list[Piece], box: np.ndarray, touch: float) -> bool:
    """Tell whether a piece runs close along a side of the box, which nothing else but a lead comes near."""
    across = int(np.abs(wire.direction).argmin())
    sides = box[2:] - box[:2]
    if sides[across] < STRAYS.narrow * sides[1 - across]:
        return False
    side = min(box[across], box[2 + across], key=lambda place: abs(place - wire.points[0, across]))
    depth = np.abs(wire.points[:, across] - side).max()
    if depth > STRAYS.rim * sides[across]:
        return False
    for piece in pieces:
        is_as_far_out = np.abs(piece.points[:, across] - side).min() < depth + touch
        is_lead = abs(piece.direction[across]) > np.cos(np.radians(PIECES.in_line_degrees))
        is_in_line = np.abs(wire.offsets(piece.points)).max() < 2 * touch
        if is_as_far_out and not is_lead and not is_in_line:
            return False
    return True


def _crosses_a_leads_tip(piece: Piece, pieces: list[Piece], sketch: Sketch, box: np.ndarray) -> bool:
    """Tell whether a piece belongs to a line, perhaps dashed, that passes along the box's side where one lead ends."""
    across = int(np.abs(piece.direction).argmin())
    along = 1 - across
    place = piece.points[:, across].mean()
    rim = STRAYS.tip * sketch.line_width
    sides = box[2:] - box[:2]
    is_at_short_side = sides[along] < sides[across] and np.abs(box[[across, 2 + across]] - place).min() < rim
    if not (piece.is_upright and is_at_short_side):
        return False
    near = [other for other in pieces if np.abs(other.points[:, across] - place).min() < rim]
    leads = [other for other in near if np.abs(other.points[:, across] - place).max() > 2 * rim]
    if len(leads) != 1 or not leads[0].is_upright:
        return False

    steps = np.arange(STRAYS.passing * sketch.line_width)
    probes = np.zeros((2, len(steps), 3, 2))
    probes[..., along] = np.array([box[along] - steps, box[2 + along] + steps])[..., None]
    probes[..., across] = place + np.array([-1, 0, 1])
    return bool((look_up(sketch.ink, probes).any(2).mean(1) > STRAYS.dashed).all())


def _set_crossing_wires_aside(pieces: list[Piece], touch: float) -> None:
    """Leave out the wires that run right through the box, but for one that the symbol sits on as its only leads."""
    entering = [piece for piece in pieces if any(piece.is_cut)]
    wires = []
    for piece in entering:
        in_line = [other for other in pieces if np.abs(piece.offsets(other.points)).max() < touch]
        along = np.sort(points_of([piece, *in_line]) @ piece.direction)
        if sum(sum(other.is_cut) for other in in_line) >= 2 and np.diff(along).max() < touch + 1:
            wires.append(in_line)
    in_wires = {piece for wire in wires for piece in wire}
    others = [piece for piece in pieces if piece not in in_wires]
    if not wires or not others:
        return

    if in_wires.issuperset(entering):
        points = points_of(others)
        middle = (points.min(0) + points.max(0)) / 2
        off_centre = [abs(max(wire, key=lambda piece: piece.length).offsets(middle)) for wire in wires]
        if min(off_centre) < np.ptp(points, axis=0).max() / 4:
            in_wires -= set(wires[int(np.argmin(off_centre))])
    set_aside(list(in_wires))
