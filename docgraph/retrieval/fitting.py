"""What an index learns from a sample of its pages: the shapes, the patterns and the symbols."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from docgraph.build.drawing.drawing import Drawing, Method
from docgraph.build.drawing.relations import Neighbourhood
from docgraph.build.drawing.shapes import Shapes
from docgraph.build.drawing.vocabulary import fit_medoid_vocabulary, fit_vocabulary, sample_shapes
from docgraph.core.graph import Graph
from docgraph.mine.options import Kind
from docgraph.parallel.progress import reported
from docgraph.parallel.workers import Workers
from docgraph.retrieval.blobs import unpack_sketch
from docgraph.retrieval.model import PROPOSING_PATTERNS, Model
from docgraph.retrieval.parcels import drawing_of, pack_shapes, unpack_shapes
from docgraph.retrieval.stage import Parcel, Stage
from docgraph.symbols.discovery import Specimen, discover
from docgraph.symbols.lexicon import Lexicon
from docgraph.symbols.motifs import Motifs, connected_parts, mine_motifs, mining_graph, occurrences, window
from docgraph.symbols.proposals import Proposals, propose

SAMPLE = 300  # pages to learn from
_MINED_NODES = 150_000  # in all the transactions together
_KEPT_PATTERNS = 100  # beside the symbols, more add nothing to the bags


@dataclass(frozen=True)
class Recipe:
    """All that decides what is learned from given pages. The index keeps it, for `add` and `refit`."""

    method: Method
    neighbourhood: Neighbourhood
    patterns: Kind | None
    min_support: int | None
    random_state: int
    language: str | None
    right_to_left: bool


def fit_model(pages: Sequence[Parcel], recipe: Recipe, stage: Stage, workers: Workers) -> tuple[Model, Motifs]:
    patterns_are_symbols, seed, jobs = recipe.method != "default", recipe.random_state, workers.jobs
    learning, factor = (
        reported(enumerate(pages), "Learning shapes", len(pages), workers.progress),
        min(SAMPLE / len(pages), 20),
    )
    sample = Shapes.joined([sample_shapes(_drawing(page).shapes, factor, seed + number) for number, page in learning])
    vocabulary = fit_medoid_vocabulary(sample, seed) if patterns_are_symbols else fit_vocabulary(sample, seed, jobs)
    model = Model(recipe.method, recipe.neighbourhood, vocabulary, [], Lexicon([], np.zeros(0, int)))

    transactions = list(
        workers.map("Mining", partial(_transaction, model, min(_MINED_NODES // len(pages), 3000)), pages)
    )
    if recipe.method == "paper":
        transactions = [part for graph in transactions for part in connected_parts(graph)]
    kind = recipe.patterns or ("maximal" if recipe.method == "paper" else "closed")
    motifs = mine_motifs(transactions, kind, recipe.min_support, jobs)
    model = replace(model, patterns=motifs.patterns[: None if patterns_are_symbols else _KEPT_PATTERNS])
    if not patterns_are_symbols:
        made = workers.map("Proposing symbols", partial(_specimen_parts, model), pages)
        specimens = [partial(_specimen, stage.put(f"specimen-{n}", parts)) for n, parts in enumerate(made)]
        model = replace(model, lexicon=discover(specimens, seed, workers.map, jobs))
    return model, motifs


def _drawing(page: Parcel) -> Drawing:
    return drawing_of(dict(page.parts()))


def _mining_graph(model: Model, drawing: Drawing) -> Graph:
    return mining_graph(drawing, model.coarse(model.vocabulary.label(drawing.shapes, 1)))


def _transaction(model: Model, most: int, page: Parcel) -> Graph:
    drawing = _drawing(page)
    return window(_mining_graph(model, drawing), drawing.shapes.centre, most)


def _specimen_parts(model: Model, page: Parcel) -> list[tuple[str, bytes]]:
    drawing = drawing_of(parts := dict(page.parts()))
    made = propose(drawing, occurrences(model.patterns[:PROPOSING_PATTERNS], _mining_graph(model, drawing)))
    return [
        ("sketch", parts["sketch"]),
        ("proposals", pack_shapes(made.shapes, made.members, faces=drawing.shapes.faces())),
    ]


def _specimen(parcel: Parcel) -> Specimen:
    parts = dict(parcel.parts())
    shapes, members, arrays = unpack_shapes(parts["proposals"])
    return Specimen(unpack_sketch(parts["sketch"]), arrays["faces"], Proposals(shapes, members))
