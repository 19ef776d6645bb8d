"""From a place's flaws to one cost, which is 0 for a perfect copy, and about 1 for what is no longer the symbol."""

from dataclasses import dataclass

import numpy as np

from docgraph.symbols.verdict.comparison import Comparison
from docgraph.symbols.verdict.shortfall import ramp


@dataclass(frozen=True)
class CostSettings:
    """The cost of one unit of each flaw, which `comparison.py` describes.

    They were set on the benchmark's sheets and scans, where a third more or less of any one changes little.
    """

    missing: float = 8
    gap: float = 1.2
    fill: float = 1.5
    wording: float = 0.08  # enough to decide between two symbols of one shape, and too little to lose a copy
    detail: float = 0.25
    lettered: float = 0.8
    attached: float = 3
    attached_if_exact: float = 5  # between vector drawings, no stroke is noise
    inside: float = 1.5
    loose: float = 0.7
    leads: float = 0.9
    crossing: float = 0.3
    error: float = 0.2
    blot: tuple[float, float] = (0.42, 0.75)  # errors between which a place is only ink, with no line of its own
    short: float = 0.3
    stretch: float = 4
    free_stretch: float = 0.02  # which a fit's own error explains

    # A plain shape is found by chance at some size or angle, so there it must fit far better.
    other_size: float = 0.4
    slant: float = 0.18
    sizes: tuple[float, float] = (0.04, 0.19)  # logarithms between which a size comes to count as another
    plain: tuple[float, float] = (11, 6)  # radii of ink between which a symbol comes to count as plain
    tiny: tuple[float, float] = (5, 2.5)  # and line widths of radius, whatever its ink

    # The shares of these costs that are left where a symbol is drawn freely, in other proportions every time.
    free_pose: float = 0.3
    free_strokes: float = 0.6


COSTS = CostSettings()


def costs_of(flaws: np.ndarray, is_exact: np.ndarray | bool, ink: float, freedom: float = 0) -> np.ndarray:
    """`ink` is the length of the example's strokes in its radii, and `freedom` runs from 0 for a stencil to 1."""
    freedoms = np.where(is_exact, 0, freedom)
    pose_share = 1 - freedoms * (1 - COSTS.free_pose)
    stroke_share = 1 - freedoms * (1 - COSTS.free_strokes)

    damage = stroke_share * (COSTS.missing * flaws["missing"] + COSTS.gap * flaws["gap"])
    damage += np.where(is_exact, COSTS.attached_if_exact, COSTS.attached) * flaws["attached"]
    damage += ramp(flaws["error"], COSTS.blot)
    for name in ("fill", "lettered", "inside", "loose", "leads", "crossing"):
        damage += getattr(COSTS, name) * flaws[name]

    other_size = ramp(np.abs(flaws["scale"]), COSTS.sizes)
    plainness = np.maximum(pose_share * ramp(np.array(ink), COSTS.plain), ramp(flaws["size"], COSTS.tiny))
    suspicion = plainness * np.maximum(other_size, flaws["slant"])
    return (
        (1 + suspicion) * damage
        + (COSTS.error + suspicion) * flaws["error"]
        + COSTS.wording * flaws["wording"]
        + COSTS.detail * flaws["detail"]
        + (COSTS.short + suspicion) * flaws["short"]
        + pose_share * COSTS.stretch * np.maximum(flaws["stretch"] - COSTS.free_stretch, 0)
        + plainness * (COSTS.other_size * other_size + COSTS.slant * flaws["slant"])
    )


def costs_so_far(comparison: Comparison, flaws: np.ndarray) -> np.ndarray:
    """Cost one page's places as mildly as the other pages may yet show to be right."""
    if not comparison.example.has_own_size:
        flaws = flaws.copy()
        flaws["scale"] = 0
    return costs_of(flaws, comparison.is_exact, comparison.example.ink_in_radii, freedom=1)
