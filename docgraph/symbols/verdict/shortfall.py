"""What places lack of an example, and how far their poses are from the plainest."""

from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.symbols.verdict.comparison import FLAWS, Comparison
from docgraph.symbols.verdict.page import SearchedPage, look_up
from docgraph.symbols.verdict.poses import moved, stretches_of, turns_of


@dataclass(frozen=True)
class ShortfallSettings:
    samples: int = 150  # of the example's points
    lost: tuple[float, float] = (0.7, 1.5)  # tolerances between which a point goes from found to missing
    lengthways: float = 0.6  # pixels along a line that cost nothing, as its points lie a pixel apart
    on_ink: float = 0.1  # what a missing point counts where ink covers it, as in a blot or under a junction dot
    solid_error: float = 0.3  # tolerances: the most that the edge of a filled area counts as straying
    gap: float = 0.25  # radii: the stretch over which the worst gap is measured
    min_gap: float = 5  # pixels
    detail: tuple[float, float] = (0.25, 0.8)  # shares between which the details come to count as absent
    probes: int = 40  # pixels of each filled or blank area
    hollow: tuple[float, float] = (0.15, 0.55)  # shares of a filled area between which it comes to count as blank
    filled: tuple[float, float] = (0.7, 1.0)  # and the other way round; a wire or a word covers some of a blank one
    clear_solid: int = 6  # pixels: a smaller area counts for less, as blur alone can change it
    clear_face: int = 16
    slant: tuple[float, float] = (0.07, 0.3)  # sines of twice the angle: a scan lies up to 2 degrees askew


SHORTFALL = ShortfallSettings()


def ramp(values: np.ndarray, bounds: tuple[float, float]) -> np.ndarray:
    """Go from 0 at the first bound to 1 at the second."""
    start, stop = bounds
    return np.clip((values - start) / (stop - start), 0, 1)


def measure_shortfall(comparison: Comparison, poses: np.ndarray) -> np.ndarray:
    """Return a record of type `FLAWS` for each pose, without the flaws that `surplus.py` measures."""
    flaws = np.zeros(len(poses), FLAWS)
    if len(poses):
        _measure_poses(comparison, poses, flaws)
        _measure_strokes(comparison, poses, flaws)
        _measure_leads_and_details(comparison, poses, flaws)
        _measure_areas(comparison, poses, flaws)
    return flaws


def _measure_poses(comparison: Comparison, poses: np.ndarray, flaws: np.ndarray) -> None:
    turns = turns_of(poses)
    flaws["stretch"] = stretches_of(poses)
    flaws["scale"] = np.log(np.abs(turns) / comparison.same_size)
    flaws["size"] = np.abs(turns) * comparison.example.radius / comparison.page.sketch.line_width
    flaws["slant"] = ramp(np.abs(np.sin(2 * np.angle(turns))), SHORTFALL.slant)


def _measure_strokes(comparison: Comparison, poses: np.ndarray, flaws: np.ndarray) -> None:
    example = comparison.example
    page = comparison.page
    stride = max(1, len(example.sketch.points) // SHORTFALL.samples)
    places = moved(example.sketch.points[::stride], poses)
    tolerances = comparison.tolerances(np.abs(turns_of(poses)))[:, None]
    nearest, gaps = page.nearest(places, SHORTFALL.lost[1] * tolerances.max() + 1)
    errors = np.where(
        nearest < 0, np.inf, _distances_to_lines(gaps, page.sketch.tangents.take(nearest, 0)) / tolerances
    )

    losses = ramp(errors, SHORTFALL.lost)
    if comparison.is_exact:
        losses[_is_in_solid(page, places)] *= SHORTFALL.on_ink
    else:
        losses[page.is_ink(places)] *= SHORTFALL.on_ink
        # A bold line is traced by its outline on one scan, and by its middle on another.
        losses[example.is_on_solid[::stride] & (look_up(page.thickened_ink, places) > 0)] = 0
    window = max(2, round(max(SHORTFALL.gap * example.radius, SHORTFALL.min_gap) / stride))
    flaws["missing"] = losses.mean(1)
    flaws["gap"] = cv2.blur(losses, (window, 1)).max(1)
    flaws["error"] = np.minimum(errors, np.where(example.is_on_solid[::stride], SHORTFALL.solid_error, 1)).mean(1)

    is_lettering = page.sketch.lettering[page.sketch.stroke_of[nearest]] & (nearest >= 0)
    flaws["lettered"] = is_lettering.mean(1)


def _measure_leads_and_details(comparison: Comparison, poses: np.ndarray, flaws: np.ndarray) -> None:
    example = comparison.example
    page = comparison.page
    if len(example.lead_points):
        flaws["short"] = 1 - _shares_on_ink(page, example.lead_points, poses)
    if len(example.detail_points) and not page.sketch.is_exact:
        lacking = 1 - _shares_on_ink(page, example.detail_points, poses)
        flaws["detail"] = ramp(lacking, SHORTFALL.detail) * min(len(example.detail_points) / example.radius, 1)


def _distances_to_lines(gaps: np.ndarray, tangents: np.ndarray) -> np.ndarray:
    across = gaps[..., 0] * tangents[..., 1] - gaps[..., 1] * tangents[..., 0]
    along = np.maximum(np.abs((gaps * tangents).sum(-1)) - SHORTFALL.lengthways, 0)
    return np.hypot(across, along)


def _is_in_solid(page: SearchedPage, places: np.ndarray) -> np.ndarray:
    """Flag the places that have ink all round them, which the ink of one line does not give."""
    steps = 0.7 * page.sketch.line_width * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
    return np.all([page.is_ink(places + step) for step in steps], axis=0)


def _measure_areas(comparison: Comparison, poses: np.ndarray, flaws: np.ndarray) -> None:
    tolerance = comparison.tolerances(np.ones(1))[0]
    for pixels in comparison.example.solids:
        if _thickness(pixels) + comparison.example.sketch.line_width < tolerance:  # it is a bold line of a large symbol
            continue
        hollow = ramp(1 - _shares_on_ink(comparison.page, pixels, poses), SHORTFALL.hollow)
        flaws["fill"] = np.maximum(flaws["fill"], hollow * min(1, len(pixels) / SHORTFALL.clear_solid))
    shrinkage = np.minimum(np.abs(turns_of(poses)), 1) ** 2
    for pixels in comparison.example.faces:
        filled = ramp(_shares_on_ink(comparison.page, pixels, poses), SHORTFALL.filled)
        flaws["fill"] = np.maximum(
            flaws["fill"], filled * np.minimum(1, shrinkage * len(pixels) / SHORTFALL.clear_face)
        )


def _thickness(pixels: np.ndarray) -> float:
    return len(pixels) / (np.ptp(pixels, axis=0).max() + 1)


def _shares_on_ink(page: SearchedPage, points: np.ndarray, poses: np.ndarray) -> np.ndarray:
    probes = points[np.linspace(0, len(points) - 1, min(len(points), SHORTFALL.probes)).astype(int)]
    return page.is_ink(moved(probes, poses)).mean(1)
