"""What a search for one symbol is given: examples, as boxes on a page or as crops, and counter-examples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from docgraph.core.linework import Label
from docgraph.core.sketch import Sketch
from docgraph.io.drawings.raster import Raster
from docgraph.symbols.spotting import Template, template_of
from docgraph.symbols.verdict.example import Example, example_in, example_of_crop, is_too_large
from docgraph.symbols.verdict.origins import find_origin
from docgraph.symbols.verdict.page import SearchedPage


@dataclass(frozen=True, eq=False)
class GivenExample:
    """One example. `template` is the whole picture, by which places are ranked that are only similar."""

    example: Example
    crop: Raster
    template: Template
    page: int | None  # the searched page that `example` is a part of
    own_pose: np.ndarray | None  # and where it lies there
    # From the units in which the user gave it to the working pixels of `example`, as a matrix of 2 by 2.
    to_example: np.ndarray


@dataclass(frozen=True, eq=False)
class SymbolQuery:
    name: str
    examples: Sequence[GivenExample]
    counter_examples: Sequence[GivenExample] = ()

    @property
    def all_examples(self) -> list[GivenExample]:
        return [*self.examples, *self.counter_examples]

    def changed(self, change: Callable[[GivenExample], GivenExample]) -> SymbolQuery:
        """Apply `change` to each example and each counter-example."""
        return SymbolQuery(self.name, list(map(change, self.examples)), list(map(change, self.counter_examples)))


class Anchored(NamedTuple):
    """A crop as a box on a page, and how far that place is from showing the very same picture."""

    mismatch: float
    given: GivenExample


def boxed_example(sketch: Sketch, box: Sequence[float], page: int, labels: Sequence[Label] = ()) -> GivenExample | None:
    """Take the symbol in a box, which is in the input's own units. Return None where it shows no strokes."""
    height, width = sketch.ink.shape
    in_pixels = np.clip(box * sketch.box_scale, 0, [width, height, width, height])
    x0, y0, x1, y1 = np.round(in_pixels).astype(int)
    crop = Raster((1 - sketch.ink[y0:y1, x0:x1]) * np.uint8(255), None, sketch.scale)
    if is_too_large(sketch, in_pixels):
        reduced = cropped_example(crop)  # which is traced with fewer pixels
        return reduced and _at_its_own_place(reduced, in_pixels, page)
    example = example_in(sketch, in_pixels, labels)
    if example is None:
        return None
    own_pose = np.column_stack([np.eye(2), example.origin])
    return GivenExample(example, crop, template_of(crop) or example.template, page, own_pose, sketch.scale * np.eye(2))


def _at_its_own_place(given: GivenExample, box: np.ndarray, page: int) -> GivenExample:
    """Tie a crop to the box, in the page's working pixels, that it was cut from."""
    enlargement = given.crop.scale / given.template.sketch.scale
    corner = _extent(given.crop, given.template.sketch)[:2]
    shift = box[:2] + (given.example.origin - corner) * enlargement
    return replace(given, page=page, own_pose=np.column_stack([enlargement * np.eye(2), shift]))


def cropped_example(crop: Raster) -> GivenExample | None:
    """Take a picture of one symbol. Return None where it shows no strokes."""
    template = template_of(crop)
    if template is None:
        return None
    example = example_of_crop(template.sketch, _extent(crop, template.sketch))
    if example is None:
        return None
    return GivenExample(example, crop, template, None, None, template.sketch.scale * np.eye(2))


def anchored(given: GivenExample, page: SearchedPage, number: int) -> Anchored | None:
    """Box a crop where the page shows the same picture, if it does."""
    origin = find_origin(given.template, _extent(given.crop, given.template.sketch), page)
    if origin is None or is_too_large(page.traced, origin.box):
        return None
    # A tight crop shaves the strokes at its edge, which a box would take for wires.
    room = page.sketch.line_width / 2 * np.array([-1, -1, 1, 1])
    example = example_in(page.traced, origin.box + room, page.labels)
    if example is None:
        return None
    own_pose = np.column_stack([np.eye(2), example.origin])
    to_example = origin.pose[:, :2] @ given.to_example
    boxed = replace(given, example=example, page=number, own_pose=own_pose, to_example=to_example)
    return Anchored(origin.mismatch, boxed)


def _extent(crop: Raster, sketch: Sketch) -> np.ndarray:
    """Return the crop's box within its sketch, which has a margin round it."""
    size = np.array(crop.grey.shape[::-1]) * sketch.scale / crop.scale
    margin = (np.array(sketch.ink.shape[::-1]) - size) / 2
    return np.append(margin, margin + size)
