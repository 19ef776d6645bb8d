"""A searchable collection in one file."""

import io
import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from PIL import Image
from threadpoolctl import threadpool_limits

from docgraph.build.drawing.drawing import labelled_graph
from docgraph.build.drawing.shapes import KINDS
from docgraph.core.errors import InputError, UsageError, each_usable
from docgraph.core.graph import Graph
from docgraph.core.limits import LIMITS, Limits
from docgraph.core.parallel import Progress
from docgraph.io.files import PathLike, Paths
from docgraph.io.raster import ImageLike, Raster, as_raster
from docgraph.match.spotting import Template
from docgraph.mine.lexicon import template_of
from docgraph.retrieval.groups import folder_groups, table_groups
from docgraph.retrieval.maps import Map, scale
from docgraph.retrieval.model import Model
from docgraph.retrieval.records import Entry, read_arrays, read_entries, read_shapes, read_sketch
from docgraph.retrieval.search import Hits, Searcher
from docgraph.retrieval.shapes import ShapeClasses
from docgraph.retrieval.sources import Source
from docgraph.retrieval.spot import Query, Spots, spot_all
from docgraph.retrieval.store import FORMAT, Store
from docgraph.retrieval.symbols import Symbols, read_symbols

Document: TypeAlias = Entry | int | PathLike
Example: TypeAlias = ImageLike | tuple[Document, Sequence[float]]


