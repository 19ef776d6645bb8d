"""Discover a collection's symbols with no example given.

Proposals that recur with the same look are candidates. The spotter finds each candidate's occurrences, and
`selection.py` keeps those that explain the most. On vector pages, whose copies are exact, `vector/` does all this.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from docgraph.build.drawing.drawing import Drawing
from docgraph.core.sketch import Sketch
from docgraph.parallel.threads import thread_map
from docgraph.parallel.workers import StageMap
from docgraph.symbols.clutter import is_dot, stand_in_words
from docgraph.symbols.lexicon import Exemplar, Lexicon, squared_distances
from docgraph.symbols.proposals import Proposals, proposal_in
from docgraph.symbols.selection import select_symbols
from docgraph.symbols.spotting import Sheet
from docgraph.symbols.vector.discovery import PageLoader, VectorSymbol, discover_motifs

_BLOCK_ROWS = 256  # proposals that are compared with all the others at a time


@dataclass(frozen=True)
class DiscoverySettings:
    """A larger pool and more candidates find rarer symbols. The time grows with the square of the pool."""

    pool: int = 24_000  # proposals that are compared with each other
    lettering_handicap: int = 7  # the higher, the less often lettering is sampled into the pool
    max_sampling_length: float = 25  # a longer description makes a proposal no likelier to be sampled
    max_ranking_length: float = 40  # nor, past this, to be a candidate
    same_look: float = 0.42  # the distance between looks within which two proposals are neighbours
    outlier_share: float = 0.6  # of that distance: how far apart the candidates for the spare places lie
    min_density: float = 0.2  # a candidate's neighbours add up to this; an exact copy counts 1
    graphic_candidates: int = 600
    lettering_candidates: int = 30
    word_share: float = 0.5  # of its occurrences, that stand in words where a graphic symbol is really a letter


DISCOVERY = DiscoverySettings()


@dataclass(frozen=True, eq=False)
class Specimen:
    """What discovery needs of one drawing."""

    sketch: Sketch
    faces: np.ndarray
    proposals: Proposals


type Loader = Callable[[], Specimen]


class _Pool(NamedTuple):
    """Sampled proposals. Each field has a row for each."""

    drawing: np.ndarray
    row: np.ndarray  # among that drawing's proposals
    looks: np.ndarray
    description_lengths: np.ndarray
    lettering: np.ndarray


def discover(
    drawings: Sequence[Loader], seed: int, map_stage: StageMap, jobs: int | None, given: Sequence[Exemplar] = ()
) -> Lexicon:
    """Find the symbols of some drawings, each of which is loaded when it is needed.

    The `given` exemplars are symbols already. They come first, and what is found of them here becomes their variants.
    """
    sample = partial(_sample_proposals, DISCOVERY.pool // len(drawings), seed)
    samples = map_stage("Sampling proposals", sample, list(enumerate(drawings)))
    pool = _Pool(*(np.concatenate(column) for column in zip(*samples)))
    chosen = _choose_candidates(pool, jobs)

    drawing_of, row_of = pool.drawing[chosen], pool.row[chosen]
    cuts = [(drawings[number], row_of[drawing_of == number]) for number in np.unique(drawing_of)]
    candidates = [*given, *(exemplar for cut in map_stage("Cutting out symbols", _cut_out, cuts) for exemplar in cut)]

    trial = Lexicon(candidates, np.arange(len(candidates)))
    findings = list(map_stage("Trying symbols", partial(_find_candidates, trial), drawings))
    occurrences = [records for records, _ in findings]
    description_lengths = np.pad(pool.description_lengths[chosen], (len(given), 0))
    lettering = np.pad(pool.lettering[chosen], (len(given), 0))
    symbols = select_symbols(occurrences, description_lengths, lettering, len(given))
    symbols[len(given) :] = _with_clutter_last(symbols[len(given) :], candidates, findings)
    exemplars = [candidates[variant] for variants in symbols for variant in variants]
    return Lexicon(exemplars, np.repeat(np.arange(len(symbols)), [len(variants) for variants in symbols]))


def discover_exact(
    pages: Sequence[PageLoader], drawings: Sequence[Callable[[], Drawing]], map_stage: StageMap
) -> list[Exemplar]:
    """Find the symbols of vector pages. Each also gets the ink of one copy, by which it is found on scans."""
    symbols = discover_motifs(pages, map_stage)
    by_page: dict[int, list[VectorSymbol]] = defaultdict(list)
    for symbol in symbols:
        by_page[symbol.page].append(symbol)
    cuts = map_stage("Cutting out symbols", _cut_out_motifs, [(drawings[page], by_page[page]) for page in by_page])
    by_precedence = {exemplar.precedence: exemplar for cut in cuts for exemplar in cut}
    return [by_precedence[symbol.precedence] for symbol in symbols if symbol.precedence in by_precedence]


def _sample_proposals(count: int, seed: int, numbered_drawing: tuple[int, Loader]) -> _Pool:
    """Draw some of one drawing's proposals, with elaborate graphics the likeliest."""
    number, load = numbered_drawing
    specimen = load()
    proposals = specimen.proposals
    lengths = proposals.description_lengths(specimen.sketch)
    lettering = proposals.shapes.lettering
    lots = np.random.default_rng([seed, number]).random(len(lengths))
    lots = lots * (1 + DISCOVERY.lettering_handicap * lettering) / np.minimum(lengths, DISCOVERY.max_sampling_length)
    rows = np.argsort(lots)[:count]
    return _Pool(np.full(len(rows), number), rows, proposals.looks[rows], lengths[rows], lettering[rows])


