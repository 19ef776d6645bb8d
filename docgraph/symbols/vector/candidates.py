"""A motif with all its copies, and the candidates that their places show to be no symbols."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.box import centres, diagonals, gaps, intersecting
from docgraph.core.primitives import SOLID
from docgraph.core.runs import offsets_of, run_means
from docgraph.symbols.vector.congruence import Motif
from docgraph.symbols.vector.plainness import are_plates, is_outline, is_rectangle

_RECTANGLE_SIDES = 4


@dataclass(frozen=True)
class CandidateSettings:
    text_share: float = 0.7  # of a letter's primitives, that lie within words

    # Frames and title blocks.
    margin: float = 0.2  # the share of a page, from each edge, that they keep to
    same_place: float = 0.004  # a share of the page, within which they stand still from page to page
    stationery_share: float = 0.7  # of their copies, that do so

    long_wiring: float = 0.1  # a share of the page: a larger motif must recur in another place, and be no mere bend

    plates_alone: float = 0.5  # the share of their copies that stand alone, where two lines are a symbol

    # Tables.
    cell_gap: float = 0.1  # a share of a cell's shorter side, within which it touches another
    cell_neighbours: int = 3  # even a corner cell touches so many, and a terminal in a strip only two
    cell_share: float = 0.5  # of a cell's copies, that do so


CANDIDATES = CandidateSettings()


@dataclass(frozen=True, eq=False)
class Candidate:
    """Each array has a row for each of the motif's copies. The primitives are numbered through all pages."""

    motif: Motif
    members: np.ndarray
    pages: np.ndarray
    boxes: np.ndarray
    places: np.ndarray  # the boxes again, as shares of the page
    stands_alone: np.ndarray
    is_block: np.ndarray  # a block stands alone too
    text_shares: np.ndarray

    def __len__(self) -> int:
        return len(self.members)

    def cells(self) -> np.ndarray:
        """Give each copy a number that those in the same place share, on whatever page."""
        return np.round(centres(self.places) / CANDIDATES.same_place) @ np.array([1, 1j])


def plausible_candidates(candidates: Sequence[Candidate], n_pages: int) -> list[Candidate]:
    """Drop what does not recur, letters, the parts of frames and title blocks, and the cells of tables."""
    recurring = [candidate for candidate in candidates if len(candidate) > 1]
    cells = _table_cells([candidate for candidate in recurring if is_rectangle(candidate.motif)])
    plausible = []
    for candidate in recurring:
        is_backdrop = candidate in cells or _is_stationery(candidate, n_pages) or _is_long_wiring(candidate)
        if not (is_backdrop or _is_letter(candidate) or _is_fill(candidate) or _is_wire_pair(candidate)):
            plausible.append(candidate)
    return plausible


def _is_letter(candidate: Candidate) -> bool:
    return bool(candidate.text_shares.mean() > CANDIDATES.text_share)


def _is_stationery(candidate: Candidate, n_pages: int) -> bool:
    """Tell what stands near the edge, and in the same place on most pages."""
    places = centres(candidate.places)
    is_near_edge = np.minimum(places, 1 - places).min(1) < CANDIDATES.margin
    visited, visit_of = np.unique(np.column_stack([candidate.cells(), candidate.pages]), axis=0, return_inverse=True)
    _, cell_of, page_counts = np.unique(visited[:, 0], return_inverse=True, return_counts=True)
    stands_still = page_counts[cell_of[visit_of.ravel()]] > max(n_pages / 2, 1)
    return bool((is_near_edge & stands_still).mean() > CANDIDATES.stationery_share)


def _is_long_wiring(candidate: Candidate) -> bool:
    """A few long wires recur by chance, and any number of them where a sheet was copied whole."""
    primitives = candidate.motif.primitives
    is_few_lines = (
        len(primitives) < _RECTANGLE_SIDES and not primitives.is_curved.any() and not is_outline(candidate.motif)
    )
    is_large = diagonals(candidate.places).min() > CANDIDATES.long_wiring
    return bool(is_large and (is_few_lines or len(np.unique(candidate.cells())) == 1))


def _is_wire_pair(candidate: Candidate) -> bool:
    """Two wires of a bus look like a flange, but seldom stand alone."""
    return are_plates(candidate.motif) and bool(candidate.stands_alone.mean() < CANDIDATES.plates_alone)


def _is_fill(candidate: Candidate) -> bool:
    """Programs cut a solid area into triangles and strips, none of which stands alone."""
    primitives = candidate.motif.primitives
    is_solid_polygon = bool((primitives.styles == SOLID).all())
    return is_solid_polygon and len(primitives) <= _RECTANGLE_SIDES and not candidate.stands_alone.any()


def _table_cells(rectangles: list[Candidate]) -> set[Candidate]:
    """Find the rectangles that mostly lie side by side with several others."""
    if not rectangles:
        return set()
    boxes = np.vstack([candidate.boxes for candidate in rectangles])
    pages = np.concatenate([candidate.pages for candidate in rectangles])
    is_cell = np.zeros(len(boxes), bool)
    for page in np.unique(pages):
        distinct, box_of = np.unique(boxes[pages == page], axis=0, return_inverse=True)
        is_cell[pages == page] = _neighbour_counts(distinct)[box_of.ravel()] >= CANDIDATES.cell_neighbours
    shares = run_means(is_cell, offsets_of([len(candidate) for candidate in rectangles]))
    return {candidate for candidate, share in zip(rectangles, shares) if share > CANDIDATES.cell_share}


def _neighbour_counts(boxes: np.ndarray) -> np.ndarray:
    """Count the boxes that touch each box without overlapping it."""
    reach = CANDIDATES.cell_gap * (boxes[:, 2:] - boxes[:, :2]).min(1, keepdims=True) * [-1, -1, 1, 1]
    first, second, _ = intersecting(boxes + reach)
    return np.bincount(first[gaps((boxes - reach)[first], (boxes - reach)[second]) > 0], minlength=len(boxes))
