"""Rules for `first` and `succ`, after Ceci et al.'s use of ATRE, and the order that they give."""

from collections.abc import Sequence

import numpy as np

from docgraph.learn.induction.covering import boosted, plain
from docgraph.learn.induction.table import Table, pair_table, region_table
from docgraph.learn.labels import NONE, Training
from docgraph.learn.model.facts import Facts
from docgraph.learn.model.theory import Concept, Rule, Style, counted, weighed
from docgraph.order.chains import Chains, joined_chain, multiple_chains, single_chain
from docgraph.order.cuts import xy_cut
from docgraph.order.geometric import reading_order

_NEGATIVES = 10  # for each positive example, as in the paper
_REACH = 3  # steps along an untrained order within which a successor is looked for
_MINOR = 0.03  # the share of a page's height below which a region may be a heading or a note


def _ranks(order: Sequence[int] | np.ndarray) -> np.ndarray:
    return np.argsort(order, kind="stable")


def _page_pairs(
    facts: Facts, nodes: np.ndarray, boxes: np.ndarray
) -> tuple[np.ndarray, dict[str, np.ndarray], dict[str, np.ndarray]]:
    """For one page's `nodes` in their untrained order: the pairs worth asking about, theirs and the nodes' columns."""
    count, (x0, y0, x1, y1) = len(nodes), boxes.T
    kinds = np.unique(facts.names["label"][nodes].astype(str), return_inverse=True)[1]
    within = np.zeros(count, int)  # the place among the regions of the same label
    for kind in range(kinds.max() + 1):
        within[np.flatnonzero(kinds == kind)[reading_order(boxes[kinds == kind])]] = np.arange((kinds == kind).sum())
    ranks = {
        "step": np.arange(count),
        "cut_step": _ranks(xy_cut(boxes)),
        "row_step": _ranks(np.lexsort((x0, (y0 + y1) / 2))),
    }
    is_first, is_last = within == 0, within == np.bincount(kinds)[kinds] - 1
    same = kinds[:, None] == kinds
    asked = (is_last[:, None] & is_first) | (same & (within - within[:, None] == 1))
    for rank in ranks.values():
        asked |= np.abs(rank - rank[:, None] - 0.5) < _REACH
    neighbours = {name: facts.links[name][nodes][:, None] == nodes for name in ("above", "below", "left", "right")}
    a, b = np.nonzero((asked | np.any(list(neighbours.values()), 0)) & ~np.eye(count, dtype=bool))
    is_minor = y1 - y0 < _MINOR
    majors = np.cumsum(~is_minor)
    columns = {name: rank[b] - rank[a] for name, rank in ranks.items()} | {
        "label_step": np.where(same[a, b], within[b] - within[a], np.nan),
        "large_skipped": np.where(b > a, majors[b - 1] - majors[a], majors[b] - majors[a - 1] - 1),
        "is_same_label": same[a, b],
        **{f"is_{name}": own[a, b] for name, own in neighbours.items()},
        "is_under": neighbours["above"][b, a],
        **{"drop": y0[b] - y1[a], "top_shift": y0[b] - y0[a], "left_shift": x0[b] - x0[a], "advance": x0[b] - x1[a]},
        "column_overlap": (np.minimum(x1[a], x1[b]) - np.maximum(x0[a], x0[b]))
        / (np.minimum((x1 - x0)[a], (x1 - x0)[b]) + 1e-6),
        "row_overlap": (np.minimum(y1[a], y1[b]) - np.maximum(y0[a], y0[b]))
        / (np.minimum((y1 - y0)[a], (y1 - y0)[b]) + 1e-6),
    }
    own = {
        "is_first_of_label": is_first,
        "is_last_of_label": is_last,
        "cut_place": ranks["cut_step"] + 1,
        "row_place": ranks["row_step"] + 1,
    }
    return np.column_stack([nodes[a], nodes[b]]), columns, own


def _candidates(facts: Facts) -> tuple[list[np.ndarray], np.ndarray, dict[str, np.ndarray]]:
    """Each page's readable regions; the pairs; and their columns. The facts gain the regions' own columns."""
    pages, parts, added = [], [], dict[str, np.ndarray]()
    for page, start in zip(facts.pages, facts.offsets):
        places = page.numbers["place"]
        rows = np.argsort(places, kind="stable")[: np.isfinite(places).sum()]
        pages.append(rows + start)
        if len(rows):
            pairs, columns, own = _page_pairs(facts, rows + start, page.boxes[rows])
            parts.append((pairs, columns))
            for name, values in own.items():
                added.setdefault(name, np.full(facts.count, np.nan))[rows + start] = values
    for name, values in added.items():
        facts.assign(name, values)
    joined = {
        name: np.concatenate([own[name] for _, own in parts]).astype(float) for name in (parts[0][1] if parts else ())
    }
    return pages, np.vstack([np.zeros((0, 2), int), *(pairs for pairs, _ in parts)]), joined


