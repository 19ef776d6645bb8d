"""Discover the symbols of vector pages: propose, keep what recurs, find all its copies, and select."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from docgraph.core.box import hull
from docgraph.core.primitives import PagePrimitives
from docgraph.core.runs import offsets_of
from docgraph.parallel.workers import StageMap
from docgraph.symbols.vector.candidates import Candidate, plausible_candidates
from docgraph.symbols.vector.congruence import Matcher, Motif, weights_of
from docgraph.symbols.vector.plainness import is_clutter
from docgraph.symbols.vector.proposals import (
    block_sets,
    primitive_hashes,
    propose_sets,
    set_hashes,
    set_invariants,
    standalone_sets,
)
from docgraph.symbols.vector.selection import select_motifs

type PageLoader = Callable[[], PagePrimitives]

_CELLS_IN_REACH = 8


@dataclass(frozen=True)
class VectorDiscoverySettings:
    """More candidates find rarer symbols, and each is looked for on every page."""

    whole_candidates: int = 300  # that stand alone twice at least
    other_candidates: int = 250
    same_invariants: float = 0.01  # the distance within which two proposals are taken for copies
    standalone_votes: float = 5  # what a proposal that stands alone counts, where another counts 1
    max_weight: int = 16  # a more elaborate proposal is no likelier to be a candidate


VECTOR_DISCOVERY = VectorDiscoverySettings()


class VectorSymbol(NamedTuple):
    """A symbol's motif, its turn in claiming primitives, and the page and box of one copy."""

    motif: Motif
    precedence: int
    page: int
    box: np.ndarray


class _Forms(NamedTuple):
    """One page's proposals, with those that have the same invariants as one. Each field has a row for each form."""

    invariants: np.ndarray
    counts: np.ndarray
    standalone_counts: np.ndarray
    weights: np.ndarray
    members: sparse.csr_array


class _Copies(NamedTuple):
    """One motif's copies on one page, as in a `Candidate`."""

    members: np.ndarray
    boxes: np.ndarray
    places: np.ndarray
    stands_alone: np.ndarray
    is_block: np.ndarray
    text_shares: np.ndarray


def discover_motifs(pages: Sequence[PageLoader], map_stage: StageMap) -> list[VectorSymbol]:
    """Return the symbols, the most significant first."""
    motifs = _recurring_motifs(pages, list(map_stage("Proposing symbols", _forms_on, pages)))
    shared_sides, copies = zip(*map_stage("Trying symbols", partial(_copies_on, motifs), pages))
    firsts = offsets_of([len(flags) for flags in shared_sides])
    candidates = [_candidate(motif, by_page, firsts) for motif, by_page in zip(motifs, zip(*copies))]
    candidates = plausible_candidates(candidates, len(pages))

    symbols = []
    for candidate, precedence, rows in select_motifs(candidates, np.concatenate(shared_sides)):
        row = rows[candidate.stands_alone[rows].argmax()]
        symbols.append(VectorSymbol(candidate.motif, precedence, int(candidate.pages[row]), candidate.boxes[row]))
    return symbols


def _forms_on(load: PageLoader) -> _Forms:
    page = load()
    sets = propose_sets(page)
    stands_alone = np.isin(set_hashes(sets), set_hashes(standalone_sets(page)))
    invariants = set_invariants(page.primitives, sets)
    firsts, form_of = _cluster(invariants)
    weights = sets[firsts] @ weights_of(page.primitives)
    return _Forms(invariants[firsts], np.bincount(form_of), np.bincount(form_of, stands_alone), weights, sets[firsts])


def _cluster(invariants: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gather the rows round leaders. Returns the leaders' rows, and the number of each row's leader."""
    reach = VECTOR_DISCOVERY.same_invariants
    # A tree cannot part equal points, and hatching gives tens of thousands of them.
    cells = np.round(invariants / (reach / _CELLS_IN_REACH)).astype(np.int32)
    _, firsts, cell_of = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    invariants = invariants[firsts]
    tree = KDTree(invariants)
    leader_of = np.arange(len(invariants))
    is_waiting = np.isfinite(tree.query(invariants, [2], distance_upper_bound=reach)[0][:, 0])
    for row in np.flatnonzero(is_waiting).tolist():
        if is_waiting[row]:
            near = np.array(tree.query_ball_point(invariants[row], reach))
            leader_of[near[is_waiting[near]]] = row
            is_waiting[near] = False
    leaders, numbers = np.unique(leader_of, return_inverse=True)
    return firsts[leaders], numbers[cell_of.ravel()]


def _recurring_motifs(pages: Sequence[PageLoader], forms: list[_Forms]) -> list[Motif]:
    """Cut out one proposal of each of the most promising forms that recur."""
    firsts, form_of = _cluster(np.vstack([page.invariants for page in forms]))
    counts = np.bincount(form_of, np.concatenate([page.counts for page in forms]))
    standalone_counts = np.bincount(form_of, np.concatenate([page.standalone_counts for page in forms]))
    weights = np.concatenate([page.weights for page in forms])[firsts]
    votes = counts - 1 + VECTOR_DISCOVERY.standalone_votes * standalone_counts
    promise = votes * np.minimum(weights, VECTOR_DISCOVERY.max_weight)
    order = np.argsort(-promise, kind="stable")
    whole = order[standalone_counts[order] > 1][: VECTOR_DISCOVERY.whole_candidates]
    others = order[(counts[order] > 1) & ~np.isin(order, whole)][: VECTOR_DISCOVERY.other_candidates]
    chosen = firsts[np.append(whole, others)]

    motifs = []
    offsets = offsets_of([len(page.counts) for page in forms])
    for load, page, start, stop in zip(pages, forms, offsets[:-1], offsets[1:]):
        rows = chosen[(chosen >= start) & (chosen < stop)] - start
        if len(rows):
            primitives = load().primitives
            sets = page.members[rows]
            motifs += [Motif(primitives[members]) for members in np.split(sets.indices, sets.indptr[1:-1])]
    return [motif for motif in motifs if not is_clutter(motif)]


def _copies_on(motifs: list[Motif], load: PageLoader) -> tuple[np.ndarray, list[_Copies]]:
    """Return the flags of a page's shared sides, and each motif's copies there."""
    page = load()
    matcher = Matcher(page)
    standalone = set(set_hashes(standalone_sets(page)).tolist())
    blocks = set(set_hashes(block_sets(page)).tolist())
    hashes = primitive_hashes(len(page.primitives))
    found = []
    for motif in motifs:
        members = matcher.copies(motif)
        boxes = hull(page.primitives.boxes[members])
        copy_hashes = hashes[members].sum(1).tolist()
        stands_alone = np.array([number in standalone for number in copy_hashes], bool)
        is_block = np.array([number in blocks for number in copy_hashes], bool)
        text_shares = page.is_in_text[members].mean(1)
        found.append(_Copies(members, boxes, boxes / np.tile(page.size, 2), stands_alone, is_block, text_shares))
    return page.shared_sides(), found


def _candidate(motif: Motif, by_page: Sequence[_Copies], firsts: np.ndarray) -> Candidate:
    """Put one motif's copies on all pages together. `firsts` has the number of each page's first primitive."""
    members, *columns = (np.concatenate(column) for column in zip(*by_page))
    pages = np.repeat(np.arange(len(by_page)), [len(copies.members) for copies in by_page])
    return Candidate(motif, members + firsts[pages, None], pages, *columns)
