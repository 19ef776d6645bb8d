"""An index's vocabulary, as users see it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.retrieval.records import Entry

if TYPE_CHECKING:
    from docgraph.retrieval.reader import Reader

_PAGES = 24  # to draw samples from


@dataclass(frozen=True, repr=False)
class ShapeClasses(Drawable):
    """The shape classes, by the numbers that `search(shapes=...)` takes. `kinds` gives each one's kind of node."""

    kinds: Sequence[str]
    index: "Reader"

    def __len__(self) -> int:
        return len(self.kinds)

    def __repr__(self) -> str:
        return f"<ShapeClasses: {len(self)}>"

    def samples(self, classes: int, each: int) -> list[tuple[int, str, list[tuple[Entry, Box]]]]:
        """Common classes of every kind: their number, their kind, and where `each` of their members stand."""
        places: dict[int, list[tuple[Entry, Box]]] = defaultdict(list)
        for entry in self.index.documents[:: max(1, len(self.index) // _PAGES)]:
            nodes = self.index.graph(entry).node_attrs
            for number, node in zip(*np.unique(nodes["shape"], return_index=True)):
                if number >= 0:
                    places[int(number)].append((entry, Box(*(nodes[name][node] for name in Box._fields))))
        common, kinds = sorted(places, key=lambda number: -len(places[number])), list(dict.fromkeys(self.kinds))
        share = -(-classes // max(len(kinds), 1))
        chosen = [number for kind in kinds for number in [n for n in common if self.kinds[n] == kind][:share]]
        return [(number, self.kinds[number], places[number][:each]) for number in chosen[:classes]]
