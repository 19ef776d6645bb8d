"""What an index answers."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, TypeVar

import numpy as np
from PIL import Image
from scipy import sparse
from threadpoolctl import threadpool_limits

from docgraph.build.drawing.drawing import labelled_graph
from docgraph.build.drawing.shapes import KINDS
from docgraph.build.layout.pages import ReadOptions
from docgraph.core.errors import InputError, UsageError, check_choice, each_usable
from docgraph.core.graph import Graph
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.drawings.raster import ImageLike
from docgraph.io.files import PathLike
from docgraph.parallel.progress import Progress
from docgraph.parallel.workers import Workers
from docgraph.retrieval.groups import folder_groups, table_groups
from docgraph.retrieval.lookup import Document, Example, Lookup
from docgraph.retrieval.maps import Map, scale
from docgraph.retrieval.model import Model
from docgraph.retrieval.records import Entry, read_arrays, read_shapes
from docgraph.retrieval.search import Hits, Searcher, make_hits
from docgraph.retrieval.shapes import ShapeClasses
from docgraph.retrieval.sources import Source
from docgraph.retrieval.spot import Query, Spots, spot_all
from docgraph.retrieval.store import FORMAT, Store
from docgraph.retrieval.symbols import Symbols, read_symbols
from docgraph.retrieval.text_search import TextSearcher

if TYPE_CHECKING:
    import pandas as pd

    from docgraph.retrieval.topics import Topics

By: TypeAlias = Literal["graph", "text"]
Kept = TypeVar("Kept")


class Reader:
    """It follows the file: each call sees what has been added, removed or refitted since the last."""

    def __init__(self, path: PathLike, *, limits: Limits = LIMITS, jobs: int | None = None) -> None:
        self.path, self._place, self._limits, self._jobs = Path(path), Path(path).absolute(), limits, jobs
        self._store, self._version, self._depth = Store.open(path), -1, 0
        self._cache: dict[str, Any] = {}

    def __len__(self) -> int:
        with self._current():
            return self._store.setting("documents")

    def __repr__(self) -> str:
        return f"<Index {str(self.path)!r}: {len(self)} {'texts' if self._kind == 'text' else 'pages'}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    @contextmanager
    def _current(self) -> Iterator[None]:
        if not self._depth and self._store.is_replaced():
            self._store, self._version = Store.open(self._place), -1
        self._depth += 1
        try:
            with self._store.snapshot() as version:
                if version != self._version:
                    self._version, self._cache = version, {}
                yield
        finally:
            self._depth -= 1

    def _kept(self, name: str, make: Callable[[], Kept]) -> Kept:
        with self._current():
            if name not in (cache := self._cache):
                cache[name] = make()
            return cache[name]

    @property
    def _kind(self) -> str:
        return self._kept("kind", lambda: self._store.setting("kind"))

    @property
    def _model(self) -> Model:
        if self._kind == "text":
            raise UsageError(f"{self.path} holds texts, and no pages; search it with --text")
        return self._kept("model", lambda: Model.load(self._store))

    @property
    def _searcher(self) -> Searcher:
        return self._kept("searcher", lambda: Searcher(self._store, self._model))

    @property
    def _texts(self) -> TextSearcher:
        if self._kind == "drawing":
            raise UsageError(f"{self.path} holds drawings, and no text; index them with --graph layout or --model")
        return self._kept("texts", lambda: TextSearcher(self._store))

    @property
    def documents(self) -> list[Entry]:
        """An entry for each page, or for each text from a table."""
        return self._lookup.entries

    @property
    def symbols(self) -> Symbols:
        """What recurs in the collection, most significant first."""
        return self._kept("symbols", lambda: read_symbols(self, self._store))

    @property
    def shapes(self) -> ShapeClasses:
        """The vocabulary that labels the nodes."""
        return ShapeClasses([KINDS[kind] for kind in self._model.vocabulary.kind], self)

    def info(self) -> dict[str, Any]:
        """What the index holds, and what was chosen in making it. A refit is due once a quarter of it has changed."""
        with self._current():
            own, (files,) = self._store.settings(), self._store.rows("SELECT COUNT(DISTINCT path) FROM documents")[0]
            facts = {"format": FORMAT, "kind": self._kind, "files": files}
            if self._kind != "text":
                model = self._model
                facts |= {
                    "pages": len(self),
                    "shapes": len(model.vocabulary),
                    "patterns": len(model.patterns),
                    "symbols": model.n_symbols,
                }
                facts |= {name: own[name] for name in ("method", "neighbourhood", "support", "transactions")}
            if self._kind != "drawing":
                facts |= {"texts": own["texts"], "terms": self._texts.space.n_terms, "rank": self._texts.space.rank}
                facts |= {name: own[name] for name in ("stemmer", "encoder")}
        return facts | {"changed": own["changed"], "refit_due": 4 * own["changed"] > own["fitted"]}

    def search(
        self,
        image: ImageLike | None = None,
        *,
        text: str | None = None,
        symbols: Iterable[int | str] = (),
        shapes: Iterable[int] = (),
        class_: str | None = None,
        fields: Mapping[str, str] | None = None,
        top: int = 10,
        page: int = 1,
    ) -> Hits:
        """What is most like one `page` of an image or PDF, or like lists of symbols and shapes, or like a `text`.

        A text combines with either of the others; alone, it finds each document once. What shares nothing with
        the query is left out, and so is what is not of `class_`, or lacks the words given for one of its `fields`.
        """
        symbols, shapes = [symbols] if isinstance(symbols, str) else list(symbols), list(shapes)
        if (image is not None and (symbols or shapes)) or (image is None and text is None and not symbols + shapes):
            raise UsageError("search by words, by an image, or else by symbols and shapes")
        if min(top, page) < 1:
            raise UsageError("top and page must be at least 1")
        with threadpool_limits(1):
            drawing = None if image is None else self._source().query(image, page)
            with self._current():
                ranking = self._searcher.by_image(drawing) if drawing else None
                if symbols or shapes:
                    ranking = self._searcher.by_terms(map(self._symbol_number, symbols), shapes)
                if text is None:
                    assert ranking
                    scores = ranking.scores
                else:
                    scores = self._texts.scores(text)
                    scores = self._texts.mixed(scores, ranking.scores) if ranking else scores
                hits = make_hits(
                    self, scores, top, self._texts.filter(class_, fields or {}) if class_ or fields else None
                )
                if text is not None:
                    hits = Hits(self._texts.with_snippet(hit, text, turn_page=not ranking) for hit in hits)
                return self._searcher.explained(hits, ranking) if ranking else hits

    def similar(self, document: Document, *, top: int = 10) -> Hits:
        """The other documents most like an indexed one."""
        with self._current():
            entry = self._entry(document)
            if entry.key:
                scores, ranking = np.minimum(self._texts.latent @ self._texts.latent[entry.id], 1), None
            else:
                scores = (ranking := self._searcher.by_document(entry)).scores
            hits = make_hits(self, scores, top, lambda other: other.id != entry.id)
            return self._searcher.explained(hits, ranking) if ranking else hits

    def spot(
        self,
        *examples: Example,
        unlike: Iterable[Example] = (),
        top: int | None = None,
        threshold: float | None = None,
        exhaustive: bool = False,
    ) -> Spots:
        """Find every copy of a symbol, at any angle, mirrored, and at another size or line weight.

        Parameters
        ----------
        examples
            Each is a crop, or a pair of an indexed document and a box on it.
        unlike
            Counter-examples: a place that fits one of them better is no hit.
        top, threshold
            The best `top` whatever their score; else those that score at least `threshold` (0.75).
        exhaustive
            Search every page. Otherwise, of over 512, the likeliest are searched until 256 in a row add nothing.
        """
        return self._spot([self._lookup.query(examples, unlike)], top, threshold, exhaustive, None)[0]

    def spot_each(
        self,
        crops: Iterable[Example],
        *,
        unlike: Iterable[Example] = (),
        top: int | None = None,
        threshold: float | None = None,
        exhaustive: bool = False,
        progress: Progress | None = None,
    ) -> list[Spots]:
        """`spot` for several symbols, with one example each. It is quicker, as every page is prepared once.

        A crop that cannot be used is named in a `SkippedInputWarning`, and has no result.
        """
        against = list(unlike)
        queries = [query for _, query in each_usable(crops, lambda crop: self._lookup.query([crop], against))]
        return self._spot(queries, top, threshold, exhaustive, progress)

    def map(self, *, by: By | None = None, table: PathLike | None = None, column: str | None = None) -> Map:
        """Place the pages by the likeness of their "graph", or the documents by that of their "text".

        They are coloured by a `column` of a `table`; else by class, where there are classes; else by folder.
        """
        if (table is None) != (column is None):
            raise UsageError("to colour by a table, give both the table and its column")
        with self._current():
            entries, likeness = self._likeness(by)
            points, stress = scale(len(entries), lambda rows: 1 - likeness(rows))
        groups = [entry.class_ or "" for entry in entries]
        if table and column:
            groups = table_groups(entries, table, column)
        return Map(
            points,
            stress,
            [entry.name for entry in entries],
            groups if any(groups) else folder_groups(entries),
            self,
            entries,
        )

    def cluster(self, count: int | None = None, *, by: By | None = None) -> "pd.DataFrame":
        """Each document's `cluster`, from 0 for the largest. Without a `count`, the silhouette chooses one."""
        from docgraph.retrieval.grouping import cluster

        with self._current():
            return cluster(*self._likeness(by), count)

    def classify(self, examples: Mapping[Any, str] | PathLike, *, by: By | None = None) -> "pd.DataFrame":
        """Each document's `class`, from a few `examples`: indexed documents with their classes, or a table with
        the columns `file` and `class`. `like` names the nearest example of that class."""
        from docgraph.retrieval.grouping import classify

        with self._current():
            entries, likeness = self._likeness(by)
            if not isinstance(examples, Mapping):
                return classify(entries, likeness, table_groups(entries, examples, "class", complete=False))
            known = {self._entry(document).id: name for document, name in examples.items()}
            return classify(entries, likeness, [known.get(entry.id, "") for entry in entries])

    def topics(self, topics: Iterable[str] | Mapping[str, str] | PathLike | int | None = None) -> "Topics":
        """Score each document for each of the `topics`: names, names with descriptions, or a file of either.

        Given a number or nothing, discover topics, and name them by their words.
        """
        from docgraph.retrieval.topics import discover_topics, rank_topics

        with self._current():
            entries = self._likeness("text")[0]
            if topics is None or isinstance(topics, int):
                return discover_topics(self._texts.space, entries, topics)
            return rank_topics(self._texts, entries, topics)

    def bags(self) -> sparse.csr_array:
        """For scikit-learn: a row for each of `documents`, which counts shapes, patterns and symbols, or stems."""
        with self._current():
            ids = [entry.id for entry in self.documents]
            return self._texts.space.counts(ids) if self._kind == "text" else self._searcher.space.bags(ids)

    def text(self, document: Document) -> str:
        """The whole document's text, with a form feed between pages."""
        return self._texts.space.text(self._entry(document).first)[1]

    def fields(self, document: Document) -> dict[str, str]:
        """What the model found in it, or the other columns of its row."""
        return self._texts.space.text(self._entry(document).first)[0]

    def graph(self, document: Document) -> Graph:
        """A page's graph, labelled by this index's vocabulary."""
        entry = self._entry(document)
        (shapes, labels), stored = read_shapes(self._store, entry.id), read_arrays(self._store, entry.id, "edges")
        factor = float(read_arrays(self._store, entry.id, "sketch")["scale"])
        graph = labelled_graph(
            shapes, labels[:, 0], self._model.coarse(labels), stored["edges"], stored.get("edge_labels"), factor
        )
        graph.attrs = {"path": str(entry.path)} | ({"page": entry.page} if entry.page else {})
        return graph

    def image(self, document: Document, box: Sequence[float] | None = None) -> Image.Image:
        """A page's ink, or the part of it in `box`, at the resolution at which it was analysed."""
        return Image.fromarray(self._lookup.raster(document, box).grey)

    def thumbnail(self, document: Document) -> Image.Image:
        return Image.open(io.BytesIO(self._store.part(self._entry(document).id, "thumbnail")))

    def _source(self) -> Source:
        model, recipe = self._model, self._store.setting("recipe")
        return Source(model.method, model.neighbourhood, ReadOptions(limits=self._limits, language=recipe["language"]))

    def _likeness(self, by: By | None) -> tuple[list[Entry], Callable[[np.ndarray], np.ndarray]]:
        """Entries, and what gives the likeness of some of them, by their places, to all."""
        check_choice("by", by := by or ("text" if self._kind == "text" else "graph"), By)
        if not (entries := [entry for entry in self.documents if by == "graph" or entry.id == entry.first]):
            raise InputError(self.path, "it is empty; `docgraph add` puts documents into it")
        ids = np.array([entry.id for entry in entries])
        if by == "text":
            vectors = self._texts.latent[ids]
            return entries, lambda rows: vectors[rows] @ vectors.T
        space = self._searcher.space
        return entries, lambda rows: space.likeness(space.bags(ids[rows].tolist()))[:, ids]

    def _symbol_number(self, symbol: int | str) -> int:
        if not isinstance(symbol, str):
            return int(symbol)
        if symbol.strip().lstrip("-").isdecimal():
            return int(symbol)
        with self._current():
            names = dict(self._store.rows("SELECT name, id FROM symbols WHERE name IS NOT NULL"))
        if (number := names.get(symbol.strip())) is None:
            raise UsageError(f"no symbol is named {symbol!r}; the names are: {', '.join(names) or 'none yet'}")
        return number

    @property
    def _lookup(self) -> Lookup:
        return self._kept("lookup", lambda: Lookup(self._store, self._limits))

    def _entry(self, document: Document) -> Entry:
        return self._lookup.entry(document)

    def _spot(
        self,
        queries: list[Query],
        top: int | None,
        threshold: float | None,
        exhaustive: bool,
        progress: Progress | None,
    ) -> list[Spots]:
        if (top is not None and top < 1) or (threshold is not None and not 0 <= threshold <= 1):
            raise UsageError("top must be at least 1, and the threshold from 0 to 1")
        with threadpool_limits(1):
            return spot_all(self, queries, top, threshold, Workers(self._jobs, progress=progress), not exhaustive)
