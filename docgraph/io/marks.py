"""What a page is drawn with, before any layout is known."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from docgraph.core.box import Box
from docgraph.core.document import Line, Word

WHITE = 0xFFFFFF
DOWNWARD = 3  # quarter turns of a vertical column, and of the Latin words that lie on their sides in it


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
    The columns of a vertical script are `DOWNWARD`: once that is level, they follow from the top.
    """

    width: float
    height: float
    words: dict[int, list[Word]]
    paths: np.ndarray
    images: np.ndarray
    paint: Paint = field(default_factory=Paint)
    watermarks: Sequence[Line] = ()  # their words are not among `words`
    unmapped_fonts: Sequence[str] = ()  # whose characters are unknown; nor are theirs
    fields: Sequence[Box] = ()  # where a form is filled in; the values are among `words`
    skew: float = 0.0  # degrees counter-clockwise, by which most of the text is off level or upright
