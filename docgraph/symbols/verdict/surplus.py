"""What a place has that the example has not: wires that pass, wires that end there, and details of another symbol."""

from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.symbols.verdict.comparison import Comparison
from docgraph.symbols.verdict.page import look_up
from docgraph.symbols.verdict.poses import moved, scales_of


@dataclass(frozen=True)
class SurplusSettings:
    reach: float = 1.3  # tolerances: a stroke that lies nearer to one of the example's is that one
    touch: float = 0.7  # line widths: one that comes nearer touches it
    lead_spread: float = 0.03  # for each pixel along a lead, it may stray so much further
    samples: int = 40  # to a radius, at most
    on_ink: float = 0.1  # what a stroke counts where the example has ink, as the middle line of a blot does
    near_letters: float = 0.15  # and where the example has lettering, which a scan may join to the symbol
    unknown_lead: float = 0.08  # what a wire that ends on the body counts, where the example has no lead
    lines: int = 12  # the longest straight strokes, which are tried as wires
    in_line: float = 0.8  # a squared cosine
    spreading: int = 3  # strokes, over which a detail counts as attached to the body
    min_unit: float = 4  # line widths; a smaller radius does not make each pixel of noise count more


SURPLUS = SurplusSettings()


def measure_surplus(comparison: Comparison, pose: np.ndarray, flaws: np.void) -> None:
    """Fill in the flaws "attached", "inside", "loose", "leads" and "crossing" of one place."""
    place = _Place(comparison, pose)
    if not place.is_extra.any():
        return
    leads, flaws["crossing"] = place.set_wires_aside()
    # An example with no lead, such as a legend's picture, does not say where wires may end.
    flaws["leads"] = leads if len(comparison.example.lead_roots) else SURPLUS.unknown_lead * leads
    flaws["attached"], flaws["inside"], flaws["loose"] = place.details()


