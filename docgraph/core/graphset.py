"""Many graphs, packed once for the compiled kernels."""

from collections.abc import Hashable, Iterable
from functools import partial
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from docgraph.core.errors import UsageError
from docgraph.core.graph import MISSING, Columns, GraphLike, as_graph, is_graph
from docgraph.core.native import native

Graphs: TypeAlias = "GraphSet | GraphLike | Iterable[GraphLike]"


class Items:
    """The nodes, or the edges, of all the graphs in a set, numbered across them."""

    def __init__(self, columns: list[Columns], sizes: list[int]) -> None:
        self._columns, self._sizes = columns, sizes
        self.offsets = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
        self.names = list(dict.fromkeys(name for own in columns for name in own))
        self._codes: dict[str | None, tuple[np.ndarray, dict[Hashable, int]]] = {}
        self._native: dict[tuple[str, bool], native.Column] = {}

    def __len__(self) -> int:
        return int(self.offsets[-1])

    def values(self, name: str | None) -> np.ndarray:
        """One attribute of every item, with None where it is missing."""
        parts = [
            own[name] if name in own else np.full(size, None) for own, size in zip(self._columns, self._sizes) if size
        ]
        if len({part.dtype.kind for part in parts}) == 1 and parts[0].dtype != object:
            return np.concatenate(parts)
        each = (None if value is MISSING else value for part in parts for value in part.tolist())
        return np.fromiter(each, object, len(self))

    def codes(self, name: str | None) -> tuple[np.ndarray, dict[Hashable, int]]:
        """Each item's value as a small integer, and the integer of each value."""
        if name not in self._codes:
            values = self.values(name)
            if values.dtype.kind in "iub":
                distinct, codes = np.unique(values, return_inverse=True)
                table: dict[Hashable, int] = {value: i for i, value in enumerate(distinct.tolist())}
            else:
                table = {}
                try:
                    # NaN equals nothing, not even itself, so it counts as missing.
                    each = (table.setdefault(v if v == v else None, len(table)) for v in values.tolist())
                    codes = np.fromiter(each, np.int32, len(values))
                except (TypeError, ValueError) as error:
                    raise UsageError(f"the values of {name!r} must be hashable to serve as labels") from error
            self._codes[name] = codes.astype(np.int32), table
        return self._codes[name]

    def numbers(self, name: str) -> np.ndarray:
        """One attribute as floats, with NaN where it is missing or is no number."""
        values = self.values(name)
        if values.dtype.kind in "iubf":
            return values.astype(np.float64)
        return np.array([value if isinstance(value, Real) else np.nan for value in values.tolist()], np.float64)

    def forget(self, name: str) -> None:
        """For whoever changes an attribute in place."""
        self._codes.pop(name, None)
        self._native.pop((name, True), None), self._native.pop((name, False), None)

    def native_column(self, name: str, numeric: bool) -> "native.Column":
        if (name, numeric) not in self._native:
            values = self.numbers(name) if numeric else self.codes(name)[0].astype(np.float64)
            self._native[name, numeric] = native.Column(values)
        return self._native[name, numeric]


class GraphSet:
    """Graphs packed for mining and matching. Make one yourself to use the same graphs in many calls.

    With `directed`, each edge is read that way whatever its graph says.
    """

    def __init__(self, graphs: "GraphLike | Iterable[GraphLike]", *, directed: bool | None = None) -> None:
        each: Any = [graphs] if is_graph(graphs) else graphs
        self.graphs = [as_graph(graph) for graph in each]
        ways = {graph.directed for graph in self.graphs}
        if directed is None and len(ways) > 1:
            raise UsageError("some graphs are directed and some are not; say which to read them as")
        self.directed = True in ways if directed is None else directed
        self.nodes = Items([g.node_attrs for g in self.graphs], [g.n_nodes for g in self.graphs])
        self.edges = Items([g.edge_attrs for g in self.graphs], [g.n_edges for g in self.graphs])
        ends = np.concatenate([np.empty((0, 2), np.int32), *(graph.edges for graph in self.graphs)])
        self.native = native.Graphs(self.nodes.offsets, self.edges.offsets, ends, self.directed)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(GraphSet, directed=self.directed), (self.graphs,)

    def __len__(self) -> int:
        return len(self.graphs)

    def __repr__(self) -> str:
        return f"<GraphSet: {len(self)} graphs, {len(self.nodes)} nodes, {len(self.edges)} edges>"


def as_set(graphs: Graphs) -> GraphSet:
    return graphs if isinstance(graphs, GraphSet) else GraphSet(graphs)
