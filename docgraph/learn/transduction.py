"""Labels from emerging patterns, with unlabelled pages drawn in as they become sure (Ceci et al.)."""

from collections.abc import Mapping

import numpy as np

from docgraph.core.native import native
from docgraph.learn.induction.table import BINS, SELF, Literal, Table, between, region_table
from docgraph.learn.labels import NONE, Training
from docgraph.learn.model.theory import Rule, counted
from docgraph.mine.emerging import emerging_patterns

_ITEMS, _KEPT, _LONGEST = 36, 40, 3  # for each label: conditions to combine, patterns, and conditions in one
_STEPS, _DRAWN_IN = 4, 0.85  # the loop's rounds, and the share of the unlabelled regions that it takes in all
_USUAL_SCORE = 4.0  # of a label's own regions
_ANCESTORS = 0.3  # what a pattern of a label's ancestor counts for


def learn_patterns(
    training: Training, hierarchy: Mapping[str, list[str]], min_support: float, min_growth: float
) -> list[Rule]:
    """Examples that are not `labelled` are the working set."""
    facts, is_given = training.facts, training.known(NONE)
    labels, is_used = training.truth.copy(), is_given.copy()
    names, working = sorted(set(labels[is_given])), np.flatnonzero(~is_given)
    for step in range(1, 2 + _STEPS * bool(len(working))):
        table = region_table(facts, np.arange(facts.count), np.where(is_used, labels, NONE))
        rows, scores = np.flatnonzero(is_used), np.zeros((facts.count, len(names)))
        found: list[tuple[str, list[Literal], float]] = []
        for members in [*([name] for name in names), *_families(hierarchy, names)]:
            for literals, weight, covered in _mine(
                table, rows, np.isin(labels[rows], members), min_support, min_growth
            ):
                member_weight = weight if len(members) == 1 else _ANCESTORS * weight
                for name in members:
                    found.append((name, literals, member_weight))
                    scores[covered, names.index(name)] += member_weight
        scale = {
            name: _USUAL_SCORE / (np.median(scores[is_used & (labels == name), i]) or 1) for i, name in enumerate(names)
        }
        scores *= list(scale.values())
        ranked, best = np.sort(scores[working], 1), scores[working].argmax(1)
        sureness = ranked[:, -1] - (ranked[:, -2] if len(names) > 1 else 0)
        is_used = is_given.copy()
        for i, name in enumerate(names):  # each label by itself, or the commonest would take every place
            own = working[best == i][np.argsort(-sureness[best == i], kind="stable")]
            expected = (training.truth[is_given] == name).mean() * len(working)
            own = own[: round(min(len(own), 1.5 * expected) * _DRAWN_IN * step / _STEPS)]
            labels[own], is_used[own] = name, True
    rules = [
        Rule("label", table.body(literals), weight * scale[name], name or None) for name, literals, weight in found
    ]
    return [
        counted(rule, facts, facts.regions[is_given], training.truth[is_given] == (rule.label or NONE))
        for rule in rules
    ]


def _families(hierarchy: Mapping[str, list[str]], names: list[str]) -> list[list[str]]:
    """The labels below each inner node of the hierarchy."""
    families = []
    for parent in hierarchy:
        below = [parent]
        for node in below:
            below += [child for child in hierarchy.get(node, []) if child not in below]
        families.append([name for name in names if name in below])
    return [own for own in families if 1 < len(own) < len(names)]


def _items(table: Table, rows: np.ndarray, is_member: np.ndarray, min_support: float) -> list[Literal]:
    """The one-sided conditions that best set the class apart: first among all, then among what those let through."""
    weights = np.column_stack([is_member / is_member.sum(), ~is_member / max((~is_member).sum(), 1)])
    columns, items = np.arange(len(table.columns), dtype=np.int32), list[Literal]()
    trust = np.array([1.0 if role == SELF else 0.8 for role, _ in table.columns])[:, None]
    for _ in range(_ITEMS // 3):
        lower = np.cumsum(native.histograms(table.codes, columns, rows.astype(np.int32), weights)[:, : BINS - 1], 1)
        sides = np.concatenate([lower, lower[:, -1:] - lower], 1)
        merit = (sides[..., 0] - sides[..., 1]) * (sides[..., 0] >= min_support) * trust
        for column in np.argsort(-merit.max(1), kind="stable")[:3].tolist():
            is_upper, cut = divmod(int(merit[column].argmax()), BINS - 1)
            codes, values = table.codes[column, rows], table.values[column, rows]
            below, above = values[codes <= cut], values[(codes > cut) & (codes < BINS - 1)]
            trust[column] *= 0.6
            if merit[column].max() <= 0 or not len(below) or not len(above):
                continue
            edge = between(below.max(), above.min())
            bounds = (is_upper, is_upper) if table.is_flag[column] else (edge, np.inf) if is_upper else (-np.inf, edge)
            items.append(Literal(column, *bounds))
            weights[~table.holds(items[-1], rows), 1] *= 0.6
        weights[:, 1] /= weights[:, 1].sum() or 1
    return list(dict.fromkeys(items))


def _mine(
    table: Table, rows: np.ndarray, is_member: np.ndarray, min_support: float, min_growth: float
) -> list[tuple[list[Literal], float, np.ndarray]]:
    """Patterns with their terms of the paper's score, GR / (GR + 1) * P(C|F) / P(C) * P(F), and the regions covered.

    P(F) counts the unlabelled regions too. Of the very many patterns, those that cover what others leave are kept.
    """
    if not (items := _items(table, rows, is_member, min_support)):
        return []
    holds, roles = (
        np.array([table.holds(item) for item in items]),
        np.array([table.columns[item.column][0] for item in items]),
    )
    clash = (roles[:, None] != roles) & (roles[:, None] != SELF) & (roles != SELF)
    mined = emerging_patterns(holds[:, rows], is_member, min_support, min_growth, _LONGEST, clash)
    prior = is_member.mean()
    precision = np.array(
        [p.support * prior / (p.support * (prior + (1 - prior) / p.growth) + 1 / len(rows)) for p in mined]
    )
    best = np.argsort(-(precision**2) * [p.support**0.5 for p in mined], kind="stable")[:1500]
    if not len(best):
        return []
    covers = np.array([holds[list(mined[i].items)].all(0) for i in best])
    own, wanted, merit, kept = (
        covers[:, rows[is_member]].astype(np.float32),
        np.ones(is_member.sum(), np.float32),
        precision[best] ** 3,
        [],
    )
    for _ in range(min(_KEPT, len(best))):
        n = int((own @ wanted * merit).argmax())
        wanted[own[n] > 0] *= 0.85
        merit[n], pattern = 0, mined[best[n]]
        term = precision[best[n]] / prior * covers[n].mean() / (1 + 1 / pattern.growth)
        kept.append(([items[i] for i in pattern.items], float(term), covers[n]))
    return kept
