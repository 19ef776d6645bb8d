"""An index as users have it. This module adds building and changing to what its base classes can answer.

The code that writes is imported only when it is needed, so that a search starts quickly.
"""

import os
from contextlib import closing
from typing import TYPE_CHECKING, Literal

from docgraph.build.drawing.relations import Neighbourhood
from docgraph.core.errors import UsageError, check_choice
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike, Paths, as_paths
from docgraph.io.locks import writing
from docgraph.io.text import storable
from docgraph.mine.options import Kind
from docgraph.parallel.progress import Progress
from docgraph.retrieval.assemblies.methods import AssemblyMethods
from docgraph.retrieval.overview import OverviewMethods
from docgraph.retrieval.reader import is_number
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.text.encoder import load_encoder
from docgraph.retrieval.text.stemming import Stemmer

if TYPE_CHECKING:
    from docgraph.learn.model.model import Model
    from docgraph.retrieval.ingest.config import IndexKind
    from docgraph.retrieval.ingest.writer import IndexWriter


class Index(AssemblyMethods, OverviewMethods):
    """A searchable collection of drawings, pages or texts, in one file. `Index.build` makes the file.

    An index answers without its source files, and each call sees the changes that were made since the last.
    Where a method takes a document, give one of `documents`, its `id`, a text's own id, or the end of a path, with
    ``#2`` after it for a second page.

    Parameters
    ----------
    path : str or path-like
        The index file to open.
    limits : Limits, optional
        The sizes past which a query or an added file is refused.
    jobs : int, optional
        The number of threads or processes to use. By default it is one for each core.

    Attributes
    ----------
    path : pathlib.Path
        The index file.

    References
    ----------
    .. [1] E. Barbu, P. Héroux, S. Adam and É. Trupin, "Indexation of Document Images Using Frequent Items".

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     table = pathlib.Path(folder, "notes.csv")
    ...     _ = table.write_text("id,text\\nfirst,Pumps and valves\\nsecond,Violins and choirs\\n")
    ...     with Index.build(table, pathlib.Path(folder, "notes.docgraph")) as index:
    ...         index.search(text="valve")[0].id
    'first'
    """

    @classmethod
    def build(
        cls,
        paths: Paths,
        index: PathLike,
        *,
        graph: Literal["drawing", "layout"] | None = None,
        model: "Model | PathLike | None" = None,
        method: Literal["default", "paper"] = "default",
        neighbourhood: Neighbourhood = "near",
        patterns: Kind | None = None,
        min_support: int | None = None,
        stemmer: str = "porter",
        encoder: PathLike | None = None,
        language: str | None = "eng",
        right_to_left: bool = False,
        random_state: int = 0,
        password: str | None = None,
        limits: Limits = LIMITS,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
        force: bool = False,
    ) -> "Index":
        """Index images, PDF, SVG and DXF files, or tables of texts, and open the result.

        A file that cannot be read is named in a `SkippedInputWarning`, and the others are indexed.

        Parameters
        ----------
        paths : str, path-like or iterable of them
            The files and folders to index.
        index : str or path-like
            The file to write. An index that is there already is replaced, and its permissions are kept.
        graph : {"drawing", "layout"}, optional
            With "layout", the index takes whatever `analyze` does, and keeps each page's layout and text. That is
            the default with a `model`.
        model : Model, str or path-like, optional
            A model that gives each document its class and fields. The index keeps it, for `add`.
        method : {"default", "paper"}, default "default"
            With "paper", drawings are indexed as Barbu et al. describe, from their connected components alone.
        neighbourhood : {"near", "adjacency", "voronoi"}, default "near"
            Which components are joined by an edge.
        patterns : {"frequent", "closed", "maximal"}, optional
            The subgraphs to keep. The default is "closed", or "maximal" in the paper's method.
        min_support : int, optional
            The number of transactions that a pattern must occur in. By default it is the lowest that stays within
            a budget of patterns, and `info` reports it.
        stemmer : str, default "porter"
            A Snowball algorithm, such as "german", or "none".
        encoder : str or path-like, optional
            A sentence encoder to mix into text search: a folder, or a name on the Hugging Face hub such as
            "Xenova/all-MiniLM-L6-v2".
        language : str or None, default "eng"
            Tesseract's language for scanned pages, as in `analyze`.
        right_to_left : bool, default False
            Whether columns are read from right to left.
        random_state : int, default 0
            The seed for sampling and clustering.
        password : str, optional
            The password of encrypted PDFs.
        limits : Limits, optional
            The sizes past which a file is refused.
        jobs : int, optional
            The number of processes. By default it is one for each core. The result does not depend on it.
        scheduler : str, optional
            The address of a Dask scheduler to run on. The result does not depend on it.
        progress : callable, optional
            It is called with a stage's name, the steps done and the steps in all.
        force : bool, default False
            Replace the file `index` even if it is not an index.

        Returns
        -------
        Index
            The new index, open.
        """
        from docgraph.retrieval.ingest.config import IndexConfig, PageOptions
        from docgraph.retrieval.ingest.labeller import is_legacy, pack_labeller
        from docgraph.retrieval.ingest.writer import IndexWriter

        check_choice("graph", graph or "drawing", ("drawing", "layout"))
        check_choice("method", method, ("default", "paper"))
        check_choice("neighbourhood", neighbourhood, Neighbourhood)
        check_choice("patterns", patterns or "closed", Kind)
        paths = as_paths(paths)
        kind = graph or _default_kind(paths, has_model=model is not None)
        if kind == "drawing" and (model is not None or encoder):
            raise UsageError("drawings have no text, and so no model or encoder; index the pages with --graph layout")

        labeller = None if model is None else pack_labeller(model)
        page_options = PageOptions(
            method="layout" if kind == "layout" else method,
            neighbourhood=neighbourhood,
            patterns=patterns,
            min_support=min_support,
            random_state=random_state,
            language=language,
            right_to_left=right_to_left,
            legacy=labeller is not None and is_legacy(labeller),
        )
        config = IndexConfig(
            kind=kind,
            pages=page_options,
            encoder=_checked_encoder(encoder) if encoder else None,
            stemmer=stemmer,
            stop_words=[] if kind == "drawing" else sorted(Stemmer(stemmer).stop_words),
            labeller=labeller,
        )
        writer = IndexWriter(
            target=index, password=password, limits=limits, jobs=jobs, scheduler=scheduler, progress=progress
        )
        writer.build(paths, config, force=force)
        return cls(index, limits=limits, jobs=jobs)

    def add(
        self,
        paths: Paths,
        *,
        update: Literal["fold", "svd"] = "fold",
        password: str | None = None,
        limits: Limits | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> int:
        """Index the files that are new or have changed, with what the index has already learned.

        Parameters
        ----------
        paths : str, path-like or iterable of them
            The files and folders. A file that has only moved is followed, and an unchanged one is skipped.
        update : {"fold", "svd"}, default "fold"
            With "fold", texts are placed in the latent space as it is. With "svd", they update that space, and
            every text's vector is rewritten.
        password : str, optional
            The password of encrypted PDFs.
        limits : Limits, optional
            As in `build`. The default is what the index was opened with.
        jobs : int, optional
            As in `build`. The default is what the index was opened with.
        scheduler : str, optional
            As in `build`.
        progress : callable, optional
            As in `build`.

        Returns
        -------
        int
            The number of pages or texts that were added.
        """
        check_choice("update", update, ("fold", "svd"))
        writer = self._writer(password, limits, jobs, scheduler, progress)
        return writer.add(as_paths(paths), update_svd=update == "svd")

    def remove(self, paths: Paths) -> int:
        """Take documents out of the index.

        Parameters
        ----------
        paths : str, path-like or iterable of them
            Files or folders, which need not exist any more, or the ids of texts.

        Returns
        -------
        int
            The number of pages or texts that were removed.
        """
        return self._writer().remove(paths)

    def refit(
        self,
        *,
        password: str | None = None,
        limits: Limits | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Learn everything again, from the index alone. Symbols keep their names, but not their numbers.

        Parameters
        ----------
        password : str, optional
            It has no effect, since no source file is read.
        limits : Limits, optional
            As in `build`. The default is what the index was opened with.
        jobs : int, optional
            As in `build`. The default is what the index was opened with.
        scheduler : str, optional
            As in `build`.
        progress : callable, optional
            As in `build`.
        """
        self._writer(password, limits, jobs, scheduler, progress).refit()

    def name_symbol(self, symbol: int | str, name: str | None) -> None:
        """Give a symbol a name, which the index keeps, and which stands for the symbol in `search`.

        Parameters
        ----------
        symbol : int or str
            The symbol's number, or its present name.
        name : str or None
            The new name, which cannot be a number or hold a comma. None takes the name away.
        """
        number = self._symbol_number(symbol)
        name = storable(name or "").strip() or None
        if name and (is_number(name) or "," in name):
            raise UsageError(f"a symbol's name cannot be a number or hold a comma, as {name!r} does")
        path = self._absolute_path
        with writing(path), closing(Store.open(path, writable=True)) as store, store.transaction():
            namesake = store.value("SELECT id FROM symbols WHERE name = ? AND id != ?", name, number)
            if namesake is not None:
                raise UsageError(f"symbol {namesake} is already named {name!r}")
            renamed = store.rows("UPDATE symbols SET name = ? WHERE id = ? RETURNING id", name, number)
            if not renamed:
                raise UsageError(f"there is no symbol {number}")

    def _writer(
        self,
        password: str | None = None,
        limits: Limits | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> "IndexWriter":
        from docgraph.retrieval.ingest.writer import IndexWriter

        return IndexWriter(
            target=self._absolute_path,
            password=password,
            limits=self._limits if limits is None else limits,
            jobs=self._jobs if jobs is None else jobs,
            scheduler=scheduler,
            progress=progress,
        )


def _default_kind(paths: Paths, has_model: bool) -> "IndexKind":
    from docgraph.retrieval.ingest.inputs import are_tables

    if has_model:
        return "layout"
    return "text" if are_tables(paths) else "drawing"


def _checked_encoder(encoder: PathLike) -> str:
    """Load an encoder now, so that a wrong one fails before the work, and return the name that the index keeps."""
    name = os.path.abspath(encoder) if os.path.isdir(encoder) else os.fspath(encoder)
    load_encoder(name)
    return name
