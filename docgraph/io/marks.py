"""What a page is drawn with, before any layout is known."""

from dataclasses import dataclass

import numpy as np

from docgraph.core.document import Word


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
