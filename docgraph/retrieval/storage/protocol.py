"""What a result needs of the index that it came from."""

from collections.abc import Sequence
from typing import Any, Protocol

from PIL import Image

from docgraph.core.graph import Graph
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.store import Store


class IndexLike(Protocol):
    """Hits, symbols and maps hold the user's `Index` under this type, so that they need not import it."""

    _store: Store

    def __len__(self) -> int: ...

    @property
    def documents(self) -> list[Entry]: ...

    @property
    def symbols(self) -> Sequence[Any]: ...

    def graph(self, document: Entry) -> Graph: ...

    def image(self, document: Entry) -> Image.Image: ...

    def thumbnail(self, document: Entry) -> Image.Image: ...
