"""Many graphs, packed once for the compiled kernels."""

from collections.abc import Hashable, Iterable
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from docgraph.core.errors import UsageError
from docgraph.core.graph import MISSING, Columns, GraphLike, as_graphs
from docgraph.core.native import native
from docgraph.core.runs import offsets_of

type Graphs = GraphSet | GraphLike | Iterable[GraphLike]


class Items:
    """The nodes, or the edges, of all the graphs in a set, numbered across them."""

    def __init__(self, columns: list[Columns], sizes: list[int]) -> None:
        self._columns = columns
        self._sizes = sizes
        self.offsets = offsets_of(sizes)
        self.names = list(dict.fromkeys(name for graph_columns in columns for name in graph_columns))
        self._codes: dict[str | None, tuple[np.ndarray, dict[Hashable, int]]] = {}
        self._native: dict[tuple[str, bool], native.Column] = {}

    def __len__(self) -> int:
        return int(self.offsets[-1])

    def values(self, name: str | None) -> np.ndarray:
        """Gather one attribute of every item, with None where it is missing."""
        parts = []
        for columns, size in zip(self._columns, self._sizes):
            if size:
                parts.append(columns[name] if name in columns else np.full(size, None))
        dtype_kinds = {part.dtype.kind for part in parts}
        if len(dtype_kinds) == 1 and dtype_kinds != {"O"}:
            return np.concatenate(parts)
        objects = (None if value is MISSING else value for part in parts for value in part.tolist())
        return np.fromiter(objects, object, len(self))

    def codes(self, name: str | None) -> tuple[np.ndarray, dict[Hashable, int]]:
        """Return each item's value as a small integer, and the integer of each value."""
        if name not in self._codes:
            values = self.values(name)
            try:
                self._codes[name] = _encode(values)
            except (TypeError, ValueError) as error:
                raise UsageError(f"the values of {name!r} must be hashable to serve as labels") from error
        return self._codes[name]

    def numbers(self, name: str) -> np.ndarray:
        """Gather one attribute as floats, with NaN where it is missing or is no number."""
        values = self.values(name)
        if values.dtype.kind in "iubf":
            return values.astype(np.float64)
        return np.array([value if isinstance(value, Real) else np.nan for value in values.tolist()], np.float64)

    def forget(self, name: str) -> None:
        """Drop what is cached of an attribute, after it was changed in place."""
        self._codes.pop(name, None)
        self._native.pop((name, True), None)
        self._native.pop((name, False), None)

    def native_column(self, name: str, numeric: bool) -> native.Column:
        """Hand an attribute to the kernels: as numbers for an interval, or as codes for an equality."""
        if (name, numeric) not in self._native:
            values = self.numbers(name) if numeric else self.codes(name)[0].astype(np.float64)
            self._native[name, numeric] = native.Column(values)
        return self._native[name, numeric]


def _encode(values: np.ndarray) -> tuple[np.ndarray, dict[Hashable, int]]:
    if values.dtype.kind in "iub":
        distinct, codes = np.unique(values, return_inverse=True)
        return codes.astype(np.int32), {value: code for code, value in enumerate(distinct.tolist())}
    code_of: dict[Hashable, int] = {}
    # NaN equals nothing, not even itself, so it counts as missing.
    labels = (value if value == value else None for value in values.tolist())
    label_codes = (code_of.setdefault(label, len(code_of)) for label in labels)
    return np.fromiter(label_codes, np.int32, len(values)), code_of


class GraphSet:
    """Graphs packed for mining and matching. Make one yourself to use the same graphs in many calls.

    Parameters
    ----------
    graphs : graph or iterable of graphs
        docgraph or NetworkX graphs.
    directed : bool, optional
        Read every edge as directed, or as undirected, whatever its graph says.
    """

    def __init__(self, graphs: GraphLike | Iterable[GraphLike], *, directed: bool | None = None) -> None:
        self.graphs = list(as_graphs(graphs))
        if directed is None:
            directed = any(graph.directed for graph in self.graphs)
            if directed and not all(graph.directed for graph in self.graphs):
                raise UsageError("some graphs are directed and some are not; say which to read them as")
        self.directed = directed
        self.nodes = Items([graph.node_attrs for graph in self.graphs], [graph.n_nodes for graph in self.graphs])
        self.edges = Items([graph.edge_attrs for graph in self.graphs], [graph.n_edges for graph in self.graphs])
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
