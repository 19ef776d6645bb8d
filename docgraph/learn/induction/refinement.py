"""The refinement operator: every way to make a clause more specific by one condition, and how good each is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from docgraph.core.native import native
from docgraph.learn.induction.clauses import Bindings, Clause, Link, Literal, link_bits
from docgraph.learn.induction.language import Language, Walk
from docgraph.learn.induction.table import BINS, COSTS, EXISTS, SELF, Table, between, both_ways

# Judges sets of examples by the sums of their first weights, and of their second. Higher is better.
type Merit = Callable[[np.ndarray, np.ndarray], np.ndarray]

_SITES_AT_ONCE = 16  # whose histograms are judged together, which is as many as fit the processor's cache
_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class Goal:
    """What makes a clause good. `weights` has two numbers for each example, such as its being positive and negative.

    A clause must cover the `seed`, if there is one, and first weights of at least `least_cover`. `cut_by` chooses an
    attribute's interval in place of `merit`. Each bit of a clause's length takes `price` from its merit.
    """

    weights: np.ndarray
    merit: Merit
    seed: int | None = None
    cut_by: Merit | None = None
    price: float = 1e-6
    least_cover: float = -np.inf

    def sums(self, clause: Clause) -> np.ndarray:
        return self.weights.take(clause.covered, axis=0).sum(0)

    def judge(self, clause: Clause) -> float:
        return float(self.merit(*self.sums(clause))) - self.price * clause.bits


class Site(NamedTuple):
    """Where a condition may go: on some `nodes` alike, or on their edges. `bits` is the cost of getting there."""

    bindings: Bindings
    nodes: tuple[int, ...]
    on_edge: bool
    columns: np.ndarray
    bits: float = 0.0
    walk: Walk | None = None


class Offer(NamedTuple):
    """A bound on one attribute at one site, with its merit as far as the bins tell."""

    merit: float
    clause: Clause
    site: Site
    name: str
    is_lower_bound: bool


def offers(clause: Clause, language: Language, goal: Goal, most: int) -> list[Offer]:
    """Find the best conditions to add to a clause, the best first."""
    found: list[Offer] = []
    sites = _sites(clause, language, goal)
    while batch := list(islice(sites, _SITES_AT_ONCE)):
        found += _best_offers(clause, batch, language, goal, most)
    return sorted(found, key=lambda offer: -offer.merit)[:most]


def refined(offer: Offer, language: Language, goal: Goal) -> Clause | None:
    """Add an offered condition, with its bound at the best place. None if the attribute has only one value there."""
    site = offer.site
    table = language.table(site.on_edge)
    values = table.values(offer.name)[site.bindings.items(site.on_edge)[list(site.nodes)]]
    if table.is_flag[table.number_of[offer.name]]:
        low = high = float(offer.is_lower_bound)
    else:
        sign = -1 if offer.is_lower_bound else 1
        bound = _best_upper_bound(sign * values, site.bindings, goal)
        if bound is None:
            return None
        low, high = (0.0 - bound, np.inf) if offer.is_lower_bound else (-np.inf, bound)
    literals = [Literal(node, offer.name, low, high, site.on_edge) for node in site.nodes]
    bindings = site.bindings.where(np.logical_and.reduce(literals[0].holds(values)))
    added = () if offer.name == EXISTS else literals
    return Clause(bindings, (*offer.clause.literals, *added), offer.clause.bits + site.bits + literals[0].bits)


def _sites(clause: Clause, language: Language, goal: Goal) -> Iterator[Site]:
    """Yield the clause's own nodes and edges, and then the ends of new walks."""
    bindings = clause.bindings
    yield Site(bindings, (SELF,), False, _with_keywords(language.head_columns, bindings, SELF, language, goal))
    for node in range(1, len(bindings.regions)):
        yield from _sites_at(bindings, (node,), language, goal)
    seen = set()
    for source in range(len(bindings.regions)):
        for walk in language.onward_walks if source else language.walks:
            extended = _walked(bindings, source, walk, goal)
            if extended is None:
                continue
            # On a regular page, many walks lead through the same regions. The first of them is the cheapest.
            signature = walk.siblings, extended.regions.shape, hash(extended.regions.tobytes())
            if signature not in seen:
                seen.add(signature)
                count = len(extended.regions)
                bits = link_bits(extended.links) - link_bits(bindings.links)
                yield from _sites_at(extended, tuple(range(count - walk.siblings, count)), language, goal, bits, walk)


