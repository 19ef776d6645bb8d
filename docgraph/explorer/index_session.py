"""What the explorer can ask of an index.

An "item" is a document's number on the map. A "place" is `{"item": item, "box": [x0, y0, x1, y1]}`.
"""

import base64
import binascii
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from docgraph.core.box import Box
from docgraph.core.errors import InputError, UsageError
from docgraph.explorer.exports import boxes_text, counts_csv, documents_csv
from docgraph.explorer.session import MAX_UPLOAD_BYTES, MAX_UPLOAD_CHARACTERS, MAX_UPLOAD_MB, Json, Session, item_at
from docgraph.retrieval.hits import Hits, boxes_by_symbol
from docgraph.retrieval.index import Index
from docgraph.retrieval.maps.colouring import folder_groups
from docgraph.retrieval.spot import Spots
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.pages import read_occurrences
from docgraph.retrieval.visual.symbols import Symbol
from docgraph.view.front_end import data_url
from docgraph.view.hits import ink_image, symbols_to_outline
from docgraph.view.map_page import map_data
from docgraph.view.patterns import node_positions
from docgraph.view.tiles import Place, TileCutter, sample_occurrences

_HITS_BY_EXAMPLE = 6
_HITS_BY_WORDS = 12
_SYMBOLS_PER_REQUEST = 12
_OCCURRENCES_PER_SYMBOL = 4
_MAX_PICTURES_PER_REQUEST = 256
_MAX_SPOTS = 20_000
_LOWEST_SPOT_SCORE = 0.5  # where the threshold's slider starts, in static/spot.js

# The longer side of each kind of picture.
_THUMBNAIL_PIXELS = 140
_TILE_PIXELS = 300
_HIT_PIXELS = 500
_UPLOAD_PIXELS = 1200
_PAGE_PIXELS = 3000
_PIXELS_PER_CHARACTER = 3  # a text stands in for a picture, and is cut to a length that suits the picture's size


