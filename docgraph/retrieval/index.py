"""An index as users have it: one that can be built and changed, and that knows how to apply a model."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from docgraph.build.drawing.relations import Neighbourhood
from docgraph.build.layout.pages import ReadOptions
from docgraph.core.document import Page
from docgraph.core.errors import UsageError, check_choice
from docgraph.io.files import PathLike, Paths, as_paths
from docgraph.io.locks import writing
from docgraph.io.tables.texts import storable
from docgraph.mine.options import Kind
from docgraph.retrieval.encoder import load_encoder
from docgraph.retrieval.reader import Reader
from docgraph.retrieval.sources import Facts, PageReader
from docgraph.retrieval.store import Store
from docgraph.retrieval.words import Words

if TYPE_CHECKING:
    from docgraph.learn.model.model import Model
    from docgraph.retrieval.writing import Writer


class Index(Reader):
    """Opens an index file. `Index.build` makes one. It answers without its source files.

    Where a method takes a document, give one of `documents`, its `id`, a text's own id, or the end of a path
    (with `#2` after it for a second page).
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
        **running: Any,
    ) -> "Index":
        """Index the images and PDFs at `paths`, or else the tables of texts; write the file `index`, and open it.

        A file that cannot be read is named in a `SkippedInputWarning`, and the rest are indexed.

        Parameters
        ----------
        graph : "drawing" or "layout"
            The second takes whatever `analyze` does, and keeps the layout and the text. It is the default with a model.
        model
            It gives each document's class and fields. The index keeps it, for `add`.
        method : "default" or "paper"
            The second is that of Barbu et al., on connected components alone.
        neighbourhood : "near", "adjacency" or "voronoi"
            Which components are joined by an edge.
        patterns : "frequent", "closed" or "maximal"
            The subgraphs to keep: closed by default, and maximal in the paper's method.
        min_support
            By default, the lowest that stays within a budget of patterns. `info` tells which.
        stemmer
            A Snowball algorithm, such as "german", or "none".
        encoder
            A sentence encoder to mix in: a folder or a name on the Hugging Face hub, such as "Xenova/all-MiniLM-L6-v2".
        language, right_to_left, password, limits
            As in `analyze`.
        jobs, scheduler
            Processes here, or the address of a Dask scheduler. The result depends on neither.
        progress : callable
            Called with a stage's name, the steps done and the steps in all.
        """
        from docgraph.retrieval.fitting import Recipe
        from docgraph.retrieval.writing import Plan, are_tables

        check_choice("graph", graph or "drawing", ("drawing", "layout"))
        check_choice("method", method, ("default", "paper"))
        check_choice("neighbourhood", neighbourhood, Neighbourhood)
        check_choice("patterns", patterns or "closed", Kind)
        paths = as_paths(paths)
        kind = graph or ("layout" if model is not None else "text" if are_tables(paths) else "drawing")
        if kind == "drawing" and (model is not None or encoder):
            raise UsageError("drawings have no text, and so no model or encoder; index the pages with --graph layout")
        if encoder:
            load_encoder(encoder := os.path.abspath(encoder) if os.path.isdir(encoder) else os.fspath(encoder))
        stop_words = [] if kind == "drawing" else sorted(Words(stemmer).stop_words)
        recipe = Recipe(
            "layout" if kind == "layout" else method,
            neighbourhood,
            patterns,
            min_support,
            random_state,
            language,
            right_to_left,
        )
        plan = Plan(
            kind, recipe, {"stemmer": stemmer, "stop_words": stop_words, "encoder": encoder}, _model_text(model)
        )
        (writer := _writer(index, running)).build(paths, plan)
        return cls(index, limits=writer.limits, jobs=writer.jobs)

    def add(self, paths: Paths, *, update: Literal["fold", "svd"] = "fold", **running: Any) -> int:
        """Index the files that are new or have changed, by what the index has learned. Returns the entries added.

        Texts are folded into the latent space; "svd" updates that space by them, and so rewrites every text's vector.
        It also takes `build`'s `password`, `limits`, `jobs`, `scheduler` and `progress`.
        """
        check_choice("update", update, ("fold", "svd"))
        return self._writer(running).add(as_paths(paths), update == "svd")

    def remove(self, paths: Paths) -> int:
        """Take out files or folders, which need not exist any more, or texts by id. Returns the entries removed."""
        return self._writer({}).remove(paths)

    def refit(self, **running: Any) -> None:
        """Learn everything anew, from the index alone. Symbols keep their names, but not their numbers."""
        self._writer(running).refit()

    def name_symbol(self, symbol: int | str, name: str | None) -> None:
        """The name is kept in the index, and stands for the symbol in `search`. None takes it away."""
        number, name = self._symbol_number(symbol), storable(name or "").strip() or None
        if name and (name.lstrip("-").isdecimal() or "," in name):
            raise UsageError(f"a symbol's name cannot be a number or hold a comma, as {name!r} does")
        with writing(self._place), closing(Store.open(self._place, writable=True)) as store, store.transaction():
            for (other,) in store.rows("SELECT id FROM symbols WHERE name = ? AND id != ?", name, number):
                raise UsageError(f"symbol {other} is already named {name!r}")
            if not store.rows("UPDATE symbols SET name = ? WHERE id = ? RETURNING id", name, number):
                raise UsageError(f"there is no symbol {number}")

    def _writer(self, running: dict[str, Any]) -> "Writer":
        return _writer(self._place, {"limits": self._limits, "jobs": self._jobs} | running)


def _writer(index: PathLike, running: dict[str, Any]) -> "Writer":
    from docgraph.retrieval.writing import Writer

    return Writer(target=index, page_reader=_page_reader, **running)


def _model_text(model: "Model | PathLike | None") -> bytes | None:
    """Without its examples, which only `revise` needs, and which hold the text of the pages that it learned from."""
    if model is None:
        return None
    from docgraph.learn.model.model import as_model
    from docgraph.learn.model.storage import theory_text

    return theory_text(replace(as_model(model)._theory, examples=[])).encode(errors="backslashreplace")


def _page_reader(labeller: bytes | None) -> PageReader:
    if not labeller:
        return partial(_read_pages, None)
    from docgraph.learn.model.model import Model

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "the index's model")).write_bytes(labeller)
        return partial(_read_pages, Model.load(path))


def _read_pages(model: "Model | None", path: Path, options: ReadOptions) -> Iterator[tuple[Page, Facts]]:
    from docgraph.analysis.document import each_ordered, interpreted, options_for

    if model is None:
        return ((reading.layout.as_given(), {}) for reading in each_ordered(path, options))
    readings = list(each_ordered(path, options_for(model, options)))
    done = interpreted(path, readings, model, "joined")
    return ((reading.layout.as_given(), {"class": done.class_, "fields": dict(done.fields)}) for reading in readings)
