"""Choose symbols among the motifs that recur on vector pages, so that each primitive belongs to one symbol."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from docgraph.core.box import areas, intersecting
from docgraph.core.runs import offsets_of, run_means
from docgraph.symbols.vector.candidates import Candidate
from docgraph.symbols.vector.claims import Claims
from docgraph.symbols.vector.plainness import is_outline, is_rectangle


@dataclass(frozen=True)
class VectorSelectionSettings:
    """Lower shares take more parts and assemblies for whole symbols."""

    symbols: int = 200
    min_copies: int = 2
    standalone_share: float = 0.15  # of its copies, that stand alone where a motif is whole
    containment: float = 0.9  # the share of a box that must lie in another for it to be within that
    part_share: float = 0.8  # of its copies, that a mere part has within larger symbols

    # In the ranking.
    max_weight: int = 16  # a more elaborate symbol saves no more for each copy
    rectangle_discount: float = 0.3  # what a bare rectangle's saving counts
    guess_discount: float = 0.25  # and that of a motif which the files do not show to be whole


VECTOR_SELECTION = VectorSelectionSettings()


class Choice(NamedTuple):
    """A chosen candidate, its turn in claiming primitives, and the rows of the copies that it gets."""

    candidate: Candidate
    precedence: int
    rows: np.ndarray


def select_motifs(candidates: Sequence[Candidate], shared_sides: np.ndarray) -> list[Choice]:
    """Choose the motifs that the files show to be whole, and then those that explain most of what is left.

    Returns the most significant first, and whole symbols before parts.
    """
    claims = Claims(shared_sides)
    choices: list[Choice] = []
    recurring_alone = [candidate for candidate in candidates if _recurs_alone(candidate)]
    recurring_alone.sort(key=lambda candidate: -candidate.motif.weight)  # a symbol comes before one that it contains
    assemblies = _assemblies(recurring_alone, shared_sides)
    for candidate in recurring_alone:
        if candidate not in assemblies and _is_whole(candidate, claims.free_rows(candidate.members)):
            choices.append(Choice(candidate, len(choices), claims.take(candidate.members)))

    settled = assemblies | {choice.candidate for choice in choices}
    for candidate in _by_saving([candidate for candidate in candidates if candidate not in settled], claims):
        choices.append(Choice(candidate, len(choices), claims.take(candidate.members)))

    is_part = _parts(choices)
    choices.sort(key=lambda choice: (is_part[choice.precedence], -_significance(choice)))
    return choices[: VECTOR_SELECTION.symbols]


def _recurs_alone(candidate: Candidate) -> bool:
    """One closed line stands alone in any order of drawing, and may yet have leads, so only its blocks count."""
    evidence = candidate.is_block if is_outline(candidate.motif) else candidate.stands_alone
    return bool(evidence.sum() >= VECTOR_SELECTION.min_copies)


def _is_whole(candidate: Candidate, rows: np.ndarray) -> bool:
    """Tell whether enough of these copies stand alone."""
    needed = max(VECTOR_SELECTION.min_copies, VECTOR_SELECTION.standalone_share * len(rows))
    return bool(candidate.stands_alone[rows].sum() >= needed)


def _assemblies(largest_first: list[Candidate], shared_sides: np.ndarray) -> set[Candidate]:
    """Find the motifs that are only several symbols, which happen to be drawn one after the other.

    Each of those must be a block, or also occur on its own: a push button's cap, which never does, is no symbol.
    """
    is_in_larger = np.zeros_like(shared_sides)
    is_in_larger_block = np.zeros_like(shared_sides)
    independent = []
    for candidate in largest_first:
        alone = candidate.members[candidate.stands_alone]
        blocks = candidate.members[candidate.is_block]
        n_apart = np.count_nonzero(~is_in_larger[alone].all(1))
        n_outer_blocks = np.count_nonzero(~is_in_larger_block[blocks].all(1))
        if max(n_apart, n_outer_blocks) >= VECTOR_SELECTION.min_copies:
            independent.append(candidate)
        is_in_larger[alone] = True
        is_in_larger_block[blocks] = True

    assemblies = set()
    for candidate in largest_first:
        is_member = np.zeros_like(shared_sides)
        is_member[candidate.members[0]] = True
        tiles = Claims(shared_sides)
        for part in independent:
            if part.motif.weight < candidate.motif.weight and is_member[part.members[:, 0]].any():
                tiles.take(part.members[is_member[part.members].all(1)])
        if tiles.is_taken[is_member].all():
            assemblies.add(candidate)
    return assemblies


def _by_saving(candidates: list[Candidate], claims: Claims) -> Iterator[Candidate]:
    """Yield the candidate that shortens the description most, again and again, while the caller claims its copies."""

    def saving(candidate: Candidate, n_copies: int) -> int:
        return (n_copies - 1) * (candidate.motif.weight - 1)

    # A saving only falls, so one that is still the best when it has been renewed is the best of all.
    queue = [(-saving(candidate, len(candidate)), number) for number, candidate in enumerate(candidates)]
    heapify(queue)
    while queue:
        _, number = heappop(queue)
        candidate = candidates[number]
        renewed = saving(candidate, len(claims.free_rows(candidate.members)))
        if renewed <= 0:
            continue
        if queue and renewed < -queue[0][0]:
            heappush(queue, (-renewed, number))
        else:
            yield candidate


def _parts(choices: list[Choice]) -> np.ndarray:
    """Flag each choice whose copies mostly lie within larger symbols, as the marks on a chip do."""
    if not choices:
        return np.zeros(0, bool)
    boxes = np.vstack([choice.candidate.boxes[choice.rows] for choice in choices])
    pages = np.concatenate([choice.candidate.pages[choice.rows] for choice in choices])
    is_inside = np.zeros(len(boxes), bool)
    for page in np.unique(pages):
        rows = np.flatnonzero(pages == page)
        sizes = areas(boxes[rows])
        inner, outer, shared = intersecting(boxes[rows])
        is_within = (shared > VECTOR_SELECTION.containment * sizes[inner]) & (sizes[outer] > sizes[inner])
        is_inside[rows[inner[is_within]]] = True
    return run_means(is_inside, offsets_of([len(choice.rows) for choice in choices])) > VECTOR_SELECTION.part_share


def _significance(choice: Choice) -> float:
    motif = choice.candidate.motif
    # A sheet that was copied whole repeats its wiring too, so what stands in one place on several pages counts once.
    n_places = len(np.unique(choice.candidate.cells()[choice.rows]))
    saving = float((n_places - 1) * min(motif.weight, VECTOR_SELECTION.max_weight))
    if is_rectangle(motif):
        saving *= VECTOR_SELECTION.rectangle_discount
    if not _is_whole(choice.candidate, choice.rows):
        saving *= VECTOR_SELECTION.guess_discount
    return saving
