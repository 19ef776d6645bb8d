"""A page's background, as white rectangles (Breuel), with the stopping rule of Esposito et al.'s DOMINUS."""

from dataclasses import dataclass

import numpy as np

from docgraph.core.box import areas, hull
from docgraph.core.native import native

_MAX_SEARCH_STEPS = 60_000


@dataclass(frozen=True)
class WhitespaceSettings:
    """Smaller rectangles part more frames, and in the end the lines of one paragraph."""

    min_width: float = 0.8  # ems; white space that is narrower lies between words
    min_height: float = 0.75  # ems; white space that is lower lies between lines
    min_share: float = 0.002  # the paper's delta: the search stops at rectangles below this share of all white
    min_white: float = 0.2  # at least this share of the page is taken to be white, as obstacles may overlap
    # Further steps go on to the gaps between lines, with the bounds divided by these.
    further_width: float = 2
    further_height: float = 8
    further_area: float = 8


WHITESPACE = WhitespaceSettings()


def white_rectangles(obstacles: np.ndarray, em: float, steps: int = 0) -> np.ndarray:
    """Find the largest first, until one is too small a share of the page's white. `steps` takes more, or fewer."""
    if not len(obstacles):
        return obstacles
    page = hull(obstacles)
    white_area = max(float(areas(page) - areas(obstacles).sum()), WHITESPACE.min_white * float(areas(page)))
    min_width = WHITESPACE.min_width * em
    min_height = WHITESPACE.min_height * em
    min_area = WHITESPACE.min_share * white_area
    rectangles = native.white_rectangles(page, obstacles, min_width, min_height, min_area, _MAX_SEARCH_STEPS)
    if steps <= 0:
        return rectangles[: max(len(rectangles) + steps, 0)]
    further = native.white_rectangles(
        page,
        np.vstack([obstacles, rectangles]),
        min_width / WHITESPACE.further_width,
        min_height / WHITESPACE.further_height,
        min_area / WHITESPACE.further_area,
        _MAX_SEARCH_STEPS,
    )
    return np.vstack([rectangles, further[:steps]])