def _sites_at(
    bindings: Bindings,
    nodes: tuple[int, ...],
    language: Language,
    goal: Goal,
    bits: float = 0.0,
    walk: Walk | None = None,
) -> Iterator[Site]:
    """Yield the nodes, and their edges too unless they end a long walk."""
    relation = bindings.links[nodes[-1] - 1].relation
    columns = _with_keywords(language.columns[relation], bindings, nodes[-1], language, goal)
    yield Site(bindings, nodes, False, columns, bits, walk)
    if relation in language.edge_columns and (walk is None or len(walk.relations) == 1):
        yield Site(bindings, nodes, True, language.edge_columns[relation], bits, walk)


def _with_keywords(columns: np.ndarray, bindings: Bindings, node: int, language: Language, goal: Goal) -> np.ndarray:
    """Add the words that mark this node's regions in the positive examples, and those in the negative ones."""
    if language.keywords is None:
        return columns
    is_positive = goal.weights[bindings.examples, 0] > 0
    regions = bindings.regions[node]
    return np.concatenate([columns, *map(language.keywords.marking, (regions[is_positive], regions[~is_positive]))])


def _walked(start: Bindings, source: int, walk: Walk, goal: Goal) -> Bindings | None:
    """Follow a walk from a node. None if that adds no node, or loses the examples which the clause must cover."""
    bindings = start
    for relation in walk.relations:
        link = Link(source, relation)
        if relation.is_unique and link in start.links:
            source = 1 + start.links.index(link)
            continue
        bindings = bindings.follow(link)
        source = len(bindings.links)
        if not _may_meet(bindings, goal):
            return None
    for _ in range(walk.siblings - 1):
        bindings = bindings.follow(link)
        if not _may_meet(bindings, goal):
            return None
    return None if bindings is start else bindings


def _may_meet(bindings: Bindings, goal: Goal) -> bool:
    if goal.seed is not None:
        return goal.seed in bindings.examples
    return goal.weights[:, 0].take(bindings.covered).sum() >= max(goal.least_cover, _TINY)


def _best_offers(clause: Clause, sites: Sequence[Site], language: Language, goal: Goal, most: int) -> list[Offer]:
    """Judge each cut of each column. A site's columns come twice: for an upper bound, and then for a lower one."""
    tables = [language.table(site.on_edge) for site in sites]
    sums = np.cumsum(np.concatenate([_histograms(*each, goal.weights) for each in zip(sites, tables)]), axis=1)
    is_flag = np.concatenate([table.is_flag[site.columns] for site, table in zip(sites, tables) for _ in range(2)])
    bits = np.concatenate([_bits(*each) for each in zip(sites, tables)])
    # A condition must rule something out, and a bound must do so by more than the value's being unknown.
    second_before = np.where(is_flag, goal.sums(clause)[1], sums[:, -1, 1])
    first, second = sums[:, :-1, 0], sums[:, :-1, 1]
    is_allowed = (second < second_before[:, None] - _TINY) & (first >= goal.least_cover)
    if goal.seed is not None:
        seed_bins = np.concatenate([_seed_bins(*each, goal.seed) for each in zip(sites, tables)])
        is_allowed &= seed_bins[:, None] <= np.arange(BINS - 1)
    cuts = np.where(is_allowed, (goal.cut_by or goal.merit)(first, second), -np.inf).argmax(1)
    rows = np.arange(len(cuts))
    merits = np.where(is_allowed[rows, cuts], goal.merit(first[rows, cuts], second[rows, cuts]), -np.inf)
    merits -= goal.price * (clause.bits + bits)

    ends = np.cumsum([2 * len(site.columns) for site in sites])
    best = []
    for row in np.argsort(-merits, kind="stable")[:most].tolist():
        if merits[row] == -np.inf:
            break
        number = int(ends.searchsorted(row, "right"))
        site = sites[number]
        is_lower_bound, place = divmod(row - ends[number] + 2 * len(site.columns), len(site.columns))
        name = tables[number].names[site.columns[place]]
        best.append(Offer(float(merits[row]), clause, site, name, bool(is_lower_bound)))
    return best


