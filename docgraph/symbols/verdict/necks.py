"""What hangs on the far end of a lead, and goes on beyond the box, belongs to the wiring or to a neighbour."""

from dataclasses import dataclass

import numpy as np

from docgraph.core.box import centres
from docgraph.symbols.verdict.pieces import Piece, Role, points_of, with_role


@dataclass(frozen=True)
class NeckSettings:
    """A neck is a stretch of the box in which a lead runs alone. Lengths are in line widths, shares are of the box."""

    width: float = 1.0
    length: float = 2.0
    rim: float = 0.25  # a share: a neck starts no further from the side
    off_centre: float = 0.15  # a share
    least_body: float = 3.0  # its width, beyond the neck
    pole: float = 8.0  # so long a piece, between two leads, is another pole of the symbol


NECKS = NeckSettings()


def trimmed(box: np.ndarray, pieces: list[Piece], line_width: float) -> np.ndarray:
    """Move each side of a box in to a neck, if something before that neck was wrongly taken for the body."""
    depths = [_depth_to_trim(box, side, pieces, line_width) for side in range(4)]
    return box + np.multiply(depths, [1, 1, -1, -1])


def _depth_to_trim(box: np.ndarray, side: int, pieces: list[Piece], line_width: float) -> float:
    along, across = side % 2, 1 - side % 2
    sides = box[2:] - box[:2]
    kept = with_role(pieces, Role.BODY) + with_role(pieces, Role.LEAD)
    points = points_of(kept)
    depths = np.abs(points[:, along] - box[side])
    runs_inwards = [piece.is_upright and np.abs(piece.direction).argmax() == along for piece in kept]
    is_on_lead = np.repeat(runs_inwards, [len(piece.points) for piece in kept])

    for start in np.arange(1, NECKS.rim * sides[along]):
        in_neck = (depths >= start) & (depths < start + NECKS.length * line_width)
        places = points[in_neck, across]
        if not in_neck.any() or not is_on_lead[in_neck].all() or np.ptp(places) > NECKS.width * line_width:
            continue
        is_central = abs(places.mean() - centres(box)[across]) < NECKS.off_centre * sides[across]
        has_body = np.ptp(points[depths >= start, across]) > NECKS.least_body * line_width
        outer = [piece for piece in pieces if np.abs(piece.points[:, along] - box[side]).max() < start + line_width]
        beside = [piece for piece in outer if np.abs(piece.points[:, across] - places.mean()).max() > line_width / 2]
        reaches_rim = (np.abs(points_of(with_role(pieces, Role.BODY))[:, along] - box[side]) < start).any()
        if is_central and has_body and reaches_rim and _are_foreign(beside, line_width):
            return start + line_width / 2
    return 0


def _are_foreign(pieces: list[Piece], line_width: float) -> bool:
    is_pole = sum(lead.is_upright for lead in with_role(pieces, Role.LEAD)) > 1
    is_pole &= any(piece.length > NECKS.pole * line_width for piece in with_role(pieces, Role.BODY))
    return any(any(piece.is_cut) for piece in pieces) and not is_pole
