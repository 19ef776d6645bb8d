"""One page's connections graph."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from docgraph.core.display import Drawable
from docgraph.core.graph import Graph, to_columns
from docgraph.retrieval.counting.counts import Item
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.symbols.nets.netlist import LooseEnd, Net, Terminal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ConnectionGraph(Graph):
    """A `Graph` of one page: a node for each item, then one for each net, and an edge for each terminal on a net.

    Each node has its `kind`, which is "symbol" or "net", a `label`, and a place as `x` and `y`. An item's label is its
    symbol's name, and it has `x0`, `y0`, `x1`, `y1`, `score` and perhaps a `tag`. A net's label is "net", and it may
    have a `name`. An edge runs from the item to the net, and has the terminal's number as `terminal`, and its `label`.

    Attributes
    ----------
    document : Entry
        The page.
    items : list of Item
        What was counted there.
    nets : list of Net
        Net i is the node `len(items) + i`.
    loose_ends : list of LooseEnd
        The ends of wires that reach nothing, for a person to check.
    collection : Index
        The index that holds the page.
    """

    __slots__ = ("collection", "document", "items", "loose_ends", "nets")

    def __init__(
        self,
        document: Entry,
        items: Sequence[Item],
        nets: Sequence[Net],
        loose_ends: Sequence[LooseEnd],
        index: IndexLike,
    ) -> None:
        self.document = document
        self.items = list(items)
        self.nets = list(nets)
        self.loose_ends = list(loose_ends)
        self.collection = index

        nodes = [*map(_item_attributes, items), *map(_net_attributes, nets)]
        edges = [(terminal.item, node) for node, net in enumerate(nets, len(items)) for terminal in net.terminals]
        terminals = [_terminal_attributes(terminal) for net in nets for terminal in net.terminals]
        attrs: dict[str, Any] = {"path": str(document.path)}
        if document.page:
            attrs["page"] = document.page
        super().__init__(len(nodes), edges, node_attrs=to_columns(nodes), edge_attrs=to_columns(terminals), attrs=attrs)

    def __repr__(self) -> str:
        summary = f"{len(self.items)} items, {len(self.nets)} nets, {len(self.loose_ends)} loose ends"
        return f"<ConnectionGraph: {summary}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """An open index cannot be sent to another process, so a pickle or a copy is a plain `Graph`."""
        columns: dict[str, Any] = {"node_attrs": self.node_attrs, "edge_attrs": self.edge_attrs, "attrs": self.attrs}
        return partial(Graph, **columns), (self.n_nodes, self.edges)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the graph over its sheet, with a colour for each net and a red ring round each loose end.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax)


def _item_attributes(item: Item) -> dict[str, Any]:
    box = item.box
    attributes: dict[str, Any] = {"kind": "symbol", "label": item.symbol}
    if item.tag is not None:
        attributes["tag"] = item.tag
    place = {"x": round((box.x0 + box.x1) / 2, 2), "y": round((box.y0 + box.y1) / 2, 2)}
    return attributes | place | box._asdict() | {"score": item.score}


def _net_attributes(net: Net) -> dict[str, Any]:
    attributes: dict[str, Any] = {"kind": "net", "label": "net"}
    if net.name is not None:
        attributes["name"] = net.name
    x, y = np.mean([(terminal.x, terminal.y) for terminal in net.terminals], axis=0).round(2).tolist()
    return attributes | {"x": x, "y": y}


def _terminal_attributes(terminal: Terminal) -> dict[str, Any]:
    return {"label": terminal.label, "terminal": terminal.number, "x": terminal.x, "y": terminal.y}
