"""The part of `Index` that finds assemblies."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from docgraph.core.box import Box, holds_centre
from docgraph.core.errors import PartialResultWarning, UsageError, warn
from docgraph.core.graph import is_graph
from docgraph.core.limits import MAX_NETS
from docgraph.core.pattern import Pattern, PatternLike
from docgraph.parallel.progress import Progress
from docgraph.retrieval.assemblies.placing import Placer
from docgraph.retrieval.assemblies.results import Assemblies
from docgraph.retrieval.connections.connections import Connections
from docgraph.retrieval.connections.methods import ConnectionMethods
from docgraph.retrieval.counting.legend import LegendLike
from docgraph.retrieval.lookup import DocumentRef, page_and_box
from docgraph.retrieval.storage.entries import Entry
from docgraph.symbols.assemblies.like.query import boxed_circuit, given_circuit
from docgraph.symbols.assemblies.like.search import find_like
from docgraph.symbols.assemblies.repeats.mining import find_repeats
from docgraph.symbols.assemblies.settings import MAX_PATTERNS
from docgraph.symbols.assemblies.wiring import WiredSet

type Query = str | tuple[DocumentRef, Sequence[float]] | PatternLike


class AssemblyMethods(ConnectionMethods):
    def assemblies(
        self,
        legend: LegendLike | Connections | None = None,
        *,
        like: Query | None = None,
        min_support: int = 2,
        max_parts: int | None = None,
        top: int | None = None,
        max_patterns: int = MAX_PATTERNS,
        max_nets: int = MAX_NETS,
        progress: Progress | None = None,
    ) -> Assemblies:
        """Find the groups of connected parts that repeat, or those that are like a given circuit.

        Occurrences may share a net, but never a part. Layout plays no role, nor does it matter whether parts share a
        supply symbol or have one each.

        Parameters
        ----------
        legend : str, path-like, mapping, iterable of tuple or Connections, optional
            What `count` takes; or the result of `connections`, which saves tracing the sheets again. By default it is
            the legend that the index keeps, or else the discovered symbols.
        like : str, tuple, Pattern, Graph or networkx.Graph, optional
            A circuit to look for. The result is then that one assembly, with its near misses. Give the parts in a box
            as "sheet.pdf#2:x0,y0,x1,y1" or as a page and a box. In a graph, a part's `label` is its symbol's name,
            and a node with no label, or with the `kind` "net", is a net. An edge from a part to a net may name a
            terminal as its `label`, and an edge between two parts is a net of its own.
        min_support : int, default 2
            The fewest occurrences of an assembly that repeats.
        max_parts : int, optional
            The most parts in an assembly that repeats, without its supply symbols.
        top : int, optional
            Return only so many assemblies, or with `like` so many near misses.
        max_patterns : int, default 500,000
            The budget of mined patterns, or with `like` of places that are compared. A budget that runs out gives a
            `PartialResultWarning`, and is named in the result's `partial`.
        max_nets : int, default 100,000
            The most nets on one page, as in `connections`.
        progress : callable, optional
            It is called with a stage's name, the steps done and the steps in all.

        Returns
        -------
        Assemblies
            The one that explains the most of the set comes first, and near copies of it are left out.
        """
        _check_count("min_support", min_support, 2)
        _check_count("max_parts", max_parts, 2)
        _check_count("top", top, 1)
        _check_count("max_patterns", max_patterns, 1)
        query = self._checked_query(like)  # before tracing, which takes a while
        if isinstance(legend, Connections):
            connections = legend
        else:
            connections = self.connections(legend, max_nets=max_nets, progress=progress)
        wiring = WiredSet(connections)
        placer = Placer(connections, wiring)

        if query is None:
            if not any(len(net.items) > 1 for graph in connections for net in graph.nets):
                warn(f"no wire joins two symbols in {self.path}, so it has no assemblies")
            repeats, partial = find_repeats(
                wiring, min_support=min_support, max_parts=max_parts, max_patterns=max_patterns, jobs=self._jobs
            )
            assemblies = placer.repeats(repeats[:top])
        else:
            if isinstance(query, tuple):
                entry, box = query
                circuit, example = boxed_circuit(_items_in(entry, box, connections, wiring), wiring)
            else:
                circuit, example = given_circuit(query, wiring), []
            found = find_like(circuit, wiring, example, max_patterns)
            found.near_misses = found.near_misses[:top]
            assemblies = [placer.found(circuit, found)]
            partial = found.partial
        if partial:
            warn(f"the result is partial: {partial}", PartialResultWarning)
        return Assemblies(assemblies, partial)

    def _checked_query(self, like: Query | None) -> tuple[Entry, Box] | PatternLike | None:
        if not isinstance(like, str | tuple):
            if like is None or isinstance(like, Pattern) or is_graph(like):
                return like
            raise UsageError(f"like must be a box on a page, a Pattern or a graph, not {type(like).__name__}")
        place = page_and_box(like) if isinstance(like, str) else like
        if not place or len(place) != 2:
            raise UsageError(f"{like} is no box on an indexed page; write it as sheet.pdf#2:x0,y0,x1,y1")
        document, corners = place
        if np.shape(corners) != (4,) or not (corners[0] < corners[2] and corners[1] < corners[3]):
            raise UsageError(f"a box is x0, y0, x1 and y1, from its top left to its bottom right, not {corners}")
        with self._snapshot():
            return self._lookup.entry(document), Box(*map(float, corners))


def _items_in(entry: Entry, box: Box, connections: Connections, wiring: WiredSet) -> set[int]:
    """Number the items whose centres are in a box."""
    items = set()
    for graph, first in zip(connections, wiring.first_items):
        if graph.document == entry:
            items = {number for number, item in enumerate(graph.items, first) if holds_centre(box, item.box)}
    if not items:
        corners = ",".join(f"{corner:g}" for corner in box)
        size = f"{entry.width:g} by {entry.height:g}"
        raise UsageError(f"the box {corners} holds no symbol of the legend on {entry.name} ({size})")
    return items


def _check_count(name: str, value: int | None, lowest: int) -> None:
    if value is not None and not (isinstance(value, Integral) and value >= lowest):
        raise UsageError(f"{name} must be a whole number from {lowest} up, not {value!r}")