def _choose_candidates(pool: _Pool, jobs: int | None) -> np.ndarray:
    """Return the candidates' rows in the pool, in rising order. Graphics and lettering do not compete."""
    chosen = []
    for is_lettering, count in ((False, DISCOVERY.graphic_candidates), (True, DISCOVERY.lettering_candidates)):
        rows = np.flatnonzero(pool.lettering == is_lettering)
        chosen.append(rows[_density_peaks(pool.looks[rows], pool.description_lengths[rows], count, jobs)])
    return np.sort(np.concatenate(chosen))


def _density_peaks(looks: np.ndarray, description_lengths: np.ndarray, count: int, jobs: int | None) -> np.ndarray:
    """Choose the middles of the clusters of similar looks that would save the most, one for each cluster."""
    density = _densities(looks, jobs)
    promise = np.sqrt(np.maximum(density, 0)) * np.minimum(description_lengths, DISCOVERY.max_ranking_length)
    order = np.argsort(-promise, kind="stable")
    order = order[density[order] >= DISCOVERY.min_density]
    looks = looks[order]

    chosen: list[int] = []
    to_nearest_chosen = np.full(len(order), np.inf)  # squared distances
    # One cluster can hide two symbols, such as a hollow and a filled one, so spare places go to its outliers.
    for spacing in (DISCOVERY.same_look, DISCOVERY.outlier_share * DISCOVERY.same_look):
        while len(chosen) < count and (is_apart := to_nearest_chosen > spacing**2).any():
            best = int(is_apart.argmax())
            chosen.append(best)
            to_nearest_chosen = np.minimum(to_nearest_chosen, ((looks - looks[best]) ** 2).sum(1))
    return order[chosen]


def _densities(looks: np.ndarray, jobs: int | None) -> np.ndarray:
    """Add up each look's neighbours, weighted from 1 for an exact copy down to 0 at the distance `same_look`."""
    reach = DISCOVERY.same_look**2

    def of_block(start: int) -> np.ndarray:
        distances = squared_distances(looks[start : start + _BLOCK_ROWS], looks)
        near = np.flatnonzero(distances < reach)
        weights = 1 - distances.ravel()[near] / reach
        return np.bincount(near // len(looks), weights, len(distances)) - 1  # less the look itself

    return np.concatenate([np.zeros(0), *thread_map(of_block, range(0, len(looks), _BLOCK_ROWS), jobs)])


def _cut_out(cut: tuple[Loader, np.ndarray]) -> list[Exemplar]:
    load, rows = cut
    specimen = load()
    return [_exemplar(specimen.sketch, specimen.proposals, row) for row in rows]


def _cut_out_motifs(cut: tuple[Callable[[], Drawing], list[VectorSymbol]]) -> list[Exemplar]:
    load, symbols = cut
    drawing = load()
    if not len(drawing.sketch.ends):  # all its lines are hidden under a fill
        return []
    exemplars = []
    for symbol in symbols:
        exemplar = _exemplar(drawing.sketch, proposal_in(drawing, symbol.box * drawing.sketch.scale), 0)
        exemplars.append(replace(exemplar, motif=symbol.motif, precedence=symbol.precedence))
    return exemplars


def _exemplar(sketch: Sketch, proposals: Proposals, row: int) -> Exemplar:
    ink, circle = proposals.cut_out(sketch, row)
    return Exemplar(ink, circle, proposals.looks[row], bool(proposals.shapes.lettering[row]))


def _find_candidates(candidates: Lexicon, load: Loader) -> tuple[np.ndarray, np.ndarray]:
    """Return the occurrences in one drawing, and a flag for each that stands in a word."""
    specimen = load()
    records = candidates.find(Sheet(specimen.sketch, specimen.faces), specimen.proposals, complete=False)
    return records, stand_in_words(specimen.sketch.ink, records["box"])


def _with_clutter_last(
    symbols: list[list[int]], candidates: list[Exemplar], findings: list[tuple[np.ndarray, np.ndarray]]
) -> list[list[int]]:
    """Move dots, and what mostly stands in words, behind the other graphics, and keep the order otherwise."""
    candidate_of = np.concatenate([records["symbol"] for records, _ in findings])
    is_in_word = np.concatenate([flags for _, flags in findings])

    def rank(variants: list[int]) -> tuple[bool, bool]:
        exemplar = candidates[variants[0]]
        is_letter = bool(is_in_word[np.isin(candidate_of, variants)].mean() > DISCOVERY.word_share)
        return exemplar.lettering, exemplar.lettering or is_letter or is_dot(exemplar.ink)

    return sorted(symbols, key=rank)
