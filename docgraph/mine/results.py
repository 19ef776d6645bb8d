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
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class MinedPattern(Drawable):
    """A pattern and its support.

    Attributes
    ----------
    pattern : Pattern
        Its nodes and edges, with their labels as conditions.
    support : int
        How often it occurs, by the measure that `mine` was given.
    graphs : tuple of int or None
        With `with_graphs`, the numbers of the graphs that hold it.
    embeddings : numpy.ndarray or None
        With `with_embeddings`, a row for each match: the graph's number, then the matched nodes' numbers.
    """

    pattern: Pattern
    support: int
    graphs: tuple[int, ...] | None = field(default=None, repr=False)
    embeddings: np.ndarray | None = field(default=None, repr=False, compare=False)

    def to_networkx(self) -> "nx.Graph":
        """Convert the pattern to a NetworkX graph.

        Returns
        -------
        networkx.Graph
            Its nodes and edges carry the labels, and its own attribute `support` holds the support.
        """
        graph = self.pattern.to_networkx()
        graph.graph["support"] = self.support
        return graph

    def plot(self, ax: "Axes | None" = None, *, keep_size: bool = False) -> "Axes":
        """Draw the pattern, with its support as the title.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        keep_size : bool, default False
            Leave the size of a new figure as matplotlib sets it, instead of fitting it to the drawing.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, keep_size=keep_size)


@dataclass(frozen=True, repr=False)
class MinedPatterns(Drawable, Sequence[MinedPattern]):
    """The patterns of one run, as a sequence. A slice of it is a `MinedPatterns` too.

    Attributes
    ----------
    patterns : sequence of MinedPattern
        The patterns in the order of the search, or with `top_k` by falling support.
    partial : str or None
        Which budget cut the run short, or None if the result is complete.
    """

    patterns: Sequence[MinedPattern]
    partial: str | None = None

    def __len__(self) -> int:
        return len(self.patterns)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return MinedPatterns(self.patterns[index], self.partial)
        return self.patterns[index]

    def __repr__(self) -> str:
        if self.partial:
            return f"<MinedPatterns: {len(self):,}, partial: {self.partial}>"
        return f"<MinedPatterns: {len(self):,}>"

    def to_frame(self) -> "pd.DataFrame":
        """Make a table of the patterns.

        Returns
        -------
        pandas.DataFrame
            A row for each pattern, with the columns `pattern`, `support`, `nodes` and `edges` (how many it has),
            and `graphs` if they were asked for.
        """
        import pandas as pd

        rows = [
            (mined.pattern, mined.support, len(mined.pattern.nodes), len(mined.pattern.edges), mined.graphs)
            for mined in self.patterns
        ]
        frame = pd.DataFrame(rows, columns=["pattern", "support", "nodes", "edges", "graphs"])
        return frame if frame["graphs"].notna().any() else frame.drop(columns="graphs")

    def plot(self, ax: "Axes | None" = None, *, most: int = 15) -> "Axes":
        """Draw the first patterns in a grid, each with its support.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 15
            The largest number of patterns to show.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)
