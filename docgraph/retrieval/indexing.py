"""Building an index: read every page, learn from a sample of them, then describe them all."""

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, get_args

import cv2
import numpy as np
from threadpoolctl import threadpool_limits

from docgraph.build.drawing.drawing import Drawing
from docgraph.build.drawing.relations import Neighbourhood
from docgraph.build.drawing.shapes import Shapes
from docgraph.build.drawing.vocabulary import fit_medoid_vocabulary, fit_vocabulary, sample_shapes
from docgraph.build.layout.pages import PAGE_SUFFIXES
from docgraph.core.errors import DocgraphError, InputError, UsageError, skip
from docgraph.core.graph import Graph
from docgraph.core.limits import LIMITS, Limits
from docgraph.core.parallel import Progress, Workers, reported
from docgraph.io.files import PathLike, Paths, as_paths, find_files
from docgraph.io.raster import RASTER_SUFFIXES
from docgraph.mine.lexicon import Lexicon
from docgraph.mine.motifs import Motifs, connected_parts, mine_motifs, mining_graph, occurrences, window
from docgraph.mine.options import Kind
from docgraph.mine.proposals import propose
from docgraph.mine.symbols import discover
from docgraph.retrieval.model import PROPOSING_PATTERNS, Model
from docgraph.retrieval.records import packed_parts, thumbnail
from docgraph.retrieval.scratch import ScratchPage
from docgraph.retrieval.sources import Source
from docgraph.retrieval.store import Store
from docgraph.retrieval.symbols import save_symbols

GraphKind = Literal["drawing", "layout"]

_SAMPLE = 300  # pages to learn from
_MINED_NODES = 150_000  # in all the transactions together
_KEPT_PATTERNS = 100  # beside the symbols, more add nothing to the bags
_FEW = 2  # starting processes takes longer than this many items do


@dataclass(frozen=True, kw_only=True)
class IndexOptions:
    """The keyword arguments of `Index.build`, which describes them."""

    graph: GraphKind = "drawing"
    method: Literal["default", "paper"] = "default"
    neighbourhood: Neighbourhood = "near"
    patterns: Kind | None = None
    min_support: int | None = None
    password: str | None = None
    limits: Limits = LIMITS
    random_state: int = 0
    jobs: int | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("graph", GraphKind),
            ("method", Literal["default", "paper"]),
            ("neighbourhood", Neighbourhood),
        ):
            if (value := getattr(self, name)) not in get_args(choices):
                raise UsageError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}")

    @property
    def source(self) -> Source:
        return Source(
            "layout" if self.graph == "layout" else self.method, self.neighbourhood, self.limits, self.password
        )


def build_index(paths: Paths, target: PathLike, options: IndexOptions) -> None:
    if not (files := find_files(paths, PAGE_SUFFIXES if options.graph == "layout" else RASTER_SUFFIXES)):
        raise DocgraphError(f"no image or PDF was found in {', '.join(map(str, as_paths(paths)))}")
    with (
        Store.creating(target) as store,
        tempfile.TemporaryDirectory(prefix="docgraph-") as scratch,
        threadpool_limits(1),
    ):
        pages = _read_pages(files, Path(scratch), options)
        sample = np.sort(np.random.default_rng(options.random_state).permutation(len(pages))[:_SAMPLE])
        model, motifs = _learn([pages[i] for i in sample], options)
        model.save(store)
        store.save_settings(support=motifs.support, transactions=motifs.transactions)
        for number, (parts, found) in enumerate(_each(options, "Describing", partial(_describe, model), pages)):
            page = pages[number]
            store.insert("documents", [(number, os.fsencode(os.path.abspath(page.path)), page.number, *page.size)])
            store.insert("parts", [(number, name, content) for name, content in parts.items()])
            store.insert("occurrences", [(symbol, number, *rest) for symbol, *rest in found])
        save_symbols(store, model)


def _each(options: IndexOptions, stage: str, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
    return Workers(options.jobs, None, options.progress).map(stage, function, items)


def _read_pages(files: list[Path], scratch: Path, options: IndexOptions) -> list[ScratchPage]:
    read, pages = partial(_read_file, scratch, options.source), list[ScratchPage]()
    for result in _each(options, "Reading", read, list(enumerate(files))):
        if isinstance(result, InputError):
            skip(result)
        else:
            pages += result
    if not pages:
        raise DocgraphError("no input could be read")
    return pages


def _read_file(scratch: Path, source: Source, numbered: tuple[int, Path]) -> list[ScratchPage] | InputError:
    (number, path), pages = numbered, list[ScratchPage]()
    cv2.setNumThreads(1)
    try:
        for page, (drawing, size) in enumerate(source.pages(path), 1):
            source.limits.check("nodes", len(drawing.shapes), path)
            pages.append(ScratchPage(path, page, size, scratch / f"{number}-{page}"))
            pages[-1].save(drawing)
    except InputError as error:
        return error
    return [replace(pages[0], number=None)] if len(pages) == 1 else pages


def _learn(pages: list[ScratchPage], options: IndexOptions) -> tuple[Model, Motifs]:
    patterns_are_symbols, seed, jobs = options.source.method != "default", options.random_state, options.jobs
    factor = min(_SAMPLE / len(pages), 20)
    learning = reported(enumerate(pages), "Learning shapes", len(pages), options.progress)
    sample = Shapes.joined([sample_shapes(page.read("shapes"), factor, seed + number) for number, page in learning])
    vocabulary = fit_medoid_vocabulary(sample, seed) if patterns_are_symbols else fit_vocabulary(sample, seed, jobs)
    model = Model(options.source.method, options.neighbourhood, vocabulary, [], Lexicon([], np.zeros(0, int)))

    transactions = list(
        _each(options, "Mining", partial(_transaction, model, min(_MINED_NODES // len(pages), 3000)), pages)
    )
    if options.source.method == "paper":
        transactions = [part for graph in transactions for part in connected_parts(graph)]
    motifs = mine_motifs(
        transactions,
        options.patterns or ("maximal" if options.source.method == "paper" else "closed"),
        options.min_support,
        jobs,
    )
    model = replace(model, patterns=motifs.patterns[: None if patterns_are_symbols else _KEPT_PATTERNS])
    if not patterns_are_symbols:
        list(_each(options, "Proposing symbols", partial(_propose, model), pages))
        model = replace(model, lexicon=discover([page.specimen for page in pages], seed, partial(_each, options)))
    return model, motifs


def _mining_graph(model: Model, drawing: Drawing) -> Graph:
    return mining_graph(drawing, model.coarse(model.vocabulary.label(drawing.shapes, 1)))


def _transaction(model: Model, most: int, page: ScratchPage) -> Graph:
    drawing = page.drawing()
    return window(_mining_graph(model, drawing), drawing.shapes.centre, most)


def _propose(model: Model, page: ScratchPage) -> None:
    drawing = page.drawing()
    found = occurrences(model.patterns[:PROPOSING_PATTERNS], _mining_graph(model, drawing))
    page.save_proposals(propose(drawing, found))


def _describe(model: Model, page: ScratchPage) -> tuple[dict[str, bytes], list[tuple[Any, ...]]]:
    drawing = page.drawing()
    description = model.describe(drawing)
    found = description.symbols
    boxes = np.clip(found["box"].astype(float) / drawing.sketch.scale, 0, page.size * 2).round(1)
    rows = list(zip(found["symbol"].tolist(), found["score"].astype(float).round(3).tolist(), *boxes.T.tolist()))
    pictures = {"sketch": page.read("sketch"), "thumbnail": thumbnail(drawing.sketch.ink)}
    return packed_parts(drawing, description) | pictures, rows
