"""Building an index: read every page, learn from a sample of them, then describe them all."""

import os
import pickle
import tempfile
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, get_args

import cv2
import numpy as np
from threadpoolctl import threadpool_limits

from docgraph.build.drawing.drawing import Drawing, Method, analyse
from docgraph.build.drawing.relations import Neighbourhood
from docgraph.build.drawing.shapes import Shapes
from docgraph.build.drawing.vocabulary import fit_paper_vocabulary, fit_vocabulary, sample_shapes
from docgraph.core.errors import DocgraphError, InputError, UsageError, skip
from docgraph.core.graph import Graph
from docgraph.core.graphset import GraphSet
from docgraph.core.limits import LIMITS, Limits
from docgraph.core.parallel import Progress, parallel_map, reported
from docgraph.io.files import PathLike, Paths, as_paths, find_files
from docgraph.io.raster import RASTER_SUFFIXES, read_rasters
from docgraph.match.subgraph import find_matches
from docgraph.mine.lexicon import Lexicon
from docgraph.mine.motifs import Motifs, connected_parts, mine_motifs, mining_graph, occurrences, saving, window
from docgraph.mine.options import Kind
from docgraph.mine.proposals import propose
from docgraph.mine.symbols import Specimen, discover
from docgraph.retrieval.blobs import pack_sketch, unpack_sketch
from docgraph.retrieval.model import PROPOSING_PATTERNS, Model
from docgraph.retrieval.records import packed_parts, thumbnail
from docgraph.retrieval.store import Store
from docgraph.retrieval.symbols import save_symbols

_SAMPLE = 300  # pages to learn from
_MINED_NODES = 150_000  # in all the transactions together
_KEPT_PATTERNS = 150  # beside the symbols, more add nothing to the bags
_FEW_FILES = 4  # starting processes takes longer than reading this many


@dataclass(frozen=True, kw_only=True)
class IndexOptions:
    """The keyword arguments of `Index.build`, which describes them."""

    method: Method = "default"
    neighbourhood: Neighbourhood = "near"
    patterns: Kind | None = None
    min_support: int | None = None
    password: str | None = None
    limits: Limits = LIMITS
    random_state: int = 0
    jobs: int | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        for name, choices in (("method", Method), ("neighbourhood", Neighbourhood)):
            if (value := getattr(self, name)) not in get_args(choices):
                raise UsageError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}")


@dataclass(frozen=True)
class _Page:
    """An analysed page, set aside in a scratch file so that memory does not grow with the collection."""

    path: Path
    number: int | None
    size: tuple[float, float]
    scratch: Path

    def load(self) -> tuple[Drawing, bytes]:
        """The drawing, and its sketch as the index stores it."""
        rest, sketch = pickle.loads(self.scratch.read_bytes())
        return Drawing(unpack_sketch(sketch), *rest), sketch


def build_index(paths: Paths, target: PathLike, options: IndexOptions) -> None:
    if not (files := find_files(paths, RASTER_SUFFIXES)):
        raise DocgraphError(f"no image or PDF was found in {', '.join(map(str, as_paths(paths)))}")
    # One thread for each sum, so that the result does not depend on the cores.
    with Store.creating(target) as store, tempfile.TemporaryDirectory(prefix="docgraph-") as scratch, threadpool_limits(1):
        pages = _read_pages(files, Path(scratch), options)
        sample = np.sort(np.random.default_rng(options.random_state).permutation(len(pages))[:_SAMPLE])
        model, motifs = _learn([pages[i] for i in sample], options)
        model.save(store)
        store.save_settings(support=motifs.support, transactions=motifs.transactions)
        described = parallel_map(partial(_describe, model), pages, options.jobs, threads=True)
        for number, (parts, found) in enumerate(reported(described, "Describing", len(pages), options.progress)):
            page = pages[number]
            store.insert("documents", [(number, os.fsencode(os.path.abspath(page.path)), page.number, *page.size)])
            store.insert("parts", [(number, name, content) for name, content in parts.items()])
            store.insert("occurrences", [(symbol, number, *rest) for symbol, *rest in found])
        save_symbols(store, model)