class _Place:
    """The page's points round one place, moved into the example's window. Each array has a row for each point."""

    def __init__(self, comparison: Comparison, pose: np.ndarray) -> None:
        example = comparison.example
        page = comparison.page
        self.comparison = comparison
        self.scale = float(scales_of(pose))
        self.reach = SURPLUS.reach * float(comparison.tolerances(np.array(self.scale))) / self.scale + 0.3
        self.to_window = cv2.invertAffineTransform(pose)

        stride = max(1, int(example.radius * self.scale / SURPLUS.samples))
        self.spacing = stride / self.scale
        corners = moved(np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * example.size, pose)
        rows = page.points_in(corners.min(0), corners.max(0), stride)
        points = moved(page.sketch.points[rows], self.to_window)
        heights = look_up(example.hull_distances, points)
        is_near = heights < example.surroundings + example.sketch.line_width
        self.rows = rows[is_near]
        self.points = points[is_near]
        self.heights = heights[is_near]
        strokes = page.sketch.stroke_of[self.rows]
        self.strokes, self.stroke_of = np.unique(strokes, return_inverse=True)

        distances, nearest = example.nearest(self.points)
        is_own = distances < self.reach
        self.is_on_lead = self._is_on_lead()
        self.is_on_body = (distances < max(self.reach, SURPLUS.touch * example.sketch.line_width)) & ~(
            example.is_lead[nearest] & (self.heights > 1.5)
        )
        self.is_extra = ~is_own & ~self.is_on_lead & ~page.sketch.lettering[strokes]
        self.is_extra &= look_up(example.context_distances, self.points) > self.reach

    def _is_on_lead(self) -> np.ndarray:
        example = self.comparison.example
        offsets = self.points[:, None] - example.lead_roots
        along = (offsets * example.lead_directions).sum(2)
        across = np.abs((offsets * example.lead_directions[:, ::-1] * [-1, 1]).sum(2))
        return ((along > 0) & (across < self.reach + SURPLUS.lead_spread * along)).any(1)

    def _count(self, flags: np.ndarray) -> np.ndarray:
        """Count the flagged points of each stroke."""
        return np.bincount(self.stroke_of[flags], minlength=len(self.strokes))

    def set_wires_aside(self) -> tuple[int, int]:
        """Find the straight lines that are no details. Returns how many end on the body, and how many cross it."""
        example = self.comparison.example
        counts = self._count(self.is_extra)
        tangents = self.comparison.page.sketch.tangents[self.rows] @ self.to_window[:, :2].T * self.scale
        leads = 0
        crossing = 0
        for stroke in np.argsort(-counts, kind="stable")[: SURPLUS.lines]:
            members = (self.stroke_of == stroke) & self.is_extra
            line = self._line_through(stroke, members, tangents) if counts[stroke] > 1 and members.any() else None
            if line is None:
                continue
            lower, higher = sorted(self.heights[line[[0, -1]]])
            leaves = higher > example.surroundings
            meets_body = bool(self.is_on_body[line].any())
            is_axis = bool(self.is_on_lead[line].sum() > example.sketch.line_width / self.spacing)
            goes_across = lower > example.sketch.line_width and self.heights[line].min() < -example.sketch.line_width
            if is_axis:
                # A wire is often drawn on to a symbol's middle. One that goes right through is another symbol's.
                if not (self.heights[line[[0, -1]]].min() < -self.reach and self._ends_free(line)):
                    continue
                crossing += 1
            elif lower > example.surroundings or goes_across:
                crossing += meets_body
            elif not leaves:
                continue
            elif meets_body and lower > example.sketch.line_width:
                crossing += 1
            elif meets_body:
                leads += 1
            self.is_extra[line] = False
        return leads, crossing

    def _ends_free(self, line: np.ndarray) -> bool:
        tips = line[[0, -1]]
        return not self.is_on_body[tips[self.heights[tips].argmin()]]

    def _line_through(self, stroke: int, members: np.ndarray, tangents: np.ndarray) -> np.ndarray | None:
        """Follow a straight stroke through its joints both ways. Returns the points in order, or None for a curve."""
        sketch = self.comparison.page.sketch
        first, stop = sketch.offsets[self.strokes[stroke] : self.strokes[stroke] + 2]
        start, end = moved(sketch.points[[first, stop - 1]], self.to_window)
        length = float(np.hypot(*(end - start)))
        if length < 2 * self.reach:
            return None
        direction = (end - start) / length
        across = (self.points - start) @ (direction[::-1] * [-1, 1])
        if np.abs(across[members]).max() > self.reach:
            return None

        is_parallel = (tangents @ direction) ** 2 > SURPLUS.in_line
        line = np.flatnonzero((np.abs(across - across[members].mean()) < self.reach) & (is_parallel | members))
        along = self.points[line] @ direction
        line = line[np.argsort(along)]
        # Thinning bends a traced line where it meets another.
        longest_break = 2 * self.spacing + (1 if self.comparison.is_exact else 2.5 * sketch.line_width / self.scale)
        run_of = np.append(0, np.cumsum(np.diff(np.sort(along)) > longest_break))
        return line[run_of == run_of[members[line].argmax()]]

    def details(self) -> tuple[float, float, float]:
        """Measure the strokes that are left: those attached to the body, inside its hull, and loose beside it."""
        example = self.comparison.example
        line_width = example.sketch.line_width
        weights = self.is_extra * np.clip(1.3 * (1 - self.heights / example.surroundings), 0, 1)
        if not self.comparison.is_exact or example.solids:
            weights *= np.where(look_up(example.ink_distances, self.points) < 1.1, SURPLUS.on_ink, 1)
        from_letters = look_up(example.letter_distances, self.points) / line_width
        weights *= np.clip(from_letters / 2 - 0.5, SURPLUS.near_letters, 1)
        weights *= self.spacing / max(example.radius, SURPLUS.min_unit * line_width)

        is_attached = self._is_attached()[self.stroke_of]
        is_inside = self.heights < -1
        sizes = self.comparison.page.component_sizes[self.strokes[self.stroke_of]]
        is_loose = sizes < 2 * example.radius * self.scale
        return (
            weights[is_attached].sum(),
            weights[~is_attached & is_inside].sum(),
            weights[~is_attached & ~is_inside & is_loose].sum(),
        )

    def _is_attached(self) -> np.ndarray:
        """Flag each stroke that is joined to the body by other ways than a lead."""
        extra_counts = self._count(self.is_extra)
        may_be = extra_counts > self._count(self.is_on_lead)
        is_attached = may_be & (self._count(self.is_on_body) > 0)
        ends = self.comparison.page.sketch.ends[self.strokes]
        for _ in range(SURPLUS.spreading):
            joints = ends[is_attached]
            is_attached |= may_be & (ends[:, :, None] == joints[joints >= 0]).any((1, 2))
        return is_attached
