"""The part of `Index` that searches and spots."""

from collections.abc import Iterable, Mapping, Sequence

from threadpoolctl import threadpool_limits

from docgraph.build.drawing.drawing import Drawing
from docgraph.build.layout.pages import ReadOptions
from docgraph.core.errors import UsageError, each_usable
from docgraph.io.drawings.raster import ImageLike
from docgraph.parallel.progress import Progress
from docgraph.parallel.workers import Workers
from docgraph.retrieval.hits import Hits, top_hits
from docgraph.retrieval.ingest.config import PageOptions
from docgraph.retrieval.lookup import DocumentRef, Example
from docgraph.retrieval.reader import IndexReader
from docgraph.retrieval.spot import Spots
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.visual.search import PageScores
from docgraph.retrieval.visual.source import PageSource
from docgraph.retrieval.visual.spotting import spot_symbols
from docgraph.symbols.hits import Request
from docgraph.symbols.query import SymbolQuery


class SearchMethods(IndexReader):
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
        """Rank the indexed pages by similarity to an image, a text or a list of symbols.

        Parameters
        ----------
        image : str, path-like, PIL.Image.Image or numpy.ndarray, optional
            A drawing or a page, or a piece of one. A path may name a PDF, an SVG or a DXF file.
        text : str, optional
            Words to look for. Alone, they find each document once, or each sheet in an index of drawings. With an
            image or with symbols, they find the pages that answer both.
        symbols : iterable of int or str, optional
            The numbers or names of symbols to look for, instead of an image.
        shapes : iterable of int, optional
            The numbers of shape classes to look for, instead of an image.
        class_ : str, optional
            Keep only documents of this class.
        fields : mapping of str to str, optional
            Keep only documents in which each of these fields holds the words given for it.
        top : int, default 10
            The most hits to return.
        page : int, default 1
            The page of `image` to search by.

        Returns
        -------
        Hits
            The hits, best first. A document that shares nothing with the query is left out.
        """
        symbols = [symbols] if isinstance(symbols, str) else list(symbols)
        shapes = list(shapes)
        has_terms = bool(symbols or shapes)
        has_query = has_terms or image is not None or text is not None
        if not has_query or (has_terms and image is not None):
            raise UsageError("search by words, by an image, or else by symbols and shapes")
        if min(top, page) < 1:
            raise UsageError("top and page must be at least 1")

        with threadpool_limits(1):
            # The image is read first, since a writer would have to wait for that within the snapshot.
            drawing = None if image is None else self._read_query(image, page)
            with self._snapshot():
                ranking = None
                if drawing is not None:
                    ranking = self._page_searcher.by_image(drawing)
                elif has_terms:
                    ranking = self._page_searcher.by_terms(map(self._symbol_number, symbols), shapes)
                return self._hits(ranking, text, class_, fields or {}, top)

    def similar(self, document: DocumentRef, *, top: int = 10) -> Hits:
        """Rank the other documents by similarity to an indexed one.

        Parameters
        ----------
        document : Entry, int, str or path-like
            A page, which is compared by its graph, or a text from a table, which is compared by its words.
        top : int, default 10
            The most hits to return.

        Returns
        -------
        Hits
            The hits, best first.
        """
        with self._snapshot():
            entry = self._lookup.entry(document)

            def is_another(candidate: Entry) -> bool:
                return candidate.id != entry.id

            if entry.key:
                return top_hits(self, self._text_searcher.scores_by_document(entry), top, is_another)
            ranking = self._page_searcher.by_document(entry)
            return self._page_searcher.explain(top_hits(self, ranking.scores, top, is_another), ranking)

    def spot(
        self,
        *examples: Example,
        unlike: Iterable[Example] = (),
        top: int | None = None,
        threshold: float | None = None,
        exhaustive: bool = False,
    ) -> Spots:
        """Find every copy of a symbol: at any angle, mirrored, and at another size or line weight.

        Parameters
        ----------
        *examples : image or tuple
            Each is a crop, as a path or an image, or a pair of an indexed document and a box on it.
        unlike : iterable of image or tuple, optional
            Counter-examples. A place that fits one of them better is no hit.
        top : int, optional
            Return only so many of the best places. Without a `threshold`, they may have any score, and scans are
            ranked by similarity alone.
        threshold : float, optional
            The lowest score to return, from 0 to 1. Each symbol gets a cut of its own from the sheets, and its scores
            are scaled so that the cut lies at 0.75, which is the default without `top`.
        exhaustive : bool, default False
            Search every page. Otherwise, in an index of over 512 pages, the likeliest are searched until 256 in a
            row add nothing.

        Returns
        -------
        Spots
            The copies, best first. The places that narrowly missed the cut are its `doubtful`.
        """
        query = self._lookup.symbol_query(examples, unlike)
        return self._spot([query], top, threshold, exhaustive, progress=None)[0]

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
        """Spot several symbols, from one example each. This is quicker than `spot`, as each page is prepared once.

        Parameters
        ----------
        crops : iterable of image or tuple
            An example of each symbol, as `spot` takes it.
        unlike : iterable of image or tuple, optional
            Counter-examples, for all of the symbols.
        top : int, optional
            As in `spot`, for each symbol.
        threshold : float, optional
            As in `spot`.
        exhaustive : bool, default False
            As in `spot`.
        progress : callable, optional
            It is called with a stage's name, the steps done and the steps in all.

        Returns
        -------
        list of Spots
            The copies of each symbol. A crop that cannot be used is named in a `SkippedInputWarning`, and has no
            result.
        """
        counter_examples = list(unlike)
        usable = each_usable(crops, lambda crop: self._lookup.symbol_query([crop], counter_examples))
        return self._spot([query for _, query in usable], top, threshold, exhaustive, progress)

    def _read_query(self, image: ImageLike, page: int) -> Drawing:
        codebook = self._codebook
        pages = PageOptions(**self._store.setting("recipe"))
        options = ReadOptions(limits=self._limits, language=pages.language, legacy=pages.legacy)
        return PageSource(codebook.method, codebook.neighbourhood, options).query(image, page)

    def _hits(
        self, ranking: PageScores | None, text: str | None, class_: str | None, fields: Mapping[str, str], top: int
    ) -> Hits:
        """Make the hits for a `ranking` of the pages, for a `text`, or for both."""
        keep = self._text_searcher.make_filter(class_, fields) if class_ or fields else None
        if text is None:
            assert ranking is not None
            return self._page_searcher.explain(top_hits(self, ranking.scores, top, keep), ranking)
        texts = self._text_searcher
        if ranking is None:
            hits = top_hits(self, texts.scores(text), top, keep)
            return Hits(texts.at_best_page(hit, text) for hit in hits)
        hits = top_hits(self, texts.combine(texts.scores(text), ranking.scores), top, keep)
        return self._page_searcher.explain(Hits(texts.with_page_snippet(hit, text) for hit in hits), ranking)

    def _spot(
        self,
        queries: Sequence[SymbolQuery],
        top: int | None,
        threshold: float | None,
        exhaustive: bool,
        progress: Progress | None,
        *,
        compete: bool = False,
    ) -> list[Spots]:
        if (top is not None and top < 1) or (threshold is not None and not 0 <= threshold <= 1):
            raise UsageError("top must be at least 1, and the threshold from 0 to 1")
        space = self._page_searcher.space
        workers = Workers(self._jobs, progress=progress)
        with threadpool_limits(1):
            request = Request(top, threshold)
            return spot_symbols(self, space, queries, request, exhaustive=exhaustive, compete=compete, workers=workers)