def _read_pages(files: list[Path], scratch: Path, options: IndexOptions) -> list[_Page]:
    read = partial(_read_file, scratch, replace(options, progress=None))
    results = parallel_map(read, enumerate(files), options.jobs if len(files) > _FEW_FILES else 1)
    pages: list[_Page] = []
    for result in reported(results, "Reading", len(files), options.progress):
        if isinstance(result, InputError):
            skip(result)
        else:
            pages += result
    if not pages:
        raise DocgraphError("no input could be read")
    return pages


def _read_file(scratch: Path, options: IndexOptions, numbered: tuple[int, Path]) -> list[_Page] | InputError:
    (number, path), pages = numbered, list[_Page]()
    cv2.setNumThreads(1)
    try:
        for raster in read_rasters(path, options.limits, options.password):
            drawing = analyse(raster, options.method, options.neighbourhood)
            options.limits.check("nodes", len(drawing.shapes), path)
            height, width = np.array(raster.grey.shape) / raster.scale
            pages.append(_Page(path, raster.page, (float(width), float(height)), scratch / f"{number}-{len(pages)}"))
            rest = drawing.shapes, drawing.members, drawing.edges, drawing.edge_labels
            pages[-1].scratch.write_bytes(pickle.dumps((rest, pack_sketch(drawing.sketch))))
    except InputError as error:
        return error
    except OSError as error:
        raise DocgraphError(f"{scratch}: no room for scratch files ({error.strerror}); TMPDIR can name another place") from error
    return pages


def _learn(pages: list[_Page], options: IndexOptions) -> tuple[Model, Motifs]:
    is_paper, seed, jobs = options.method == "paper", options.random_state, options.jobs

    def each(stage: str, use: Any) -> list[Any]:
        done = parallel_map(lambda number: use(number, pages[number].load()[0]), range(len(pages)), jobs, threads=True)
        return list(reported(done, stage, len(pages), options.progress))

    factor = min(_SAMPLE / len(pages), 20)
    sample = Shapes.joined(each("Learning shapes", lambda number, d: sample_shapes(d.shapes, factor, seed + number)))
    vocabulary = fit_paper_vocabulary(sample, seed) if is_paper else fit_vocabulary(sample, seed, jobs)
    model = Model(options.method, options.neighbourhood, vocabulary, [], Lexicon([], np.zeros(0, int)))

    def graph_of(drawing: Drawing) -> Graph:
        return mining_graph(drawing, model.coarse(vocabulary.label(drawing.shapes)))

    most = min(_MINED_NODES // len(pages), 3000)
    transactions = each("Mining", lambda _, drawing: window(graph_of(drawing), drawing.shapes.centre, most))
    if is_paper:
        transactions = [part for graph in transactions for part in connected_parts(graph)]
    kind = options.patterns or ("maximal" if is_paper else "closed")
    motifs = mine_motifs(transactions, kind, options.min_support, jobs)
    found = find_matches(motifs.patterns, GraphSet(transactions), overlap=False, jobs=jobs)
    ranked = sorted(zip(motifs.patterns, found), key=lambda pair: -saving(pair[0], len(pair[1])))
    model = replace(model, patterns=[pattern for pattern, _ in ranked][: None if is_paper else _KEPT_PATTERNS])
    if is_paper:
        return model, motifs

    def set_aside(number: int, drawing: Drawing) -> None:
        proposals = propose(drawing, occurrences(model.patterns[:PROPOSING_PATTERNS], graph_of(drawing)))
        pages[number].scratch.with_suffix(".proposals").write_bytes(pickle.dumps(proposals))

    def specimen(number: int) -> Specimen:
        drawing, proposals = pages[number].load()[0], pages[number].scratch.with_suffix(".proposals").read_bytes()
        return Specimen(drawing.sketch, drawing.shapes.faces(), pickle.loads(proposals))

    each("Proposing symbols", set_aside)
    return replace(model, lexicon=discover(specimen, range(len(pages)), seed, jobs, options.progress)), motifs


def _describe(model: Model, page: _Page) -> tuple[dict[str, bytes], list[tuple[Any, ...]]]:
    drawing, sketch = page.load()
    description = model.describe(drawing)
    found = description.symbols
    boxes = np.clip(found["box"].astype(float) / drawing.sketch.scale, 0, page.size * 2).round(1)
    rows = list(zip(found["symbol"].tolist(), found["score"].astype(float).round(3).tolist(), *boxes.T.tolist()))
    return packed_parts(drawing, description) | {"sketch": sketch, "thumbnail": thumbnail(drawing.sketch.ink)}, rows
