"""The connections of a whole set."""

from collections.abc import Iterable

from docgraph.core.display import Drawable
from docgraph.retrieval.connections.graph import ConnectionGraph
from docgraph.retrieval.storage.protocol import IndexLike


class Connections(Drawable, list[ConnectionGraph]):
    """A list of `ConnectionGraph`, with one for each indexed page.

    Attributes
    ----------
    collection : Index
        The index that was traced.
    """

    def __init__(self, graphs: Iterable[ConnectionGraph], index: IndexLike) -> None:
        super().__init__(graphs)
        self.collection = index  # `index` is a method of every list
