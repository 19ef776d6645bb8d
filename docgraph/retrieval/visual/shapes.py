"""An index's vocabulary of shapes, as users see it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.protocol import IndexLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SAMPLED_PAGES = 24


@dataclass(frozen=True, repr=False)
class ShapeClasses(Drawable):
    """The classes of shape that label an index's nodes, by the numbers that ``search(shapes=...)`` takes.

    Attributes
    ----------
    kinds : sequence of str
        Each class's kind of node, such as "component", "face" or "stroke".
    index : Index
        The index that they belong to.
    """

    kinds: Sequence[str]
    index: IndexLike

    def __len__(self) -> int:
        return len(self.kinds)

    def __repr__(self) -> str:
        return f"<ShapeClasses: {len(self)}>"

    def samples(self, classes: int, each: int) -> list[tuple[int, str, list[tuple[Entry, Box]]]]:
        """Find examples of the commonest classes of every kind, on about two dozen pages.

        Parameters
        ----------
        classes : int
            The most classes to return. The kinds share this number evenly.
        each : int
            The most examples of each class.

        Returns
        -------
        list of tuple
            For each class its number, its kind, and the page and box of each example.
        """
        examples = self._examples()
        commonest_first = sorted(examples, key=lambda shape: -len(examples[shape]))
        kinds = list(dict.fromkeys(self.kinds))
        classes_per_kind = math.ceil(classes / max(len(kinds), 1))
        chosen = []
        for kind in kinds:
            of_this_kind = [shape for shape in commonest_first if self.kinds[shape] == kind]
            chosen += of_this_kind[:classes_per_kind]
        return [(shape, self.kinds[shape], examples[shape][:each]) for shape in chosen[:classes]]

    def plot(self, ax: "Axes | None" = None, *, most: int = 30) -> "Axes":
        """Draw three members of each of the commonest shape classes of each kind.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 30
            The largest number of classes to show.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)

    def _examples(self) -> dict[int, list[tuple[Entry, Box]]]:
        """Take the first member of each class from each of some evenly spaced pages."""
        examples = defaultdict(list)
        step = max(1, len(self.index) // _SAMPLED_PAGES)
        for entry in self.index.documents[::step]:
            nodes = self.index.graph(entry).node_attrs
            shapes, first_nodes = np.unique(nodes["shape"], return_index=True)
            for shape, node in zip(shapes.tolist(), first_nodes):
                if shape >= 0:
                    box = Box(*(nodes[corner][node] for corner in Box._fields))
                    examples[shape].append((entry, box))
        return examples
