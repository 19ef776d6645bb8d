"""Find the places on a page that could be copies of an example, and measure their flaws."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from docgraph.symbols.verdict import poses as affine
from docgraph.symbols.verdict.comparison import FLAWS, Comparison
from docgraph.symbols.verdict.costs import costs_so_far
from docgraph.symbols.verdict.fitting import fitted
from docgraph.symbols.verdict.neighbours import may_be_excused
from docgraph.symbols.verdict.overlay import overlay_poses
from docgraph.symbols.verdict.shortfall import measure_shortfall
from docgraph.symbols.verdict.surplus import measure_surplus
from docgraph.symbols.verdict.wording import wordings


@dataclass(frozen=True)
class SearchSettings:
    """Lower scores and higher costs find more damaged copies, and take longer."""

    least_score: float = 0.78  # by the kernel, at any size
    least_score_at_same_size: float = 0.66
    same_size: float = 1.1  # a factor
    near_same_size: float = 1.35  # a pose within this factor is also tried at exactly the example's size
    good_score: float = 0.88  # every pose above this is tried
    max_poor_poses: int = 20_000  # and so many of the others, for one example on one page
    batch: int = 2000  # poses that are measured at once, which bounds the memory
    max_cost: float = 2.3  # a place that lacks more is not looked at further
    same_place: float = 0.25  # radii
    poses_per_place: int = 3
    near_tie: float = 0.5  # a pose is dropped where another at its place costs so much less


SEARCH = SearchSettings()


def find_places(comparison: Comparison) -> tuple[np.ndarray, np.ndarray]:
    """Return poses, and a record of type `FLAWS` for each. One place may have several."""
    if not len(comparison.page.sketch.points):
        return np.zeros((0, 2, 3)), np.zeros(0, FLAWS)
    free = _distinct(comparison, _proposals(comparison))
    rigid = _unstretched(comparison, free)
    overlaid = np.zeros((0, 2, 3))
    if comparison.example.has_own_size and not comparison.is_exact:
        overlaid = overlay_poses(comparison)
        rigid = np.vstack([overlaid, rigid])
    batches = [fitted(comparison, batch, is_rigid=True) for batch in _batches(_distinct(comparison, rigid))]
    batches += [fitted(comparison, batch, is_rigid=False) for batch in _batches(free)]
    if comparison.example.solids:  # a fit pulls the edge of a bold bar onto the middle line of a thinner one
        batches += _batches(overlaid)

    poses = np.vstack(batches)
    flaws = np.concatenate([measure_shortfall(comparison, batch) for batch in batches])
    kept = _best_of_each_place(comparison, poses, costs_so_far(comparison, flaws))
    poses, flaws = poses[kept], flaws[kept]
    measure_surplus(comparison, poses, flaws)
    is_worth_keeping = costs_so_far(comparison, flaws) < SEARCH.max_cost
    is_worth_keeping |= may_be_excused(comparison, flaws)
    poses, flaws = poses[is_worth_keeping], flaws[is_worth_keeping]
    if comparison.page.labels and comparison.example.wording is not None:
        boxes = affine.boxes_of(comparison.example.hull, poses) / comparison.page.sketch.scale
        flaws["wording"] = [words != comparison.example.wording for words in wordings(comparison.page.labels, boxes)]
    return poses, flaws


def _batches(poses: np.ndarray) -> list[np.ndarray]:
    return np.array_split(poses, 1 + len(poses) // SEARCH.batch)


def _proposals(comparison: Comparison) -> np.ndarray:
    template = comparison.example.template
    sheet = comparison.page.sheet
    hits = [template.find(sheet, SEARCH.least_score)]
    if comparison.example.has_own_size:
        same_size = comparison.same_size / SEARCH.same_size, comparison.same_size * SEARCH.same_size
        hits.append(template.find(sheet, SEARCH.least_score_at_same_size, same_size))
    seeds = _ring_seeds(comparison)
    if len(seeds):
        hits.append(template.find(sheet, SEARCH.least_score, seeds=seeds))
    records = np.concatenate(hits)
    count = (records["score"] > SEARCH.good_score).sum() + SEARCH.max_poor_poses
    best = np.argsort(-records["score"], kind="stable")[:count]
    return affine.from_kernel(records["pose"][best], template.centre)


def _ring_seeds(comparison: Comparison) -> np.ndarray:
    """Lay the example's largest ring on each of the page's. A filled dot has neither joints nor a face."""
    own_rings = comparison.example.sketch.rings
    if not len(own_rings):
        return np.zeros((0, 5), np.float32)
    ring = own_rings[own_rings[:, 2].argmax()]
    rings = comparison.page.sketch.rings
    centres = np.broadcast_to(ring[:2], (len(rings), 2))
    return np.column_stack([centres, rings[:, :2], rings[:, 2] / ring[2]]).astype(np.float32)


def _unstretched(comparison: Comparison, poses: np.ndarray) -> np.ndarray:
    """Most copies have the example's very size and proportions, from which a free fit may have slid away."""
    turns = affine.turns_of(poses)
    if comparison.example.has_own_size:
        is_near = np.abs(np.log(np.abs(turns) / comparison.same_size)) < np.log(SEARCH.near_same_size)
        poses = poses[is_near]
        turns = turns[is_near] / np.abs(turns[is_near]) * comparison.same_size
    linear = affine.similarities(turns, affine.is_mirrored(poses))
    middle = comparison.example.middle
    return affine.placed(linear, middle, affine.moved(middle[None], poses)[:, 0])


def _distinct(comparison: Comparison, poses: np.ndarray) -> np.ndarray:
    """Keep the first of the poses that put the example in the same position, to about a pixel or two."""
    example = comparison.example
    probes = example.middle + example.radius * np.array([[0, 0], [1, 0], [0, 1]])
    cells = np.round(affine.moved(probes, poses).reshape(-1, 6) / 2)
    return poses[np.sort(np.unique(cells, axis=0, return_index=True)[1])]


def _best_of_each_place(comparison: Comparison, poses: np.ndarray, costs: np.ndarray) -> list[int]:
    """Choose a few different poses for each place. What a place has besides may yet decide between them."""
    order = np.argsort(costs, kind="stable")
    order = order[costs[order] < SEARCH.max_cost]
    example = comparison.example
    middles = affine.moved(example.middle[None], poses[order])[:, 0]
    scales = affine.scales_of(poses[order])
    neighbours = KDTree(middles).query_ball_point(middles, SEARCH.same_place * example.radius * scales)
    linear = poses[order, :, :2].reshape(-1, 4)

    is_kept = np.zeros(len(order), bool)
    for row, near in enumerate(neighbours):
        rivals = np.array(near)[is_kept[near]]
        rivals = rivals[np.abs(np.log(scales[rivals] / scales[row])) < np.log(SEARCH.near_same_size)]
        if len(rivals):
            is_beaten = costs[order[rivals]].min() + SEARCH.near_tie < costs[order[row]]
            is_repeat = np.abs(linear[rivals] - linear[row]).max(1).min() < SEARCH.same_place * scales[row]
            if is_beaten or is_repeat or len(rivals) >= SEARCH.poses_per_place:
                continue
        is_kept[row] = True
    return order[is_kept].tolist()
