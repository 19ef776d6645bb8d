"""Discovering a collection's symbols with no example given.

Proposals that recur with the same look are candidates. The spotter finds each candidate's occurrences, and those
that explain the most are kept.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from docgraph.build.drawing.groups import incidence
from docgraph.core.box import areas, intersecting
from docgraph.core.sketch import Sketch
from docgraph.parallel.threads import thread_map
from docgraph.symbols.lexicon import Exemplar, Lexicon, squared_gaps
from docgraph.symbols.proposals import Proposals
from docgraph.symbols.spotting import Sheet

_POOL = 24_000  # proposals that are compared with each other
_CANDIDATES = {False: 600, True: 30}  # by whether they are lettering
_SYMBOLS = {False: 200, True: 20}
_SAME_LOOK = 0.42


@dataclass(frozen=True, eq=False)
class Specimen:
    """What discovery needs of one drawing."""

    sketch: Sketch
    faces: np.ndarray
    proposals: Proposals


Load: TypeAlias = Callable[[], Specimen]
Each: TypeAlias = Callable[[str, Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


def discover(drawings: Sequence[Load], seed: int, each: Each, jobs: int | None) -> Lexicon:
    """Each drawing is loaded when it is needed. `each` maps a function over items, as a stage of a given name."""
    exemplars, worth = _candidates(drawings, seed, each, jobs)
    found = list(each("Trying symbols", partial(_try, Lexicon(exemplars, np.arange(len(exemplars)))), drawings))
    variants = _choose(found, worth, np.array([exemplar.lettering for exemplar in exemplars], bool))
    symbol_of = np.repeat(np.arange(len(variants)), [len(members) for members in variants])
    return Lexicon([exemplars[member] for members in variants for member in members], symbol_of)


def _try(lexicon: Lexicon, load: Load) -> np.ndarray:
    specimen = load()
    return lexicon.find(Sheet(specimen.sketch, specimen.faces), specimen.proposals, complete=False)


def _sample(most: int, seed: int, numbered: tuple[int, Load]) -> tuple[np.ndarray, ...]:
    number, specimen = numbered[0], numbered[1]()
    proposals, worth = specimen.proposals, specimen.proposals.worth(specimen.sketch)
    lettering = proposals.shapes.lettering
    chance = np.random.default_rng([seed, number]).random(len(worth)) * (1 + 7 * lettering) / np.minimum(worth, 25)
    rows = np.argsort(chance)[:most]
    return np.full(len(rows), number), rows, proposals.looks[rows], worth[rows], lettering[rows]


def _cut_out(job: tuple[Load, np.ndarray]) -> list[Exemplar]:
    specimen, rows = job[0](), job[1]
    proposals = specimen.proposals
    return [
        Exemplar(*proposals.cut_out(specimen.sketch, i), proposals.looks[i], bool(proposals.shapes.lettering[i]))
        for i in rows
    ]


def _candidates(drawings: Sequence[Load], seed: int, each: Each, jobs: int | None) -> tuple[list[Exemplar], np.ndarray]:
    samples = each("Sampling proposals", partial(_sample, _POOL // len(drawings), seed), list(enumerate(drawings)))
    owner, row, looks, worth, lettering = map(np.concatenate, zip(*samples))
    pools = [(np.flatnonzero(lettering == flag), most) for flag, most in _CANDIDATES.items()]
    chosen = np.sort(np.concatenate([own[_recurring(looks[own], worth[own], most, jobs)] for own, most in pools]))
    cuts = [(drawings[number], row[chosen[owner[chosen] == number]]) for number in np.unique(owner[chosen])]
    return [exemplar for own in each("Cutting out symbols", _cut_out, cuts) for exemplar in own], worth[chosen]


def _recurring(looks: np.ndarray, worth: np.ndarray, most: int, jobs: int | None) -> np.ndarray:
    """The middles of the crowds of like looks that would save the most, one for each crowd."""

    def crowding(start: int) -> np.ndarray:
        gaps = squared_gaps(looks[start : start + 256], looks)
        near = np.flatnonzero(gaps < _SAME_LOOK**2)
        return np.bincount(near // len(looks), 1 - gaps.ravel()[near] / _SAME_LOOK**2, len(gaps)) - 1

    likeness = np.concatenate([np.zeros(0), *thread_map(crowding, range(0, len(looks), 256), jobs)])
    order = np.argsort(-np.sqrt(np.maximum(likeness, 0)) * np.minimum(worth, 40), kind="stable")
    order = order[likeness[order] >= 0.2]
    looks, chosen, nearest = looks[order], list[int](), np.full(len(order), np.inf)
    # One crowd can hide two symbols, such as a hollow and a filled one, so spare places go to its outliers.
    for reach in (_SAME_LOOK, 0.6 * _SAME_LOOK):
        while len(chosen) < most and (nearest > reach**2).any():
            chosen.append(int((nearest > reach**2).argmax()))
            nearest = np.minimum(nearest, ((looks - looks[chosen[-1]]) ** 2).sum(1))
    return order[chosen]


def _containment(found: list[np.ndarray]) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Which occurrences lie within which, and which are the same place."""
    within, same = list[sparse.csr_array](), list[sparse.csr_array]()
    for records in found:
        (own, other, shared), size = intersecting(records["box"]), areas(records["box"])
        inside = shared > 0.8 * size[own]
        for flags, kept in ((inside, within), (inside & (shared > 0.8 * size[other]), same)):
            kept.append(incidence(own[flags], other[flags], (len(records), len(records))))
    return sparse.block_diag(within, "csr"), sparse.block_diag(same, "csr")


