"""What a page is drawn with, before any layout is known."""

from dataclasses import dataclass, field

import numpy as np

from docgraph.core.document import Word

WHITE = 0xFFFFFF


@dataclass(frozen=True, eq=False)
class Paint:
    """A page's paths, taken apart into what tables are drawn with, and the rest.

    `rectangles` are the upright fills and the level or upright strokes, in the order of painting, and `colours`
    has the 0xRRGGBB of each. `curves` are the boxes of the outlines that bend or slant.
    """

    rectangles: np.ndarray = field(default_factory=lambda: np.zeros((0, 4)))
    colours: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    curves: np.ndarray = field(default_factory=lambda: np.zeros((0, 4)))


@dataclass(frozen=True, eq=False)
class Marks:
    """The words, paths and images of a page. Boxes run from the top left of the page as it is shown.

    `words` is keyed by the quarter turns, counter-clockwise, of their baselines. `paths` are strokes and fills.
    """

    width: float
    height: float
    words: dict[int, list[Word]]
    paths: np.ndarray
    images: np.ndarray
    paint: Paint = field(default_factory=Paint)
