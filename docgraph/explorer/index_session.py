"""What the explorer can ask of an index."""

import base64
import binascii
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from docgraph.core.box import Box
from docgraph.core.errors import InputError, UsageError
from docgraph.explorer.session import UPLOAD, Session, one_of
from docgraph.io.tables.table import csv_text
from docgraph.retrieval.hits import Hits, boxes_by_symbol
from docgraph.retrieval.index import Index
from docgraph.retrieval.maps.colouring import folder_groups
from docgraph.retrieval.spot import Spots
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.pages import read_occurrences
from docgraph.retrieval.visual.symbols import Symbol
from docgraph.view.front_end import data_address
from docgraph.view.galleries import Tiles, spread, telling_symbols
from docgraph.view.graphs import node_places
from docgraph.view.maps import map_data

Place = Mapping[str, Any]  # an "item" of the map, and a "box" on it
_HITS = 6
_SYMBOLS = 12  # at a time
_LOWEST = 0.5  # where the threshold's slider starts


class IndexSession(Session):
    ACTIONS = (
        *("start", "clusters", "thumbnails", "select", "selection_csv", "page", "neighbours", "search", "search_file"),
        *("spot", "tiles", "export", "symbols", "name_symbol"),
    )

    def __init__(self, index: Index) -> None:
        self._index, self._tiles, self._spots = index, Tiles(index), Spots([], index, "")
        self._entries: Sequence[Entry] = []
        self._items: dict[int, int] = {}
        self.on_select: Callable[[list[Entry]], None] = lambda _: None
        self._selection: list[Entry] = []

    def start(self) -> dict[str, Any]:
        made, kind = self._index.map(), self._index.info()["kind"]
        self._entries, self._items = made.documents, {entry.id: item for item, entry in enumerate(made.documents)}
        classes = {"class": made.groups} if any(entry.class_ for entry in made.documents) else {}
        colourings = classes | {"folder": folder_groups(made.documents), "cluster": None}
        offers = {"spots": kind == "drawing", "symbols": kind != "text", "texts": kind != "drawing", "upload": UPLOAD}
        return map_data(made, kind != "text") | offers | {"title": self._index.path.name, "colourings": colourings}

    def clusters(self) -> list[str]:
        found = self._index.cluster()["cluster"]
        return [f"cluster {found.get(entry.id, '')}" for entry in self._entries]

    def thumbnails(self, items: list[int]) -> list[str]:
        return [data_address(self._index.thumbnail(one_of(self._entries, item)), 140) for item in items[:256]]

    def select(self, items: list[int]) -> None:
        self._selection = [one_of(self._entries, item) for item in items]
        self.on_select(self._selection)

    def selection_csv(self) -> str:
        return "\ufeff" + csv_text(["file", "page"], [(e.key or str(e.path), e.page) for e in self._selection])

    def page(self, item: int) -> dict[str, Any]:
        return self._shown(one_of(self._entries, item), 3000)

    def neighbours(self, item: int) -> dict[str, Any]:
        entry = one_of(self._entries, item)
        found = self._compared(self._index.similar(entry, top=_HITS))
        return found | {"query": self._shown(entry, 3000, [symbol["id"] for symbol in found["symbols"]])}

    def search(self, words: str) -> dict[str, Any]:
        parts, names = (
            [part.strip() for part in words.split(",") if part.strip()],
            {s.name for s in self._index.symbols},
        )
        if self._index.info()["kind"] == "drawing" or (
            self._index.symbols and all(p in names or p.isdecimal() for p in parts)
        ):
            return self._compared(self._index.search(symbols=parts, top=2 * _HITS))
        return self._compared(self._index.search(text=words, top=2 * _HITS))

    def search_file(self, name: str, content: str) -> dict[str, Any]:
        if len(content) > UPLOAD * 4 // 3 + 4:
            raise InputError(name, f"it is over {UPLOAD >> 20} MB; search by it with `docgraph search`")
        with tempfile.TemporaryDirectory() as folder:
            try:
                (path := Path(folder, "query")).write_bytes(base64.b64decode(content))
                hits = self._index.search(path, top=_HITS)
            except (InputError, binascii.Error) as error:
                raise InputError(name, f"{getattr(error, 'cause', error)}; drop an image or a PDF") from error
        assert hits.ink is not None
        picture = Image.fromarray((1 - hits.ink) * np.uint8(255))
        query = {"name": name, "width": picture.width, "height": picture.height, "outlines": dict(hits.outlines)}
        return self._compared(hits) | {"query": query | {"picture": data_address(picture, 1200)}}

    def spot(self, examples: list[Place], unlike: list[Place]) -> dict[str, Any]:
        self._spots = self._index.spot(
            *map(self._place, examples), unlike=map(self._place, unlike), threshold=_LOWEST, top=20_000
        )
        hits = [
            {"number": number, "item": self._items[spot.document.id], "box": spot.box, "score": spot.score}
            for number, spot in enumerate(self._spots)
            if spot.document.id in self._items
        ]
        return {"hits": hits, "unsearched": len(self._spots.unsearched)}

    def tiles(self, places: list[Place]) -> list[str]:
        return self._pictures([self._place(place) for place in places[:256]])

    def export(self, name: str, kept: list[int]) -> str:
        spots = Spots([one_of(self._spots, n) for n in kept], self._index, self._spots.name, self._spots.unsearched)
        if name == "counts.csv":
            rows = spots.counts().itertuples(index=False)
            return "\ufeff" + csv_text(
                ["path", "page", "count"],
                ((str(path), int(page) if page and page == page else None, n) for path, page, n in rows),
            )
        with tempfile.TemporaryDirectory() as folder:
            (spots.to_csv if name.endswith(".csv") else spots.to_coco)(path := Path(folder, "boxes"))
            return path.read_bytes().decode()

    def symbols(self, first: int) -> dict[str, Any]:
        listed = self._index.symbols
        return {
            "symbols": [*map(self._symbol, listed[first : first + _SYMBOLS])],
            "next": first + _SYMBOLS if listed[first + _SYMBOLS :] else None,
        }

    def name_symbol(self, symbol: int, name: str) -> None:
        self._index.name_symbol(symbol, name)

    def _place(self, place: Place) -> tuple[Entry, Box]:
        entry, box = one_of(self._entries, place.get("item")), place.get("box")
        if not (isinstance(box, list) and len(box) == 4 and all(isinstance(corner, int | float) for corner in box)):
            raise UsageError("a box is four numbers")
        return entry, Box.rounded(np.clip(box, 0, [entry.width, entry.height] * 2))

    def _pictures(self, places: Sequence[tuple[Entry, Box]]) -> list[str]:
        return [data_address(Image.fromarray(tile.astype(np.uint8)), 300) for tile in self._tiles(places)]

    def _symbol(self, symbol: Symbol) -> dict[str, Any]:
        places, edges, labels = (
            spread(symbol, 4),
            [edge[:2] for edge in symbol.graph.edges],
            [n.get("label", 0) for n in symbol.graph.nodes],
        )
        return {
            **{"id": symbol.id, "name": symbol.name, "support": symbol.support, "count": len(symbol.occurrences)},
            "graph": {
                "places": node_places(len(labels), edges).round(3).tolist(),
                "labels": [max(n, 0) for n in labels],
                "edges": edges,
            },
            "pictures": self._pictures(places),
            "best": next(({"item": self._items.get(entry.id), "box": box} for entry, box in places), None),
        }

    def _shown(self, entry: Entry, longest: int, symbols: Sequence[int] = ()) -> dict[str, Any]:
        facts = {"item": self._items.get(entry.id), "name": entry.name}
        if entry.key:
            return facts | {"snippet": self._index.text(entry)[: longest // 3]}
        outlines = boxes_by_symbol(read_occurrences(self._index._store, entry.id), symbols)
        picture = data_address(self._index.image(entry), longest)
        return facts | {"width": entry.width, "height": entry.height, "picture": picture, "outlines": outlines}

    def _compared(self, hits: Hits) -> dict[str, Any]:
        symbols, shown = self._index.symbols, [hit for hit in hits if hit.document.id in self._items]
        shared = telling_symbols(shown)
        return {
            "symbols": [{"id": number, "name": symbols[number].name or str(number)} for number in shared],
            "hits": [
                self._shown(hit.document, 500, shared)
                | {"score": hit.score}
                | ({"snippet": hit.snippet} if hit.snippet else {})
                for hit in shown
            ],
        }