def _choose(found: list[np.ndarray], worth: np.ndarray, lettering: np.ndarray) -> list[list[int]]:
    """Take the candidate that shortens the description most, then the best for what is left, and so on.

    One that mostly finds a chosen symbol's own places, and fits them as well, is a variant of it.
    One that occurs only within chosen symbols is a part of them, and explains nothing new.
    """
    records = np.concatenate(found)
    if not len(records):
        return []
    candidate, score = records["symbol"], records["score"]
    within, same = _containment(found)
    # A dense sheet repeats itself, so its occurrences count for less.
    weight = np.concatenate([np.bincount(own["symbol"])[own["symbol"]] ** -0.3 for own in found]) * score**2
    unexplained, owner = np.ones(len(records)), np.full(len(records), -1)
    is_open = np.bincount(candidate, minlength=len(worth)) > 1
    symbols: list[list[int]] = []
    for flag, most in _SYMBOLS.items():
        most += len(symbols)
        while len(symbols) < most:
            saved = (np.bincount(candidate, weight * unexplained, len(worth)) - 1) * np.minimum(worth, 60)
            if (saved := np.where(is_open & (lettering == flag), saved, 0)).max() <= 0:
                break
            best = int(saved.argmax())
            own, is_open[best] = np.flatnonzero(candidate == best), False
            pairs = same[own].tocoo()
            alike = (owner[pairs.col] >= 0) & (np.abs(score[own[pairs.row]] - score[pairs.col]) < 0.05)
            votes = np.bincount(np.unique([pairs.row[alike], owner[pairs.col[alike]]], axis=1)[1], minlength=1)
            if votes.max() > 0.4 * len(own):
                symbols[symbol := int(votes.argmax())].append(best)
            else:
                symbol = len(symbols)
                symbols.append([best])
            owner[own] = symbol
            covered = within[:, own].tocoo()
            # A place that fits another candidate clearly better is not yet explained.
            is_rival = (same[covered.row, own[covered.col]] > 0) & (score[covered.row] > score[own[covered.col]] + 0.04)
            rows = covered.row[~is_rival]
            unexplained[rows] = np.minimum(unexplained[rows], 0.15)
    # A part can be commoner than any one symbol that it belongs to, and so be chosen before them.
    in_larger = (within.astype(int) - same.astype(int)) @ (owner >= 0) > 0
    is_part = [in_larger[np.isin(candidate, members)].mean() > 0.7 for members in symbols]
    order = sorted(range(len(symbols)), key=lambda n: (lettering[symbols[n][0]], is_part[n]))
    return [symbols[n] for n in order]
