"""A symbol that stands free in or beside another, as an earth does in a terminal, is no flaw of that other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.box import covered, shared_areas
from docgraph.symbols.verdict import poses as affine
from docgraph.symbols.verdict.comparison import Comparison
from docgraph.symbols.verdict.costs import costs_so_far
from docgraph.symbols.verdict.page import SearchedPage
from docgraph.symbols.verdict.surplus import measure_surplus
from docgraph.symbols.verdict.words import components_of


@dataclass(frozen=True)
class NeighbourSettings:
    clean: float = 0.3  # the cost up to which a place is surely a copy
    smaller: float = 0.6  # of the other's radius: a neighbour is smaller, so that it cannot be a near twin


NEIGHBOURS = NeighbourSettings()


def may_be_excused(comparison: Comparison, flaws: np.ndarray) -> np.ndarray:
    """Flag the places that would be clean copies, but for what stands free in them or beside them."""
    without = flaws.copy()
    without["inside"] = 0
    without["loose"] = 0
    has_neighbour = flaws["inside"] + flaws["loose"] > 0
    return has_neighbour & (costs_so_far(comparison, without) < NEIGHBOURS.clean)


def excuse_neighbours(page: SearchedPage, findings: Sequence[tuple[Comparison, np.ndarray]]) -> None:
    """Measure such places again, without the clean copies of smaller symbols. Each array has one example's places."""
    candidates = [np.flatnonzero(may_be_excused(comparison, places["flaws"])) for comparison, places in findings]
    if len(findings) < 2 or not any(map(len, candidates)):
        return
    component_of, component_boxes = components_of(page.sketch)
    copies = [(each, _components_in_copies(each, places, component_boxes)) for each, places in findings]
    for (comparison, places), rows in zip(findings, candidates):
        smaller = [found for other, found in copies if _size(other) < NEIGHBOURS.smaller * _size(comparison)]
        is_excused = np.any([np.zeros(len(component_boxes), bool), *smaller], axis=0)
        window = np.array([[0, 0], comparison.example.size, *np.diag(comparison.example.size)])
        rows = rows[shared_areas(affine.boxes_of(window, places["pose"][rows]), component_boxes[is_excused]).any(1)]
        if len(rows):
            flaws = places["flaws"][rows]
            measure_surplus(comparison, places["pose"][rows], flaws, page.strokes_without(is_excused[component_of]))
            places["flaws"][rows] = flaws


def _size(comparison: Comparison) -> float:
    return comparison.example.radius * comparison.same_size


def _components_in_copies(comparison: Comparison, places: np.ndarray, component_boxes: np.ndarray) -> np.ndarray:
    """Flag the page's connected components that lie wholly within a clean copy."""
    poses = places["pose"][costs_so_far(comparison, places["flaws"]) < NEIGHBOURS.clean]
    margin = comparison.page.sketch.line_width * np.array([-1, -1, 1, 1])
    boxes = affine.boxes_of(comparison.example.outline, poses) + margin
    is_within = np.zeros(len(component_boxes), bool)
    is_within[covered(boxes, component_boxes)] = True
    return is_within
