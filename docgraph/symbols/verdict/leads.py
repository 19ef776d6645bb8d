"""Divide what a user's box holds into the symbol's body, its leads, and whatever else happens to be there."""

from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.core.box import centres
from docgraph.core.sketch import Sketch
from docgraph.symbols.verdict.lettering import set_free_letters_aside, set_touching_letters_aside
from docgraph.symbols.verdict.necks import trimmed
from docgraph.symbols.verdict.pieces import (
    PIECES,
    Piece,
    Role,
    depths_in,
    longer_side,
    meeting,
    pieces_in,
    points_of,
    set_aside,
    with_role,
)
from docgraph.symbols.verdict.strays import set_fragments_aside, set_wiring_aside
from docgraph.symbols.verdict.words import with_words_only


@dataclass(frozen=True)
class LeadSettings:
    shortest: float = 1.2  # line widths, for a lead that ends loose
    off_centre: float = 0.05  # a share of the symbol's size, within which such a lead's line passes its middle
    wobble: float = 1.5  # pixels, by which a stub may stray from the line of the opposite lead
    crop_edge: float = 1.0  # line widths: a traced line stops so short of where a crop cut it off


LEADS = LeadSettings()


def divide(sketch: Sketch, box: np.ndarray, *, is_crop: bool = False) -> list[Piece]:
    """Cut the strokes in `box`, which is in working pixels, into pieces, and give each its role."""
    worded = sketch if is_crop else with_words_only(sketch)
    pieces = _divided(sketch, worded, box, is_crop=is_crop)
    inner = trimmed(box, pieces, sketch.line_width) if pieces and not is_crop else box
    return pieces if np.array_equal(inner, box) else _divided(sketch, worded, inner, is_crop=False)


def _divided(sketch: Sketch, worded: Sketch, box: np.ndarray, *, is_crop: bool) -> list[Piece]:
    pieces = pieces_in(sketch, box)
    if not pieces:
        return []
    if is_crop:
        _mark_cut_ends(pieces, sketch, box)
        set_fragments_aside(pieces, sketch, box)
    if not sketch.is_exact:
        set_free_letters_aside(pieces, sketch, box, worded.lettering)
    set_wiring_aside(pieces, sketch, box)
    if not sketch.is_exact:  # only now, since a junction dot would widen the symbol's outline
        set_touching_letters_aside(pieces, worded, box)
    _join_pieces_in_line(pieces, sketch)
    _find_leads(with_role(pieces, Role.BODY), sketch)
    if not sketch.is_exact:
        _find_stubs(pieces, sketch)

    if with_role(pieces, Role.BODY):
        _set_overshoots_aside(pieces, sketch)
        _set_passers_aside(pieces, sketch)
    else:  # the symbol is nothing but leads, or looks like wiring
        for piece in with_role(pieces, Role.LEAD) or pieces:
            piece.role = Role.BODY
    return pieces


def _mark_cut_ends(pieces: list[Piece], sketch: Sketch, extent: np.ndarray) -> None:
    """A loose end at a crop's edge was cut off there, unless the crop is tight all round."""
    reach = LEADS.crop_edge * sketch.line_width
    points = points_of(pieces)
    if np.append(points.min(0) - extent[:2], extent[2:] - points.max(0)).max() < reach:
        return
    for piece in pieces:
        is_at_edge = depths_in(extent, piece.tips + np.outer([-reach, reach], piece.direction)) < 0
        first = is_at_edge[0] and not meeting(pieces, piece, 0, sketch.line_width)
        last = is_at_edge[1] and not meeting(pieces, piece, -1, sketch.line_width)
        piece.is_cut = bool(first), bool(last)


def _join_pieces_in_line(pieces: list[Piece], sketch: Sketch) -> None:
    """Make one piece of two that go straight on, where only a stray came between them."""
    kept = with_role(pieces, Role.BODY)
    reach = (PIECES.touch if sketch.is_exact else 1) * sketch.line_width
    for piece in [piece for piece in kept if any(piece.is_cut) or piece.length > sketch.line_width]:
        for _ in range(2 if piece in kept else 0):
            piece.reverse()
            while len(others := meeting(kept, piece, -1, reach)) == 1:
                [other] = others
                if other.stroke == piece.stroke or not piece.is_parallel_to(other):
                    break
                piece.go_on_with(other)
                pieces.remove(other)
                kept.remove(other)


