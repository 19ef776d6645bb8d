"""Rank the places that are similar to a symbol, in whatever style they are drawn.

`search_sheet` gives each page's candidates, `rank` scores them all together, and `placement` says where one lies.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.core.box import Box, areas, shared_areas
from docgraph.symbols.spotting import Sheet, Template

# `box` is in the input's own units. `turn` is the rotation and the scale from the example, as one complex number.
CANDIDATE = np.dtype(
    [("page", "i4"), ("example", "i4"), ("score", "f4"), ("box", "f4", 4), ("turn", "c8"), ("mirrored", "?")]
)


@dataclass(frozen=True)
class RankingSettings:
    """Stronger feedback finds more copies in the collection's own style, and more of whatever the best hits are."""

    min_fit: float = 0.48  # the lowest geometric score that is ranked at all
    same_place: float = 0.5  # two boxes that share more of the smaller one's area are one place
    pool: int = 4000  # the best hits, among which similarity to the very best is judged
    trusted: int = 20  # the very best; feedback needs twice as many hits
    trust_decay: float = 0.05  # a hit's trust falls by a factor of e for each such step below the third best score
    feedback: float = 0.3  # the weight of that similarity in a score
    rounds: int = 2
    lowest_score: float = 0.01


RANKING = RankingSettings()


class Candidates(NamedTuple):
    """One page's records of type `CANDIDATE`, and a vector for what each looks like."""

    records: np.ndarray
    portraits: np.ndarray


class Placement(NamedTuple):
    """A hit as users see it: rounded, in the input's own units, and with its angle in degrees counter-clockwise."""

    box: Box
    score: float
    angle: float
    scale: float
    mirrored: bool


def search_sheet(
    examples: Sequence[Template], counter_examples: Sequence[Template], sheet: Sheet, page: int
) -> Candidates:
    """Give each place to the example that fits it best, and drop it where that is a counter-example."""
    hits_of = [template.find(sheet, RANKING.min_fit) for template in (*examples, *counter_examples)]
    records = []
    portraits = []
    for number, template in enumerate(examples):
        hits = _unbeaten(hits_of, number)
        candidates = np.zeros(len(hits), CANDIDATE)
        candidates["page"] = page
        candidates["example"] = number
        candidates["score"] = hits["score"]
        candidates["box"] = hits["box"] / sheet.scale
        candidates["turn"] = (hits["pose"][:, 0] + 1j * hits["pose"][:, 1]) * template.sketch.scale / sheet.scale
        candidates["mirrored"] = hits["pose"][:, 6] > 0
        records.append(candidates)
        portraits.append(template.portraits(sheet, hits).astype(np.float16))
    return Candidates(np.concatenate(records), np.concatenate(portraits))


def rank(pages: Sequence[Candidates]) -> np.ndarray:
    """Return the candidates of one or more pages, best first, with feedback in their scores."""
    records = np.concatenate([page.records for page in pages])
    portraits = np.concatenate([page.portraits for page in pages])
    for example in np.unique(records["example"]):
        rows = np.flatnonzero(records["example"] == example)
        records["score"][rows] = _with_feedback(records["score"][rows], portraits[rows])
    return records[np.argsort(-records["score"], kind="stable")]


def placement(hit: np.void, width: float, height: float) -> Placement:
    """Describe one record of type `CANDIDATE`, with its box cut to a page of this size."""
    mirrored = bool(hit["mirrored"])
    # The kernel mirrors top to bottom, and its y runs down the page.
    angle = (180 * mirrored - float(np.degrees(np.angle(hit["turn"])))) % 360
    return Placement(
        box=Box.rounded(np.clip(hit["box"], 0, [width, height, width, height])),
        score=round(float(hit["score"]), 4),
        angle=round(angle, 1) % 360,
        scale=round(float(abs(hit["turn"])), 3),
        mirrored=mirrored,
    )


def _unbeaten(hits_of: Sequence[np.ndarray], number: int) -> np.ndarray:
    """Return one template's hits, less those at places that another fits better. A tie goes to the earlier one."""
    hits = hits_of[number]
    for rival, rival_hits in enumerate(hits_of):
        if rival == number:
            continue
        beats = np.greater_equal if rival < number else np.greater
        is_better = beats(rival_hits["score"], hits["score"][:, None])
        hits = hits[~(is_better & same_place(hits["box"], rival_hits["box"])).any(1)]
    return hits


def same_place(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Tell for each box of `first` and each of `second` whether they are one place."""
    return shared_areas(first, second) > RANKING.same_place * np.minimum(areas(first)[:, None], areas(second))


def _with_feedback(fits: np.ndarray, portraits: np.ndarray) -> np.ndarray:
    """Raise the hits that look like the best ones, and lower those that do not (pseudo-relevance feedback).

    A crop shows one drawing's style and nothing of its surroundings. The best hits show what copies have in common.
    """
    pool = np.argsort(-fits, kind="stable")[: RANKING.pool]
    if len(pool) < 2 * RANKING.trusted:
        return fits
    vectors = portraits[pool].astype(np.float32)
    vectors -= vectors.mean(0)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-9

    pool_scores = fits[pool]
    for _ in range(RANKING.rounds):
        best = np.argsort(-pool_scores, kind="stable")[: RANKING.trusted]
        trust = np.exp(np.minimum(pool_scores[best] - pool_scores[best[2]], 0) / RANKING.trust_decay)
        similarity = vectors @ (trust @ vectors[best]) / trust.sum()
        # The best hits keep their fit on average, so the threshold means the same with feedback as without.
        usual_similarity = trust @ similarity[best] / trust.sum()
        pool_scores = fits[pool] + RANKING.feedback * (similarity - usual_similarity)

    scores = fits - RANKING.feedback * (1 + usual_similarity)  # outside the pool, the similarity is taken as -1
    scores[pool] = pool_scores
    return np.clip(scores, RANKING.lowest_score, 1)
