"""A vector drawing's straight lines and curves, each with the ends that its file gives it."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

CURVED, DASHED, SOLID = 1, 2, 4  # the bits of a primitive's style


@dataclass(frozen=True, eq=False)
class Primitives:
    """Each field has a row for each primitive. A point is a complex number, in the page's own units.

    Unlike a sketch's stroke, a primitive is neither cut where another crosses it nor joined to one that continues
    it. So the copies of a symbol have the same primitives whatever they are wired to, and a lead ends at its terminal.
    """

    styles: np.ndarray
    tips: np.ndarray  # two; those of a closed curve lie on its long axis, and meet in the centre of a circle
    centroids: np.ndarray
    lengths: np.ndarray
    boxes: np.ndarray

    def __len__(self) -> int:
        return len(self.styles)

    def __getitem__(self, rows: np.ndarray) -> Primitives:
        return Primitives(*(getattr(self, field.name)[rows] for field in fields(self)))

    @cached_property
    def is_curved(self) -> np.ndarray:
        return self.styles & CURVED > 0

    @cached_property
    def chords(self) -> np.ndarray:
        return self.tips[:, 1] - self.tips[:, 0]

    @cached_property
    def key_points(self) -> np.ndarray:
        """A row of the two tips and the centroid for each primitive."""
        return np.column_stack([self.tips, self.centroids])

    @cached_property
    def sizes(self) -> np.ndarray:
        """The longer side of each primitive's box."""
        return (self.boxes[:, 2:] - self.boxes[:, :2]).max(1)


@dataclass(frozen=True, eq=False)
class PagePrimitives:
    """A page's distinct primitives without its lettering, and what the file tells of which belong together."""

    primitives: Primitives
    size: np.ndarray  # the page's width and height
    sequence: np.ndarray  # the primitives in the order of drawing; one that is drawn twice stands here twice
    blocks: np.ndarray  # a start and a stop in `sequence` for each placed block, form or `use`
    polygons: np.ndarray  # likewise, for each closed line
    is_in_text: np.ndarray  # for each primitive: it lies within a word of the page's text

    def shared_sides(self) -> np.ndarray:
        """Flag the straight lines that are drawn twice, as the side between two terminals of a strip is."""
        return (np.bincount(self.sequence, minlength=len(self.primitives)) > 1) & ~self.primitives.is_curved