def _find_leads(pieces: list[Piece], sketch: Sketch) -> None:
    """A lead is a straight piece that leaves the box, or that points away from the symbol and ends loose."""
    if not pieces:
        return
    points = points_of(pieces)
    extent = np.append(points.min(0), points.max(0))
    for piece in pieces:
        first, last = np.hypot(*(piece.tips - centres(extent)).T)
        if piece.is_cut[0] or (not piece.is_cut[1] and first > last):
            piece.reverse()
        if piece.is_cut[1] or (piece.is_upright and _is_loose_lead(piece, pieces, extent, sketch.line_width)):
            piece.role = Role.LEAD


def _find_stubs(pieces: list[Piece], sketch: Sketch) -> None:
    """A lead that soon ends in a junction dot is too short to show its direction, but lies in line with another."""
    touch = PIECES.touch * sketch.line_width
    body, leads, strays = (with_role(pieces, role) for role in (Role.BODY, Role.LEAD, Role.STRAY))
    for piece in body:
        is_in_line = any(np.abs(lead.offsets(piece.tips)).max() < LEADS.wobble for lead in leads)
        if is_in_line and meeting(strays, piece, -1, touch) and not meeting(body + leads, piece, -1, touch):
            piece.role = Role.LEAD


def _is_loose_lead(piece: Piece, pieces: list[Piece], extent: np.ndarray, line_width: float) -> bool:
    touch = PIECES.touch * line_width
    middle = centres(extent)
    is_outermost = depths_in(extent, piece.points[-1:] + piece.direction * touch)[0] < 0
    is_radial = abs(piece.offsets(middle)) < LEADS.off_centre * longer_side(extent) + touch / 2
    is_long = piece.length > LEADS.shortest * line_width
    if not (is_outermost and is_radial and is_long) or meeting(pieces, piece, -1, 2 * touch):
        return False
    at_root = meeting(pieces, piece, 0, 2 * touch)
    if not at_root:
        return bool((piece.points[0] - middle) @ piece.direction > 0)  # and not a bar that stands free
    other_halves = [other for other in at_root if abs(other.length - piece.length) < 2 * touch]
    return not any(piece.is_parallel_to(other) for other in other_halves)


def _set_overshoots_aside(pieces: list[Piece], sketch: Sketch) -> None:
    """A wire is often drawn on into an outline, as far as the symbol's middle."""
    touch = PIECES.touch * sketch.line_width
    body = with_role(pieces, Role.BODY)
    for lead in with_role(pieces, Role.LEAD):
        on_axis = [piece for piece in body if np.abs(lead.offsets(piece.points)).max() < touch / 2]
        others = [piece for piece in body if piece not in on_axis]
        points = points_of(on_axis)
        depths = np.sort((lead.points[0] - points) @ lead.direction)
        breaks = np.flatnonzero(np.diff(depths, prepend=0) > touch)
        depth = depths[: breaks[0] if len(breaks) else None].max(initial=0)
        tip = lead.points[0] - depth * lead.direction
        if not others or np.hypot(*(points_of(others) - tip).T).min() < touch:
            continue
        if cv2.pointPolygonTest(cv2.convexHull(points_of(others)), tip.tolist(), True) > touch:
            reaches = [((lead.points[0] - piece.tips) @ lead.direction).max() for piece in on_axis]
            set_aside([piece for piece, reach in zip(on_axis, reaches) if reach <= depth + touch / 20])


def _set_passers_aside(pieces: list[Piece], sketch: Sketch) -> None:
    """What enters the box is a lead only if it ends there, and points at the body. A wall that passes is none."""
    body = points_of(with_role(pieces, Role.BODY))
    for lead in with_role(pieces, Role.LEAD):
        offsets = lead.offsets(body)
        if offsets.min() > sketch.line_width or offsets.max() < -sketch.line_width or all(lead.is_cut):
            lead.role = Role.STRAY
