"""A page's background, as white rectangles (Breuel), with the stopping rule of Esposito et al.'s DOMINUS."""

import numpy as np

from docgraph.build.layout.settings import SETTINGS
from docgraph.core.box import areas, hull
from docgraph.core.native import native

_MOST_STEPS = 60_000


def white_rectangles(obstacles: np.ndarray, em: float, steps: int = 0) -> np.ndarray:
    """Largest first, until one is too small a share of the page's white. `steps` takes more, or fewer."""
    if not len(obstacles):
        return obstacles
    page = hull(obstacles)
    least = SETTINGS.white_share * max(float(areas(page) - areas(obstacles).sum()), 0.2 * float(areas(page)))
    # Further steps go on to the gaps between lines.
    sizes = SETTINGS.white_width * em, SETTINGS.white_height * em
    found = native.white_rectangles(page, obstacles, *sizes, least, _MOST_STEPS)
    if steps <= 0:
        return found[: max(len(found) + steps, 0)]
    further = native.white_rectangles(
        page, np.vstack([obstacles, found]), sizes[0] / 2, sizes[1] / 8, least / 8, _MOST_STEPS
    )
    return np.vstack([found, further[:steps]])
