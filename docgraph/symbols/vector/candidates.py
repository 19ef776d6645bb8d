"""A motif with all its copies, and the candidates that their places show to be no symbols."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.box import intersecting
from docgraph.core.primitives import SOLID
from docgraph.symbols.vector.congruence import Motif
from docgraph.symbols.vector.plainness import is_rectangle


@dataclass(frozen=True)
class CandidateSettings:
    text_share: float = 0.7  # of a letter's primitives, that lie within words

    # Frames and title blocks.
    margin: float = 0.2  # the share of a page, from each edge, that they keep to
    same_place: float = 0.004  # a share of the page, within which they stand still from page to page
    stationery_share: float = 0.7  # of their copies, that do so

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
    places: np.ndarray  # the centre's x and y, as shares of the page
    stands_alone: np.ndarray
    text_shares: np.ndarray

    def __len__(self) -> int:
        return len(self.members)

    def cells(self) -> np.ndarray:
        """Give each copy a number that those in the same place share, on whatever page."""
        return np.round(self.places / CANDIDATES.same_place) @ np.array([1, 1j])


def plausible_candidates(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Drop what does not recur, letters, the parts of frames and title blocks, and the cells of tables."""
    recurring = [candidate for candidate in candidates if len(candidate) > 1]
    cells = _table_cells([candidate for candidate in recurring if is_rectangle(candidate.motif)])
    return [
        candidate
        for candidate in recurring
        if not (candidate in cells or _is_letter(candidate) or _is_stationery(candidate) or _is_fill(candidate))
    ]


def _is_letter(candidate: Candidate) -> bool:
    return bool(candidate.text_shares.mean() > CANDIDATES.text_share)


def _is_stationery(candidate: Candidate) -> bool:
    """Tell what stands near the edge, and in the same place on most of the pages that show it."""
    is_near_edge = np.minimum(candidate.places, 1 - candidate.places).min(1) < CANDIDATES.margin
    visited, visit_of = np.unique(np.column_stack([candidate.cells(), candidate.pages]), axis=0, return_inverse=True)
    _, cell_of, page_counts = np.unique(visited[:, 0], return_inverse=True, return_counts=True)
    stands_still = page_counts[cell_of[visit_of.ravel()]] > max(len(np.unique(candidate.pages)) / 2, 1)
    return bool((is_near_edge & stands_still).mean() > CANDIDATES.stationery_share)


def _is_fill(candidate: Candidate) -> bool:
    """Programs cut a solid area into triangles and strips, none of which stands alone."""
    primitives = candidate.motif.primitives
    is_solid_polygon = bool((primitives.styles == SOLID).all())
    return is_solid_polygon and len(primitives) <= 4 and not candidate.stands_alone.any()


def _table_cells(rectangles: list[Candidate]) -> set[Candidate]:
    """Find the rectangles that mostly lie side by side with several others."""
    counts = dict.fromkeys(rectangles, 0)
    for page in {page for candidate in rectangles for page in candidate.pages.tolist()}:
        by_candidate = [candidate.boxes[candidate.pages == page] for candidate in rectangles]
        boxes, box_of = np.unique(np.vstack(by_candidate), axis=0, return_inverse=True)
        reach = CANDIDATES.cell_gap * (boxes[:, 2:] - boxes[:, :2]).min(1, keepdims=True) * [-1, -1, 1, 1]
        first, second, _ = intersecting(boxes + reach)
        inner = boxes - reach
        is_beside = (
            np.maximum(inner[first, :2], inner[second, :2]) > np.minimum(inner[first, 2:], inner[second, 2:])
        ).any(1)
        is_cell = np.bincount(first[is_beside], minlength=len(boxes)) >= CANDIDATES.cell_neighbours
        flags = np.split(is_cell[box_of.ravel()], np.cumsum([len(own) for own in by_candidate]))
        for candidate, is_own_cell in zip(rectangles, flags):
            counts[candidate] += int(is_own_cell.sum())
    return {candidate for candidate, count in counts.items() if count > CANDIDATES.cell_share * len(candidate)}
