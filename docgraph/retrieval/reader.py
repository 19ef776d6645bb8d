"""The part of `Index` that opens the file, and reads out what it holds."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

from PIL import Image
from scipy import sparse

from docgraph.build.drawing.drawing import labelled_graph
from docgraph.core.errors import UsageError
from docgraph.core.graph import Graph
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike
from docgraph.retrieval.lookup import DocumentRef, Lookup
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.pages import read_arrays, read_box_scale, read_shapes
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.text.drawings import DrawingTextSearcher
from docgraph.retrieval.text.search import TextSearcher
from docgraph.retrieval.visual.codebook import Codebook
from docgraph.retrieval.visual.search import PageSearcher
from docgraph.retrieval.visual.shapes import ShapeClasses
from docgraph.retrieval.visual.symbols import Symbols, read_symbols

_REFIT_SHARE = 0.25  # of the documents; once more than this have changed, `info` advises a refit


class IndexReader:
    """An open index. It follows the file: each call sees what has been added, removed or refitted since the last."""

    def __init__(self, path: PathLike, *, limits: Limits = LIMITS, jobs: int | None = None) -> None:
        self.path = Path(path)
        self._absolute_path = self.path.absolute()  # the current folder may change
        self._limits = limits
        self._jobs = jobs
        self._store = Store.open(path)
        self._open_snapshots = 0
        self._cache: dict[str, Any] = {}
        self._cached_version: int | None = None

    def __len__(self) -> int:
        with self._snapshot():
            return self._store.setting("documents")

    def __repr__(self) -> str:
        noun = "texts" if self._kind == "text" else "pages"
        return f"<Index {str(self.path)!r}: {len(self)} {noun}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the file. On Windows, an index cannot be moved or deleted until then."""
        self._store.close()

    @property
    def documents(self) -> list[Entry]:
        """An entry for each page, or for each text from a table."""
        return self._lookup.entries

    @property
    def symbols(self) -> Symbols:
        """The symbols that recur in the collection, most significant first."""
        return self._cached("symbols", lambda: read_symbols(self))

    @property
    def shapes(self) -> ShapeClasses:
        """The classes of shape that label the nodes."""
        return ShapeClasses(self._codebook.shape_kinds(), self)

    def info(self) -> dict[str, Any]:
        """Tell what the index holds, and what was chosen in making it.

        Returns
        -------
        dict
            Every index gives `format`, `kind`, `files`, `changed` and `refit_due`, which is true once over a
            quarter of it has changed. One with pages adds `pages`, `shapes`, `patterns`, `symbols`, `method`,
            `neighbourhood`, `support` and `transactions`. One with text adds `texts`, `terms`, `rank`, `stemmer`
            and `encoder`.
        """
        with self._snapshot():
            settings = self._store.settings()
            n_files = self._store.value("SELECT COUNT(DISTINCT path) FROM documents")
            info = {"format": self._store.format, "kind": self._kind, "files": n_files}
            if self._kind != "text":
                info["pages"] = len(self)
                info["shapes"] = self._codebook.n_shapes
                info["patterns"] = len(self._codebook.patterns)
                info["symbols"] = self._codebook.n_symbols
                for name in ("method", "neighbourhood", "support", "transactions"):
                    info[name] = settings[name]
            if self._kind != "drawing":
                info["texts"] = settings["texts"]
                info["terms"] = self._text_searcher.space.n_terms
                info["rank"] = self._text_searcher.space.rank
                info["stemmer"] = settings["stemmer"]
                info["encoder"] = settings["encoder"]
        info["changed"] = settings["changed"]
        info["refit_due"] = settings["changed"] > _REFIT_SHARE * settings["fitted"]
        return info

    def bags(self) -> sparse.csr_array:
        """Return the documents' unweighted counts, as features for scikit-learn.

        Returns
        -------
        scipy.sparse.csr_array
            A row for each of `documents`. For pages, the columns count graphic shapes, lettering shapes and
            symbols; an index that was fitted in format 1 has its patterns before the symbols. In an index of texts,
            they count stems.
        """
        with self._snapshot():
            ids = [entry.id for entry in self.documents]
            if self._kind == "text":
                return self._text_searcher.space.counts(ids)
            return self._page_searcher.space.bags(ids)

    def text(self, document: DocumentRef) -> str:
        """Return a whole document's text.

        Parameters
        ----------
        document : Entry, int, str or path-like
            The document, or any page of it.

        Returns
        -------
        str
            The text, with a form feed between pages. A drawing's words are in the order in which its file has them.
        """
        with self._snapshot():
            return self._text_searcher.text(self._lookup.entry(document))

    def fields(self, document: DocumentRef) -> dict[str, str]:
        """Return a document's fields.

        Parameters
        ----------
        document : Entry, int, str or path-like
            The document, or any page of it.

        Returns
        -------
        dict of str to str
            What the model found in it, or the other columns of its row in a table.
        """
        return self._text_searcher.space.read(self._lookup.entry(document).first).fields

    def graph(self, document: DocumentRef) -> Graph:
        """Return a page's graph, labelled by this index's vocabulary.

        Parameters
        ----------
        document : Entry, int, str or path-like
            The page.

        Returns
        -------
        Graph
            A node for each shape, with its coarse class as `label`, its fine class as `shape`, its `kind`, and its
            place in the input's own units.
        """
        entry = self._lookup.entry(document)
        shapes, labels = read_shapes(self._store, entry.id)
        coarse_labels = self._codebook.coarse_labels(labels)
        edges = read_arrays(self._store, entry.id, "edges")
        scale = read_box_scale(self._store, entry.id)
        graph = labelled_graph(shapes, labels[:, 0], coarse_labels, edges["edges"], edges.get("edge_labels"), scale)
        graph.attrs = {"path": str(entry.path)}
        if entry.page:
            graph.attrs["page"] = entry.page
        return graph

    def image(self, document: DocumentRef, box: Sequence[float] | None = None) -> Image.Image:
        """Draw a page, at the resolution at which it was analysed.

        Parameters
        ----------
        document : Entry, int, str or path-like
            The page.
        box : sequence of float, optional
            The part to draw, as x0, y0, x1 and y1 in the input's own pixels or points.

        Returns
        -------
        PIL.Image.Image
            A scan's ink in black on white, or a vector page's lines and words in grey.
        """
        return Image.fromarray(self._lookup.raster(document, box).grey)

    def thumbnail(self, document: DocumentRef) -> Image.Image:
        """Return a small picture of a page.

        Parameters
        ----------
        document : Entry, int, str or path-like
            The page.

        Returns
        -------
        PIL.Image.Image
            A grey picture, at most 256 pixels on its longer side.
        """
        png = self._store.part(self._lookup.entry(document).id, "thumbnail")
        return Image.open(io.BytesIO(png))

    @contextmanager
    def _snapshot(self) -> Iterator[None]:
        """Read from one state of the file, which is its latest. What was cached from an earlier one is dropped."""
        if not self._open_snapshots and self._store.is_replaced():
            self._store = Store.open(self._absolute_path)
            self._cached_version = None
        self._open_snapshots += 1
        try:
            with self._store.snapshot() as version:
                if version != self._cached_version:
                    self._cache = {}
                    self._cached_version = version
                yield
        finally:
            self._open_snapshots -= 1

    def _cached[Cached](self, name: str, load: Callable[[], Cached]) -> Cached:
        with self._snapshot():
            cache = self._cache  # another thread may replace the attribute
            if name not in cache:
                cache[name] = load()
            return cache[name]

    @property
    def _kind(self) -> str:
        return self._cached("kind", lambda: self._store.setting("kind"))

    @property
    def _lookup(self) -> Lookup:
        return self._cached("lookup", lambda: Lookup(self._store, self._limits))

    @property
    def _codebook(self) -> Codebook:
        if self._kind == "text":
            raise UsageError(f"{self.path} holds texts, and no pages; search it with --text")
        return self._cached("codebook", lambda: Codebook.load(self._store))

    @property
    def _page_searcher(self) -> PageSearcher:
        return self._cached("page searcher", lambda: PageSearcher(self._store, self._codebook))

    @property
    def _text_searcher(self) -> TextSearcher:
        searcher = DrawingTextSearcher if self._kind == "drawing" else TextSearcher
        return self._cached("text searcher", lambda: searcher(self._store))

    def _symbol_number(self, symbol: int | str) -> int:
        """Take a symbol's number, its number as text, or its name."""
        if not isinstance(symbol, str) or is_number(symbol.strip()):
            return int(symbol)
        with self._snapshot():
            numbers = dict(self._store.rows("SELECT name, id FROM symbols WHERE name IS NOT NULL"))
        if symbol.strip() not in numbers:
            raise UsageError(f"no symbol is named {symbol!r}; the names are: {', '.join(numbers) or 'none yet'}")
        return numbers[symbol.strip()]


def is_number(text: str) -> bool:
    """Tell whether a text stands for a symbol's number, and so cannot be its name."""
    return text.lstrip("-").isdecimal()