def learn_order(
    training: Training, boost: bool, random: np.random.Generator, known: Sequence[Rule] = (), effort: float = 1
) -> list[Rule]:
    """`succ` may use `first`, and both may use labels. The new rules add to those `known`."""
    facts, firsts, links, starts = training.facts, [], set[tuple[int, int]](), iter(training.facts.offsets.tolist())
    is_ordered = np.zeros(facts.count, bool)
    for example in training.examples:
        for page, order, start in zip(example.pages, example.orders, starts):
            number = {region.id: start + i for i, region in enumerate(page.regions) if region.id in set(page.order)}
            chain = [number[name] for name in order if name in number]
            is_ordered[chain] = True
            firsts += chain[:1]
            links |= set(zip(chain, chain[1:]))
    if not links:
        return []
    facts.assign("label", training.truth)
    pages, pairs, columns = _candidates(facts)

    def fitted(
        concept: Concept, table: Table, on: Facts, rows: np.ndarray, truth: np.ndarray, rounds: int
    ) -> list[Rule]:
        scores = weighed([rule for rule in known if rule.concept == concept], on, table.heads)
        found = (
            boosted(table, rows, truth, scores, random, rounds=round(rounds * effort), balance=0)
            if boost
            else plain(table, rows, truth, scores)
        )
        return [counted(Rule(concept, body, weight), on, table.heads[rows], truth[rows]) for body, weight in found]

    is_first = np.isin(np.arange(facts.count), firsts)
    table = region_table(facts, np.arange(facts.count), np.zeros(facts.count))
    rules = fitted("first", _with_own_label(table, facts), facts, np.flatnonzero(is_ordered), is_first, 25)
    _first_regions([*known, *rules], facts, pages)
    is_link = np.array([pair in links for pair in map(tuple, pairs.tolist())], bool)
    others = random.permutation(np.flatnonzero(~is_link & is_ordered[pairs].all(1)))[: _NEGATIVES * is_link.sum()]
    paired, rows = facts.with_pairs(pairs, columns), np.union1d(np.flatnonzero(is_link), others)
    return rules + fitted("succ", pair_table(paired, pairs, columns), paired, rows, is_link, 160)


def _with_own_label(table: Table, facts: Facts) -> Table:
    own = [("self", f"label={label}") for label in sorted(set(facts.names["label"]) - {NONE})]
    values = np.vstack([table.values, *(facts.column(name) for _, name in own)])
    return Table(table.heads, table.columns + own, values, table.bound)


def _first_regions(rules: Sequence[Rule], facts: Facts, pages: list[np.ndarray]) -> np.ndarray:
    scores = weighed([rule for rule in rules if rule.concept == "first"], facts, facts.regions)
    best = [nodes[scores[nodes].argmax()] for nodes in pages if len(nodes)]
    facts.assign("is_first", np.isin(np.arange(facts.count), best).astype(float))
    return scores


def apply_order(style: Style, facts: Facts, labels: np.ndarray, chains: Chains = "joined") -> list[list[int]]:
    """Each page's regions, by their numbers on it. What the paper's algorithms leave out follows in untrained order."""
    facts.assign("label", labels)
    pages, pairs, columns = _candidates(facts)
    starts = _first_regions(style.rules, facts, pages)
    scores = weighed(style.about("succ"), facts.with_pairs(pairs, columns), pairs)
    orders, rank = [], np.zeros(facts.count, int)
    for nodes, start in zip(pages, facts.offsets):
        rank[nodes] = np.arange(len(nodes))
        rows = np.isin(pairs[:, 0], nodes)
        own, weights, first = rank[pairs[rows]], scores[rows], int(starts[nodes].argmax()) if len(nodes) else 0
        firsts = [n for n in np.argsort(-starts[nodes], kind="stable").tolist() if n == first or starts[nodes[n]] > 0]
        if len(nodes) < 2:
            order = []
        elif chains == "joined":
            order = joined_chain(len(nodes), own, weights + 0.01 * (own[:, 1] - own[:, 0] == 1), first)
        elif chains == "single":
            order = single_chain(len(nodes), own[weights > 0], firsts)
        else:
            order = [node for chain in multiple_chains(own[weights > 0], firsts) for node in chain]
        orders.append((nodes[list(dict.fromkeys([*order, *range(len(nodes))]))] - start).tolist())
    return orders
