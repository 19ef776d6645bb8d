"""One example and one page, with how closely their strokes can be expected to agree."""

from dataclasses import dataclass

import numpy as np

from docgraph.symbols.verdict.example import Example
from docgraph.symbols.verdict.page import SearchedPage

# Each flaw is 0 for a perfect copy. Lengths are in radii of the body.
FLAWS = np.dtype(
    [
        ("missing", "f4"),  # the share of the example's strokes that the place lacks
        ("gap", "f4"),  # the same share, in the short stretch where it is highest
        ("error", "f4"),  # how far its strokes stray on average, in tolerances
        ("short", "f4"),  # the share of the whole leads that it lacks
        ("detail", "f4"),  # the length that it lacks of what was taken for lettering in the example, up to 1
        ("wording", "f4"),  # 1 where the page's text has other letters inside it than inside the example
        ("fill", "f4"),  # 1 where an area is filled in one, and blank in the other
        ("lettered", "f4"),  # the share of its strokes that were taken for lettering
        ("attached", "f4"),  # the length of other strokes that grow out of the body
        ("inside", "f4"),  # that lie inside its hull
        ("loose", "f4"),  # that stand free beside it
        ("leads", "f4"),  # the number of wires that end on the body where the example has none
        ("crossing", "f4"),  # and of those that cross it
        ("stretch", "f4"),  # the logarithm of the change in its proportions
        ("slant", "f4"),  # 1 where the turn is clearly no multiple of a right angle
        ("scale", "f4"),  # the logarithm of its size over the example's, each in its own units
        ("size", "f4"),  # its radius, in line widths
    ]
)


@dataclass(frozen=True)
class ToleranceSettings:
    """How far a stroke may stray at no cost. The larger of a share of the radius and a length applies."""

    exact_share: float = 0.025
    exact_pixels: float = 0.45
    traced_share: float = 0.04
    traced_pixels: float = 1.2
    traced_line_widths: float = 0.45
    max_enlargement: float = 2  # an example's own errors grow with a copy's size, up to this factor


TOLERANCES = ToleranceSettings()


@dataclass(frozen=True, eq=False)
class Comparison:
    example: Example
    page: SearchedPage

    @property
    def is_exact(self) -> bool:
        """Whether both come from vector files."""
        return self.example.sketch.is_exact and self.page.sketch.is_exact

    @property
    def same_size(self) -> float:
        """The scale of a pose that keeps the example's size, in the input's units."""
        return self.page.sketch.scale / self.example.sketch.scale

    def tolerances(self, scales: np.ndarray) -> np.ndarray:
        """Return the tolerance in the page's working pixels, for poses of these scales."""
        radii = self.example.radius * scales
        enlargements = np.clip(scales, 1, TOLERANCES.max_enlargement)
        if self.is_exact:
            return np.maximum(TOLERANCES.exact_share * radii, TOLERANCES.exact_pixels * enlargements)
        line_width = max(self.page.sketch.line_width, self.example.sketch.line_width)
        least = max(TOLERANCES.traced_line_widths * line_width, TOLERANCES.traced_pixels)
        return np.maximum(TOLERANCES.traced_share * radii, least * enlargements)
