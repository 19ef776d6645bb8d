"""What a search for one symbol is given: examples, as boxes on a page or as crops, and counter-examples."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from docgraph.core.sketch import Sketch
from docgraph.io.drawings.raster import Raster
from docgraph.symbols.spotting import Template, template_of
from docgraph.symbols.verdict.example import Example, example_in, example_of_crop


@dataclass(frozen=True, eq=False)
class GivenExample:
    """`page` is the number of the searched page that it was boxed on. A crop has none, and its size means nothing."""

    example: Example
    crop: Raster
    page: int | None

    @cached_property
    def template(self) -> Template:
        """What places are ranked by where they are no copies, and only similar."""
        return template_of(self.crop) or self.example.template


@dataclass(frozen=True, eq=False)
class SymbolQuery:
    name: str
    examples: Sequence[GivenExample]
    counter_examples: Sequence[GivenExample] = ()


def boxed_example(sketch: Sketch, box: Sequence[float], page: int) -> GivenExample | None:
    """Take the symbol in a box, which is in the input's own units. Return None where it shows no strokes."""
    height, width = sketch.ink.shape
    in_pixels = np.clip(np.multiply(box, sketch.scale), 0, [width, height, width, height])
    example = example_in(sketch, in_pixels)
    if example is None:
        return None
    x0, y0, x1, y1 = np.round(in_pixels).astype(int)
    return GivenExample(example, Raster((1 - sketch.ink[y0:y1, x0:x1]) * np.uint8(255), None, sketch.scale), page)


def cropped_example(crop: Raster) -> GivenExample | None:
    """Take a picture of one symbol. Return None where it shows no strokes."""
    example = example_of_crop(crop)
    return None if example is None else GivenExample(example, crop, None)
