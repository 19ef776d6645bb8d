"""Propose poses by laying the example over a page's ink, at its own size and at right angles.

Noise breaks a scan's strokes, and moves their joints. Its ink is still where it should be.
"""

from dataclasses import dataclass

import numpy as np

from docgraph.core.native import native
from docgraph.symbols.verdict import poses as affine
from docgraph.symbols.verdict.comparison import Comparison
from docgraph.symbols.verdict.page import look_up


@dataclass(frozen=True)
class OverlaySettings:
    probes: int = 20  # of the example's points, which must be on or beside ink
    blank_probes: int = 8  # of the pixels in and round its hull that are far from any of its ink
    blank: float = 1.6  # line widths from any stroke
    clear_of_letters: float = 3  # and from lettering, which differs between copies
    first_blank_probe: float = 4.5  # among the others; a blank one then follows every second of those
    samples: int = 60  # of the example's points, by which places that lie close together are compared
    least_on_ink: float = 0.7  # the share of those that must be right on ink
    cell: float = 3  # line widths: places so close are one
    max_pixels: int = 30_000  # at which the probes fit, for each turn
    misses: tuple[int, ...] = (0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 2)  # allowed after each probe; the last stays
    max_places: int = 3000  # for each turn; more would mean that the example fits nearly anywhere


OVERLAY = OverlaySettings()


def overlay_poses(comparison: Comparison) -> np.ndarray:
    """Try the example's first probe on each pixel of ink, and drop a place as soon as too many probes miss."""
    probes, wants_ink = _probes(comparison)
    page = comparison.page
    allowed = np.take(OVERLAY.misses, np.arange(len(probes) - 1), mode="clip").astype(np.int32)
    flags = wants_ink[1:].view(np.uint8)
    poses = []
    for linear in affine.QUARTER_TURNS * comparison.same_size:
        steps = ((probes[1:] - probes[0]) @ linear.T).astype(np.float32)
        places = native.overlay(page.inked_places, steps, flags, allowed, page.thickened_ink, page.sketch.ink)
        places = _best_in_each_cell(comparison, places, linear, probes[0])
        poses.append(affine.placed(np.tile(linear, (len(places), 1, 1)), probes[0], places))
    return np.vstack(poses)


def _best_in_each_cell(comparison: Comparison, places: np.ndarray, linear: np.ndarray, first: np.ndarray) -> np.ndarray:
    """Of places that lie close together, keep the one where most of the example is right on the ink."""
    example, page = comparison.example, comparison.page
    stride = 1 + len(example.sketch.points) // OVERLAY.samples
    places = places[: OVERLAY.max_pixels]
    samples = places[:, None] + (example.sketch.points[::stride] - first) @ linear.T
    is_ink = page.is_ink(samples)
    # The edge of a filled area lies just off the ink of a copy that came out a little thinner.
    is_edge = example.is_on_solid[::stride]
    is_ink[:, is_edge] = look_up(page.thickened_ink, samples[:, is_edge]) > 0
    on_ink = is_ink.mean(1)
    order = np.argsort(-on_ink, kind="stable")
    places = places[order[on_ink[order] > OVERLAY.least_on_ink]]
    cells = places // (OVERLAY.cell * comparison.page.sketch.line_width) @ np.array([1, 1j])
    return places[np.sort(np.unique(cells, return_index=True)[1])][: OVERLAY.max_places]


def _probes(comparison: Comparison) -> tuple[np.ndarray, np.ndarray]:
    """Return places in the example, and whether each is ink. The blank ones come among the others."""
    example = comparison.example
    line_width = example.sketch.line_width
    inked = _spread_out(example.sketch.points, OVERLAY.probes)
    is_blank = (example.context_distances > OVERLAY.blank * line_width) & (example.ink_distances > line_width)
    is_blank &= (example.hull_distances < line_width) & (
        example.letter_distances > OVERLAY.clear_of_letters * line_width
    )
    blank = _spread_out(np.argwhere(is_blank)[:, ::-1] + 0.5, OVERLAY.blank_probes)
    turns = np.append(np.arange(len(inked)), OVERLAY.first_blank_probe + 2 * np.arange(len(blank)))
    order = np.argsort(turns)
    return np.vstack([inked, blank])[order], order < len(inked)


def _spread_out(points: np.ndarray, count: int) -> np.ndarray:
    """Choose points one by one, each as far as can be from those before it, starting near the middle."""
    if not len(points):
        return points
    chosen = [int(np.hypot(*(points - points.mean(0)).T).argmin())]
    distances = np.full(len(points), np.inf)
    while len(chosen) < min(count, len(points)):
        distances = np.minimum(distances, np.hypot(*(points - points[chosen[-1]]).T))
        chosen.append(int(distances.argmax()))
    return points[chosen]