class IndexSession(Session):
    """Answers static/collection.js and the views in it. `start` comes first, as it numbers the items."""

    ACTIONS = (
        "start",
        "clusters",
        "thumbnails",
        "select",
        "selection_csv",
        "page",
        "neighbours",
        "search",
        "search_file",
        "spot",
        "tiles",
        "export",
        "symbols",
        "name_symbol",
    )

    def __init__(self, index: Index) -> None:
        self.on_select: Callable[[list[Entry]], None] | None = None
        self._index = index
        self._tile_cutter = TileCutter(index)
        self._entries: Sequence[Entry] = []  # by item
        self._items: dict[int, int] = {}  # by the entry's id
        self._selection: list[Entry] = []
        self._spots = Spots([], index, "")  # the result of the latest `spot`

    def start(self) -> Json:
        """Lay out the map, and say which features suit this kind of index."""
        document_map = self._index.map()
        self._entries = document_map.documents
        self._items = {entry.id: item for item, entry in enumerate(self._entries)}

        colourings: Json = {}
        if any(entry.class_ for entry in self._entries):
            colourings["class"] = document_map.groups
        colourings["folder"] = folder_groups(self._entries)
        colourings["cluster"] = None  # slow, so the front end asks for `clusters` only when it needs them

        kind = self._index.info()["kind"]
        return {
            **map_data(document_map, thumbnails=kind != "text"),
            "spots": kind == "drawing",
            "symbols": kind != "text",
            "texts": kind != "drawing",
            "upload": MAX_UPLOAD_BYTES,
            "title": self._index.path.name,
            "colourings": colourings,
        }

    def clusters(self) -> list[str]:
        """Name each item's cluster."""
        cluster_by_id = self._index.cluster()["cluster"]
        return [f"cluster {cluster_by_id.get(entry.id, '')}" for entry in self._entries]

    def thumbnails(self, items: list[int]) -> list[str]:
        entries = [item_at(self._entries, item) for item in items[:_MAX_PICTURES_PER_REQUEST]]
        return [data_url(self._index.thumbnail(entry), _THUMBNAIL_PIXELS) for entry in entries]

    def select(self, items: list[int]) -> None:
        self._selection = [item_at(self._entries, item) for item in items]
        if self.on_select:
            self.on_select(self._selection)

    def selection_csv(self) -> str:
        return documents_csv(self._selection)

    def page(self, item: int) -> Json:
        return self._describe_document(item_at(self._entries, item), _PAGE_PIXELS)

    def neighbours(self, item: int) -> Json:
        """Find the documents that are most similar to one on the map."""
        entry = item_at(self._entries, item)
        reply = self._describe_hits(self._index.similar(entry, top=_HITS_BY_EXAMPLE))
        outlined_symbols = [symbol["id"] for symbol in reply["symbols"]]
        reply["query"] = self._describe_document(entry, _PAGE_PIXELS, outlined_symbols)
        return reply

    def search(self, words: str) -> Json:
        """Search by a text, or by symbols' names and numbers with commas between them."""
        terms = [term.strip() for term in words.split(",") if term.strip()]
        if self._index.info()["kind"] == "drawing" or self._are_symbols(terms):
            hits = self._index.search(symbols=terms, top=_HITS_BY_WORDS)
        else:
            hits = self._index.search(text=words, top=_HITS_BY_WORDS)
        return self._describe_hits(hits)

    def search_file(self, name: str, content: str) -> Json:
        """Search by an uploaded image or PDF, whose `content` is in base 64. Its `name` is only shown."""
        hits = self._search_upload(name, content)
        assert hits.ink is not None
        image = ink_image(hits.ink)
        reply = self._describe_hits(hits)
        reply["query"] = {
            "name": name,
            "width": image.width,
            "height": image.height,
            "outlines": dict(hits.outlines),
            "picture": data_url(image, _UPLOAD_PIXELS),
        }
        return reply

    def spot(self, examples: list[Json], unlike: list[Json]) -> Json:
        """Find the copies of a symbol. Weak hits are sent too, so that the threshold can move with no new search."""
        positives = [self._parse_place(place) for place in examples]
        negatives = [self._parse_place(place) for place in unlike]
        self._spots = self._index.spot(*positives, unlike=negatives, threshold=_LOWEST_SPOT_SCORE, top=_MAX_SPOTS)
        hits = []
        for number, spot in enumerate(self._spots):
            item = self._items.get(spot.document.id)
            if item is not None:  # a page that was added since `start` is not on the map
                hits.append({"number": number, "item": item, "box": spot.box, "score": spot.score})
        return {"hits": hits, "unsearched": len(self._spots.unsearched)}

    def tiles(self, places: list[Json]) -> list[str]:
        return self._tile_urls([self._parse_place(place) for place in places[:_MAX_PICTURES_PER_REQUEST]])

    def export(self, name: str, kept: list[int]) -> str:
        """Export the hits of the latest `spot` whose numbers are `kept`. The file's `name` tells the format."""
        kept_spots = [item_at(self._spots, number) for number in kept]
        spots = Spots(kept_spots, self._index, self._spots.name, self._spots.unsearched)
        if name == "counts.csv":
            return counts_csv(spots)
        return boxes_text(spots, as_csv=name.endswith(".csv"))

    def symbols(self, first: int) -> Json:
        """Describe a batch of the mined symbols, and say where the next batch starts."""
        symbols = self._index.symbols
        stop = first + _SYMBOLS_PER_REQUEST
        return {
            "symbols": [self._describe_symbol(symbol) for symbol in symbols[first:stop]],
            "next": stop if stop < len(symbols) else None,
        }

    def name_symbol(self, symbol: int, name: str) -> None:
        self._index.name_symbol(symbol, name)

    def _are_symbols(self, terms: list[str]) -> bool:
        names = {symbol.name for symbol in self._index.symbols}
        return bool(names) and all(term in names or term.isdecimal() for term in terms)

    def _search_upload(self, name: str, content: str) -> Hits:
        if len(content) > MAX_UPLOAD_CHARACTERS:
            raise InputError(name, f"it is over {MAX_UPLOAD_MB} MB; search by it with `docgraph search`")
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "query")
            try:
                path.write_bytes(base64.b64decode(content))
                return self._index.search(path, top=_HITS_BY_EXAMPLE)
            except (InputError, binascii.Error) as error:
                # The message names the user's file, and not the temporary one.
                cause = error.cause if isinstance(error, InputError) else error
                raise InputError(name, f"{cause}; drop an image or a PDF") from error

    def _parse_place(self, place: Json) -> Place:
        """Check a place from a request, and clip its box to the page."""
        entry = item_at(self._entries, place.get("item"))
        box = place.get("box")
        if not isinstance(box, list) or len(box) != 4 or not all(isinstance(value, int | float) for value in box):
            raise UsageError("a box is four numbers")
        return entry, Box.rounded(np.clip(box, 0, [entry.width, entry.height, entry.width, entry.height]))

    def _tile_urls(self, places: Sequence[Place]) -> list[str]:
        tiles = self._tile_cutter.cut(places)
        return [data_url(Image.fromarray(tile.astype(np.uint8)), _TILE_PIXELS) for tile in tiles]

    def _describe_symbol(self, symbol: Symbol) -> Json:
        places = sample_occurrences(symbol, _OCCURRENCES_PER_SYMBOL)
        best = None
        if places:
            entry, box = places[0]
            best = {"item": self._items.get(entry.id), "box": box}
        return {
            "id": symbol.id,
            "name": symbol.name,
            "support": symbol.support,
            "count": len(symbol.occurrences),
            "graph": _describe_graph(symbol),
            "pictures": self._tile_urls(places),
            "best": best,
        }

    def _describe_document(self, entry: Entry, max_side: int, symbols: Sequence[int] = ()) -> Json:
        """Give a page's picture with the boxes of `symbols` on it, or the start of a text."""
        description: Json = {"item": self._items.get(entry.id), "name": entry.name}
        if entry.key:  # only a text has a key
            description["snippet"] = self._index.text(entry)[: max_side // _PIXELS_PER_CHARACTER]
            return description
        occurrences = read_occurrences(self._index._store, entry.id)
        return description | {
            "width": entry.width,
            "height": entry.height,
            "picture": data_url(self._index.image(entry), max_side),
            "outlines": boxes_by_symbol(occurrences, symbols),
        }

    def _describe_hits(self, hits: Hits) -> Json:
        on_map = [hit for hit in hits if hit.document.id in self._items]
        outlined_symbols = symbols_to_outline(on_map)
        descriptions = []
        for hit in on_map:
            description = self._describe_document(hit.document, _HIT_PIXELS, outlined_symbols)
            description["score"] = hit.score
            if hit.snippet:
                description["snippet"] = hit.snippet
            descriptions.append(description)
        symbols = self._index.symbols
        legend = [{"id": number, "name": symbols[number].name or str(number)} for number in outlined_symbols]
        return {"symbols": legend, "hits": descriptions}


def _describe_graph(symbol: Symbol) -> Json:
    edges = [(source, target) for source, target, _ in symbol.graph.edges]
    labels = [max(node.get("label", 0), 0) for node in symbol.graph.nodes]  # they choose colours, so none is negative
    positions = node_positions(len(labels), edges)
    return {"places": positions.round(3).tolist(), "labels": labels, "edges": edges}
