"""Learning a codebook from a sample of pages: first the shapes, then the patterns, then the symbols."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from docgraph.build.drawing.drawing import Drawing
from docgraph.build.drawing.shapes import Shapes
from docgraph.build.drawing.vocabulary import Vocabulary, fit_medoid_vocabulary, fit_vocabulary, sample_shapes
from docgraph.core.graph import Graph
from docgraph.core.primitives import PagePrimitives
from docgraph.parallel.progress import reported
from docgraph.parallel.workers import Workers
from docgraph.retrieval.ingest.config import PageOptions
from docgraph.retrieval.ingest.page_parts import pack_shapes, unpack_drawing, unpack_shapes
from docgraph.retrieval.ingest.work_folder import Archive, WorkFolder
from docgraph.retrieval.storage.blobs import unpack_sketch
from docgraph.retrieval.storage.primitives import unpack_page_primitives
from docgraph.retrieval.visual.codebook import PATTERNS, Codebook
from docgraph.retrieval.visual.paper import SAMPLE, mine_symbols, node_budget
from docgraph.symbols.discovery import Specimen, discover, discover_exact
from docgraph.symbols.lexicon import Exemplar, Lexicon
from docgraph.symbols.motifs import Motifs, mine_motifs, mining_graph, occurrences, window
from docgraph.symbols.proposals import Proposals, propose


@dataclass(frozen=True)
class FittingSettings:
    # With fewer pages than a full sample, each gives more shapes to the vocabulary: up to this many times the usual.
    max_shape_factor: int = 20


SETTINGS = FittingSettings()


def fit_codebook(
    pages: Sequence[Archive], options: PageOptions, folder: WorkFolder, workers: Workers
) -> tuple[Codebook, Motifs]:
    """Learn a codebook. The motifs tell which support the miner chose, and among how many transactions."""
    vocabulary = _learn_vocabulary(pages, options, workers)
    no_symbols = Lexicon([], np.zeros(0, int))
    codebook = Codebook(options.method, options.neighbourhood, vocabulary, [], no_symbols, counts_patterns=False)

    motifs = _mine_patterns(pages, codebook, options, workers)
    if codebook.patterns_are_symbols:
        return replace(codebook, patterns=motifs.patterns, counts_patterns=True), motifs

    codebook = replace(codebook, patterns=motifs.patterns[: PATTERNS.proposing])
    lexicon = _discover_symbols(pages, codebook, options.random_state, folder, workers)
    return replace(codebook, lexicon=lexicon), motifs


def _learn_vocabulary(pages: Sequence[Archive], options: PageOptions, workers: Workers) -> Vocabulary:
    seed = options.random_state
    factor = min(SAMPLE.pages / len(pages), SETTINGS.max_shape_factor)
    samples = []
    for number, page in enumerate(reported(pages, "Learning shapes", len(pages), workers.progress)):
        samples.append(sample_shapes(_read_drawing(page).shapes, factor, seed + number))
    shapes = Shapes.joined(samples)
    if options.method == "default":
        return fit_vocabulary(shapes, seed, workers.jobs)
    return fit_medoid_vocabulary(shapes, seed)


def _mine_patterns(pages: Sequence[Archive], codebook: Codebook, options: PageOptions, workers: Workers) -> Motifs:
    graphs = list(workers.map("Mining", partial(_graph_to_mine, codebook, node_budget(len(pages))), pages))
    if options.method == "paper":
        return mine_symbols(graphs, options.patterns or "maximal", options.min_support, workers.jobs)
    # In the other methods, each whole page is a transaction.
    return mine_motifs(graphs, options.patterns or "closed", options.min_support, workers.jobs)


def _discover_symbols(
    pages: Sequence[Archive], codebook: Codebook, seed: int, folder: WorkFolder, workers: Workers
) -> Lexicon:
    """Propose symbols on each page, and keep those that recur. The proposals wait on disk between the steps."""
    vector_pages = [page for page in pages if "primitives" in page.names()]
    exact = _discover_exact_symbols(vector_pages, workers)
    # Lines that never repeat exactly were drawn freehand, or traced from a scan, and are treated as a scan's.
    scans = [page for page in pages if not exact or page not in vector_pages]
    if not scans:
        return Lexicon(exact, np.arange(len(exact)))

    loaders = []
    for number, parts in enumerate(workers.map("Proposing symbols", partial(_pack_proposals, codebook), scans)):
        archive = folder.put(f"specimen-{number}", parts)
        loaders.append(partial(_load_specimen, archive))
    return discover(loaders, seed, workers.map, workers.jobs, exact)


def _discover_exact_symbols(pages: Sequence[Archive], workers: Workers) -> list[Exemplar]:
    if not pages:
        return []
    primitives = [partial(_read_primitives, page) for page in pages]
    drawings = [partial(_read_drawing, page) for page in pages]
    return discover_exact(primitives, drawings, workers.map)


def _read_primitives(page: Archive) -> PagePrimitives:
    return unpack_page_primitives(dict(page.parts())["primitives"])


def _read_drawing(page: Archive) -> Drawing:
    return unpack_drawing(dict(page.parts()))


def _labelled_graph(codebook: Codebook, drawing: Drawing) -> Graph:
    best_labels = codebook.vocabulary.label(drawing.shapes, 1)
    return mining_graph(drawing, codebook.coarse_labels(best_labels))


def _graph_to_mine(codebook: Codebook, max_nodes: int, page: Archive) -> Graph:
    drawing = _read_drawing(page)
    return window(_labelled_graph(codebook, drawing), drawing.shapes.centre, max_nodes)


def _pack_proposals(codebook: Codebook, page: Archive) -> list[tuple[str, bytes]]:
    parts = dict(page.parts())
    drawing = unpack_drawing(parts)
    matches = occurrences(codebook.patterns, _labelled_graph(codebook, drawing))
    proposals = propose(drawing, matches)
    packed = pack_shapes(proposals.shapes, proposals.members, faces=drawing.shapes.faces())
    return [("sketch", parts["sketch"]), ("proposals", packed)]


def _load_specimen(archive: Archive) -> Specimen:
    parts = dict(archive.parts())
    shapes, members, arrays = unpack_shapes(parts["proposals"])
    return Specimen(unpack_sketch(parts["sketch"]), arrays["faces"], Proposals(shapes, members))
