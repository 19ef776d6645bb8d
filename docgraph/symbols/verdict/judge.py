"""The verdict on each place: a copy, doubtful, or neither. Symbols may compete, so that no ink counts twice."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.symbols.verdict.costs import costs_of
from docgraph.symbols.verdict.cut import choose_cut, freedom_of, noise_of, usual_size
from docgraph.symbols.verdict.example import Example
from docgraph.symbols.verdict.places import ink_lengths, winners

THRESHOLD = 0.75  # the score of a place right at its symbol's cut


@dataclass(frozen=True)
class JudgeSettings:
    max_cost: float = 2.5  # of a place that is listed at all
    witnesses: int = 400  # the best poses, which show how freely a symbol is drawn
    doubt: float = 1.6  # a place is doubtful up to so many times the cut
    ink_bonus: float = 2  # a rival's cost counts so much less for each factor of e by which it explains more ink
    lacking_detail: float = 0.5  # and so much more if the place lacks its details, as a contact does a button's


JUDGE = JudgeSettings()


class Verdicts(NamedTuple):
    """A symbol's copies and doubtful places, best first. A copy's score is `THRESHOLD` or more."""

    places: np.ndarray  # records of type `PLACE`
    costs: np.ndarray
    cut: float

    @property
    def scores(self) -> np.ndarray:
        return THRESHOLD ** (self.costs / self.cut)

    def select(self, rows: np.ndarray) -> Verdicts:
        return Verdicts(self.places[rows], self.costs[rows], self.cut)


def judge(places: np.ndarray, examples: Sequence[Example], n_counter_examples: int = 0) -> Verdicts:
    """Judge all the places of one symbol. The last of `examples` are its counter-examples."""
    costs = _costs(places, examples)
    order = np.lexsort((costs, ~places["is_example"]))
    order = order[costs[order] < JUDGE.max_cost]
    order = order[winners(places[order], examples)]
    order = order[places["example"][order] < len(examples) - n_counter_examples]

    others = order[~places["is_example"][order]]
    cut = choose_cut(costs[others], noise_of(np.where(places["is_exact"], 0, costs)[others]))
    order = order[costs[order] < JUDGE.doubt * cut]
    return Verdicts(places[order], costs[order], cut)


def _costs(places: np.ndarray, examples: Sequence[Example]) -> np.ndarray:
    costs = np.zeros(len(places))
    for number in np.unique(places["example"]):
        rows = places["example"] == number
        costs[rows] = _costs_of_one_example(places[rows], examples, examples[number])
    costs[places["is_example"]] = 0
    return costs


def _costs_of_one_example(places: np.ndarray, examples: Sequence[Example], example: Example) -> np.ndarray:
    """Learn from the best places how large the copies are, and how freely they are drawn. Then cost all places."""
    flaws = places["flaws"].copy()
    is_exact = places["is_exact"]
    flaws["scale"] = 0
    mildest = costs_of(flaws, is_exact, example.ink_in_radii, freedom=1)
    flaws["scale"] = places["flaws"]["scale"]
    if not example.has_own_size:
        flaws["scale"] -= usual_size(flaws["scale"], mildest)

    best = np.argsort(mildest, kind="stable")[: JUDGE.witnesses]
    best = best[winners(places[best], examples) & ~places["is_example"][best]]
    return costs_of(flaws, is_exact, example.ink_in_radii, freedom_of(flaws[best], mildest[best]))


def compete(verdicts: Sequence[Verdicts], examples: Sequence[Sequence[Example]]) -> list[Verdicts]:
    """Give each piece of ink to one symbol: to a boxed example, or else to the copy that explains it best."""
    if not verdicts:
        return []
    counts = [len(each.places) for each in verdicts]
    places = np.concatenate([each.places for each in verdicts])
    places["example"] += np.repeat(np.cumsum([0, *map(len, examples[:-1])]), counts).astype(np.int32)
    all_examples = [example for symbol in examples for example in symbol]

    costs = np.concatenate([each.costs for each in verdicts])
    is_doubtful = np.concatenate([each.costs > each.cut for each in verdicts])
    handicaps = costs - JUDGE.ink_bonus * np.log(ink_lengths(places, all_examples))
    handicaps += JUDGE.lacking_detail * places["flaws"]["detail"]
    order = np.lexsort((handicaps, is_doubtful, ~places["is_example"]))
    wins = np.zeros(len(places), bool)
    wins[order] = winners(places[order], all_examples)
    return [each.select(rows) for each, rows in zip(verdicts, np.split(wins, np.cumsum(counts)[:-1]))]
