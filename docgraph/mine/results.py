"""What mining returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from docgraph.core.display import Drawable
from docgraph.core.pattern import Pattern

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


@dataclass(frozen=True)
class MinedPattern(Drawable):
    """A pattern and its support.

    On request, `graphs` numbers the graphs that hold it, and `embeddings` has a row for each match:
    the graph's number, then the matched nodes' numbers.
    """

    pattern: Pattern
    support: int
    graphs: tuple[int, ...] | None = field(default=None, repr=False)
    embeddings: np.ndarray | None = field(default=None, repr=False, compare=False)

    def to_networkx(self) -> "nx.Graph":
        graph = self.pattern.to_networkx()
        graph.graph["support"] = self.support
        return graph


@dataclass(frozen=True, repr=False)
class MinedPatterns(Drawable, Sequence[MinedPattern]):
    """The patterns of one run. `partial` says which budget cut it short, or is None."""

    patterns: Sequence[MinedPattern]
    partial: str | None = None

    def __len__(self) -> int:
        return len(self.patterns)

    def __getitem__(self, index: Any) -> Any:
        found = self.patterns[index]
        return MinedPatterns(found, self.partial) if isinstance(index, slice) else found

    def __repr__(self) -> str:
        return f"<MinedPatterns: {len(self):,}{f', partial: {self.partial}' if self.partial else ''}>"

    def to_frame(self) -> "pd.DataFrame":
        """A row for each pattern."""
        import pandas as pd

        rows = [(p.pattern, p.support, len(p.pattern.nodes), len(p.pattern.edges), p.graphs) for p in self.patterns]
        frame = pd.DataFrame(rows, columns=["pattern", "support", "nodes", "edges", "graphs"])
        return frame if frame["graphs"].notna().any() else frame.drop(columns="graphs")