def _bits(site: Site, table: Table) -> np.ndarray:
    """Return what each condition adds to a clause's length. An upper bound on a flag denies it."""
    bits = site.bits + table.bits[site.columns]
    return np.concatenate([bits + COSTS.denial * table.is_flag[site.columns], bits])


def _histograms(site: Site, table: Table, weights: np.ndarray) -> np.ndarray:
    """Sum the examples' weights by the lowest bin in which one of their substitutions meets an upper bound."""
    bindings = site.bindings
    items = bindings.items(site.on_edge)
    if len(site.nodes) > 1:
        return _lowest_bin_sums(table, site.columns, items[list(site.nodes)], bindings, slice(None), weights)
    items = items[site.nodes[0]]
    if len(bindings.covered) == len(bindings.examples):
        return _bin_sums(table, site.columns, items, weights.take(bindings.examples, axis=0))
    is_alone = bindings.is_first & np.append(bindings.is_first[1:], True)
    alone = _bin_sums(table, site.columns, items[is_alone], weights[bindings.examples[is_alone]])
    return alone + _lowest_bin_sums(table, site.columns, items[None, ~is_alone], bindings, ~is_alone, weights)


def _bin_sums(table: Table, columns: np.ndarray, items: np.ndarray, weights: np.ndarray) -> np.ndarray:
    sums = native.histograms(table.codes, columns, items, weights)[:, :BINS]
    return np.concatenate([sums, sums[:, ::-1]])


def _lowest_bin_sums(
    table: Table,
    columns: np.ndarray,
    items: np.ndarray,
    bindings: Bindings,
    chosen: np.ndarray | slice,
    weights: np.ndarray,
) -> np.ndarray:
    """All the nodes of a substitution must meet a bound, but one substitution of an example is enough."""
    firsts = np.flatnonzero(bindings.is_first[chosen])
    highest = both_ways(table.codes[columns].take(items, axis=1)).max(1)
    lowest = np.ascontiguousarray(np.minimum.reduceat(highest, firsts, axis=1))
    rows, examples = (np.arange(count, dtype=np.int32) for count in lowest.shape)
    return native.histograms(lowest, rows, examples, weights[bindings.examples[chosen][firsts]])[:, :BINS]


def _seed_bins(site: Site, table: Table, seed: int) -> np.ndarray:
    """Return for each column the lowest bin up to which a bound must reach to cover the seed."""
    start, stop = site.bindings.examples.searchsorted((seed, seed + 1))
    items = site.bindings.items(site.on_edge)
    if stop - start == len(site.nodes) == 1:
        return both_ways(table.codes[site.columns, items[site.nodes[0], start]])
    return both_ways(table.codes[site.columns].take(items[list(site.nodes), start:stop], axis=1)).max(1).min(1)


def _best_upper_bound(values: np.ndarray, bindings: Bindings, goal: Goal) -> float | None:
    """Cut midway between two examples' values. The other end stays open, which generalises better."""
    needed = np.fmin.reduceat(values.max(0), np.flatnonzero(bindings.is_first))  # NaN where no bound will do
    order = np.argsort(needed, kind="stable")
    ranked = needed[order]
    first, second = np.cumsum(goal.weights[bindings.covered[order]], axis=0)[:-1].T
    is_allowed = (ranked[:-1] < ranked[1:] - _TINY) & (first >= goal.least_cover)
    if goal.seed is not None:
        is_allowed &= ranked[:-1] >= needed[bindings.covered.searchsorted(goal.seed)]
    if not is_allowed.any():
        return None
    cut = np.where(is_allowed, (goal.cut_by or goal.merit)(first, second), -np.inf).argmax()
    return between(ranked[cut], ranked[cut + 1])