class Index:
    """Opens an index file. `Index.build` makes one. It answers without its source files.

    Attributes
    ----------
    documents
        An `Entry` for each page. Where a method takes a document, give one of these, its number,
        or the end of its path (with `#2` after it for a second page).
    """

    def __init__(self, path: PathLike, *, limits: Limits = LIMITS, jobs: int | None = None) -> None:
        self.path, self._limits, self._jobs = Path(path), limits, jobs
        self._store = Store.open(path)
        self.documents = read_entries(self._store)

    @classmethod
    def build(cls, paths: Paths, index: PathLike, **options: Any) -> "Index":
        """Index the images and PDFs at `paths`, write the file `index`, and open it.

        A file that cannot be read is named in a `SkippedInputWarning`, and the rest are indexed.

        Parameters
        ----------
        graph : "drawing" or "layout"
            The second compares pages by the layout of their regions, and takes whatever `analyze` does.
        method : "default" or "paper"
            The second is that of Barbu et al., on connected components alone.
        neighbourhood : "near", "adjacency" or "voronoi"
            Which components are joined by an edge.
        patterns : "frequent", "closed" or "maximal"
            The subgraphs to keep: closed by default, and maximal in the paper's method.
        min_support : int
            By default, the lowest that stays within a budget of patterns. `info` tells which.
        password : str
            For PDFs.
        limits, random_state, jobs
            The result does not depend on `jobs`.
        progress : callable
            Called with a stage's name, the steps done and the steps in all.
        """
        from docgraph.retrieval.indexing import IndexOptions, build_index

        chosen = IndexOptions(**options)
        build_index(paths, index, chosen)
        return cls(index, limits=chosen.limits, jobs=chosen.jobs)

    def __len__(self) -> int:
        return len(self.documents)

    def __repr__(self) -> str:
        return f"<Index {str(self.path)!r}: {len(self)} pages>"

    def __enter__(self) -> "Index":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    @cached_property
    def _model(self) -> Model:
        return Model.load(self._store)

    @cached_property
    def _searcher(self) -> Searcher:
        return Searcher(self, self._store, self._model)

    @cached_property
    def symbols(self) -> Symbols:
        """What recurs in the collection, most significant first."""
        return read_symbols(self, self._store)

    @property
    def shapes(self) -> ShapeClasses:
        """The vocabulary that labels the nodes."""
        return ShapeClasses([KINDS[kind] for kind in self._model.vocabulary.kind], self)

    def info(self) -> dict[str, Any]:
        """What the index holds, and what was chosen in making it."""
        settings, model = self._store.settings(), self._model
        return {
            "format": FORMAT,
            "pages": len(self),
            "files": len({entry.path for entry in self.documents}),
            "shapes": len(model.vocabulary),
            "patterns": len(model.patterns),
            "symbols": model.n_symbols,
            **{name: settings[name] for name in ("method", "neighbourhood", "support", "transactions")},
        }

    def search(
        self,
        image: ImageLike | None = None,
        *,
        symbols: Iterable[int] = (),
        shapes: Iterable[int] = (),
        top: int = 10,
        page: int = 1,
    ) -> Hits:
        """The pages most like one `page` of an image or PDF, or like lists of symbol and shape numbers.

        Pages that share nothing with the query are left out.
        """
        symbols, shapes = list(symbols), list(shapes)
        if (image is None) == (not symbols and not shapes):
            raise UsageError("search by an image, or else by symbols and shapes")
        if min(top, page) < 1:
            raise UsageError("top and page must be at least 1")
        if image is None:
            return self._searcher.by_terms(symbols, shapes, top)
        source = Source(self._model.method, self._model.neighbourhood, self._limits)
        with threadpool_limits(1):
            return self._searcher.by_image(source.query(image, page), top)

    def spot(
        self, *examples: Example, unlike: Iterable[Example] = (), top: int | None = None, threshold: float | None = None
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
        """
        return self._spot([self._query(examples, unlike)], top, threshold, None)[0]

    def spot_each(
        self,
        crops: Iterable[Example],
        *,
        unlike: Iterable[Example] = (),
        top: int | None = None,
        threshold: float | None = None,
        progress: Progress | None = None,
    ) -> list[Spots]:
        """`spot` for several symbols, with one example each. It is quicker, as every page is prepared once.

        A crop that cannot be used is named in a `SkippedInputWarning`, and has no result.
        """
        against = list(unlike)
        queries = [query for _, query in each_usable(crops, lambda crop: self._query([crop], against))]
        return self._spot(queries, top, threshold, progress)

    def map(self, *, table: PathLike | None = None, column: str | None = None) -> Map:
        """Place the pages by their likeness. They are coloured by folder, or by a `column` of a `table`."""
        if (table is None) != (column is None):
            raise UsageError("to colour by a table, give both the table and its column")
        groups = table_groups(self.documents, table, column) if table and column else folder_groups(self.documents)
        searcher = self._searcher
        points, stress = scale(len(self), lambda rows: 1 - searcher.similarity(searcher.bags[rows]))
        return Map(points, stress, [entry.name for entry in self.documents], groups, self)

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
        return Image.fromarray(self._raster(self._entry(document), box).grey)

    def thumbnail(self, document: Document) -> Image.Image:
        return Image.open(io.BytesIO(self._store.part(self._entry(document).id, "thumbnail")))

    def _entry(self, document: Document) -> Entry:
        if isinstance(document, Entry):
            return document
        if isinstance(document, int | np.integer):
            found = self.documents[document : document + 1] if document >= 0 else []
        else:
            name, _, page = os.fspath(document).rpartition("#")
            found = self._named(os.fspath(document), 1) or (self._named(name, int(page)) if page.isdecimal() else [])
        if len(found) != 1:
            raise UsageError(f"{document} names {'several pages' if found else 'no page'} of {self.path}")
        return found[0]

    def _named(self, name: str, page: int) -> list[Entry]:
        parts, whole = Path(name).parts, Path(os.path.abspath(name))
        pages = [entry for entry in self.documents if (entry.page or 1) == page]
        return [e for e in pages if e.path == whole] or [
            e for e in pages if parts and e.path.parts[-len(parts) :] == parts
        ]

    def _raster(self, entry: Entry, box: Sequence[float] | None) -> Raster:
        sketch = read_sketch(self._store, entry.id)
        ink = sketch.ink
        if box is not None:
            if len(box) != 4 or not np.isfinite(box).all():
                raise UsageError(f"a box is four numbers, x0, y0, x1 and y1, not {box}")
            x0, y0, x1, y1 = np.clip(np.round(np.multiply(box, sketch.scale)), 0, 2**30).astype(int)
            if not (ink := ink[y0:y1, x0:x1]).size:
                raise UsageError(
                    f"the box {list(box)} holds nothing of {entry.name} ({entry.width:g} by {entry.height:g})"
                )
        return Raster((1 - ink) * np.uint8(255), entry.page, sketch.scale)

    def _query(self, examples: Iterable[Example], unlike: Iterable[Example]) -> Query:
        def name(example: Example) -> str:
            if isinstance(example, tuple):
                return f"{self._entry(example[0]).name}:" + ",".join(f"{corner:g}" for corner in example[1])
            return os.fspath(example) if isinstance(example, str | os.PathLike) else "the example"

        def template(example: Example) -> Template:
            is_box = isinstance(example, tuple)
            raster = self._raster(self._entry(example[0]), example[1]) if is_box else as_raster(example, self._limits)  # type: ignore[index, arg-type]
            if (made := template_of(raster)) is None:
                raise InputError(name(example), "it shows no strokes to look for")
            return made

        if not (listed := list(examples)):
            raise UsageError("give at least one example of the symbol")
        against: Any = [unlike] if isinstance(unlike, str | os.PathLike) else unlike
        return Query(name(listed[0]), [template(each) for each in listed], [template(each) for each in against])

    def _spot(
        self, queries: list[Query], top: int | None, threshold: float | None, progress: Progress | None
    ) -> list[Spots]:
        if (top is not None and top < 1) or (threshold is not None and not 0 <= threshold <= 1):
            raise UsageError("top must be at least 1, and the threshold from 0 to 1")
        with threadpool_limits(1):
            return spot_all(self, self._store, queries, top, threshold, self._jobs, progress)
