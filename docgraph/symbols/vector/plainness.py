"""Tell the motifs that recur in every drawing and are no symbols: junction dots, bits of wire, and hatching."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from docgraph.core.primitives import SOLID, Primitives
from docgraph.symbols.vector.congruence import Motif


@dataclass(frozen=True)
class PlainnessSettings:
    touch: float = 0.02  # a share of the motif's size, within which two points are one
    stem_gap: float = 0.06  # likewise, by which a stem may stop short of a plate, whose bold pen hides the gap
    alignment: float = 0.995  # the mean resultant length of directions that count as one
    sliver: float = 12  # a square figure that is so many times as long as it is wide is a line
    solid_sliver: float = 3  # likewise, where it is all solid
    plate_gap: float = 0.45  # a share of their length, within which two lines are plates and no neighbouring pins
    max_bends: int = 2  # a wire that is not square, such as the entry to a bus, has no more
    max_wires: int = 24  # a motif with more lines is not examined


PLAINNESS = PlainnessSettings()


def is_clutter(motif: Motif) -> bool:
    """Tell whether a motif is a lone arc, a sliver, or wiring with or without its dots."""
    primitives = motif.primitives
    is_ring = primitives.is_curved & (np.abs(primitives.chords) < PLAINNESS.touch * primitives.lengths)
    if len(primitives) == 1 and primitives.is_curved[0] and not is_ring[0]:
        return bool(np.abs(primitives.chords[0]) > primitives.lengths[0] / 2)
    if _is_sliver(primitives):
        return True
    lines = primitives[~(is_ring & (primitives.styles & SOLID > 0))]
    if lines.is_curved.any():
        return False
    if len(lines) < 2 or _are_aligned(lines, 2):
        return not are_plates(motif)
    return len(lines) <= PLAINNESS.max_wires and _is_wiring(lines, motif.size)


def are_plates(motif: Motif) -> bool:
    """Tell whether a motif is two equal lines that face each other closely, as a flange's or a capacitor's do."""
    lines = motif.primitives
    if len(lines) != 2 or lines.is_curved.any() or not _are_aligned(lines, 2):
        return False
    offset = (lines.centroids[1] - lines.centroids[0]) / lines.chords[0]
    are_level = max(abs(offset.real), abs(lines.lengths[1] / lines.lengths[0] - 1)) < PLAINNESS.touch
    return bool(are_level and abs(offset.imag) < PLAINNESS.plate_gap)


def is_outline(motif: Motif) -> bool:
    """Tell whether a motif is one closed line and no more."""
    meeting = _meeting_tips(motif.primitives, PLAINNESS.touch * motif.size)
    return bool((meeting.sum(1) == 2).all()) and _count_parts(meeting) == 1


def is_rectangle(motif: Motif) -> bool:
    lines = motif.primitives
    return len(lines) == 4 and not lines.is_curved.any() and _are_aligned(lines, 4) and is_outline(motif)


def _is_sliver(lines: Primitives) -> bool:
    """Tell a strip of a solid area, or a bold line that is drawn as its outline."""
    if lines.is_curved.any() or not _are_aligned(lines, 4):
        return False
    direction = lines.chords[0] / lines.lengths[0]
    tips = lines.tips / direction
    width, length = sorted([np.ptp(tips.real), np.ptp(tips.imag)])
    is_solid = (lines.styles & SOLID > 0).all()
    return bool(length > width * (PLAINNESS.solid_sliver if is_solid else PLAINNESS.sliver))


def _are_aligned(lines: Primitives, directions: int) -> bool:
    """Tell whether the lines are parallel, with 2 `directions`, or at right angles, with 4."""
    return bool(np.abs(np.exp(1j * directions * np.angle(lines.chords)).mean()) > PLAINNESS.alignment)


def _meeting_tips(lines: Primitives, touch: float) -> np.ndarray:
    tips = lines.tips.ravel()
    return np.abs(tips[:, None] - tips) <= touch


def _count_parts(meeting: np.ndarray) -> int:
    """Count the sets of lines that are joined end to end."""
    count = len(meeting) // 2
    return int(connected_components(meeting.reshape(count, 2, count, 2).any((1, 3)), directed=False)[0])


def _is_wiring(lines: Primitives, size: float) -> bool:
    """Wires meet end to end and enclose nothing. A stem that ends on a plate, as a capacitor's does, is no wire."""
    touch = PLAINNESS.touch * size
    meeting = _meeting_tips(lines, touch)
    n_joints, joint_of = connected_components(meeting, directed=False)
    n_parts = _count_parts(meeting)
    if n_joints - n_parts != len(lines):  # there is a loop
        return False
    if not _are_aligned(lines, 4):
        return n_parts == 1 and np.bincount(joint_of).max() <= 2 and len(lines) <= PLAINNESS.max_bends + 1
    along = (lines.tips.ravel()[:, None] - lines.tips[:, 0]) / lines.chords * lines.lengths
    is_beside = np.abs(along.imag) <= PLAINNESS.stem_gap * size
    ends_on_line = is_beside & (along.real > touch) & (along.real < lines.lengths - touch)
    is_cross = len(lines) == 2 and np.abs(np.diff(lines.centroids))[0] <= touch
    return not (ends_on_line.any() or is_cross)
