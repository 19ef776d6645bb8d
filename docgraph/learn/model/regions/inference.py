"""Settling what a class's rules say of each region's label."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import softmax

from docgraph.core.pattern import Pattern
from docgraph.learn.model.regions.background import abduced
from docgraph.learn.model.regions.deduction import FIXPOINT, NONE, Labelling, asks_labels, deduce, is_exact, laplace
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.relations import read_edge
from docgraph.learn.model.theory import Background, Rule, Style

_PASSES = 3  # of the second layer, which reads its own results; part of the model format


def apply_labels(style: Style, facts: Facts, documents: np.ndarray, background: Background) -> Labelling:
    """Exact rules overrule the other strict ones, and those overrule weighted ones.

    `documents` holds the offsets of each document's regions.
    """
    deduced = deduce([rule for rule in style.rules if is_exact(rule)], facts)
    result = weighted_labels(style, facts, documents, deduced)
    strict = strict_rules(style)
    for rule in sorted(strict, key=lambda rule: rule.right):
        matches = abduced(rule.body, facts, background)
        for region in np.flatnonzero((matches[:, 0] >= 0) & (deduced.labels == NONE)).tolist():
            result.give(region, rule, matches[region], laplace(rule))
    for label in dict.fromkeys(rule.label for rule in strict if rule.label):
        if _is_required(style, label):
            _give_to_closest(label, [rule for rule in strict if rule.label == label], facts, documents, result)
    return result


def strict_rules(style: Style) -> list[Rule]:
    """List the rules that settle a label alone, apart from the exact ones."""
    return [rule for rule in style.about("label") if rule.weight is None and not is_exact(rule)]


def weighted_labels(style: Style, facts: Facts, documents: np.ndarray, deduced: Labelling) -> Labelling:
    """Let the weighted rules vote on the regions whose labels were not `deduced`."""
    weighted = [rule for rule in style.about("label") if rule.weight is not None]
    rules = [rule for rule in weighted if rule.layer != FIXPOINT]
    names = np.array([NONE, *sorted({rule.label for rule in rules if rule.label})], object)
    columns = [names.tolist().index(rule.label or NONE) for rule in rules]
    is_open = deduced.labels == NONE
    matches = [np.full((facts.count, 1), -1)] * len(rules)
    chosen = np.full(facts.count, -1)
    has_second_layer = any(rule.layer > 1 for rule in rules)
    for turn in range(1 + _PASSES if has_second_layer else 1):
        scores = np.zeros((facts.count, len(names)))
        if style.all_labelled and rules:
            scores[:, 0] = -np.inf
        for number, rule in enumerate(rules):
            if _is_matched_in(turn, rule):
                matches[number] = facts.matches(rule.body, facts.regions)
            scores[matches[number][:, 0] >= 0, columns[number]] += rule.weight or 0
        earlier = chosen
        chosen = _winners(style, names, scores, documents, is_open)
        facts.assign("label", np.where(is_open, names[chosen], deduced.labels))
        if turn and (chosen == earlier).all():
            break

    confidence = softmax(scores, 1)[np.arange(facts.count), chosen] if facts.count else np.zeros(0)
    result = Labelling(
        facts.names["label"].copy(), np.where(is_open, confidence, deduced.confidence), list(deduced.reasons)
    )
    for number in sorted(range(len(rules)), key=lambda number: rules[number].weight or 0):
        for region in np.flatnonzero((matches[number][:, 0] >= 0) & (chosen == columns[number]) & is_open):
            result.reasons[region] = rules[number], matches[number][region]
    spreading = [rule for rule in weighted if rule.layer == FIXPOINT and rule.label]
    while _spread_once(spreading, facts, result):
        pass
    return result


def _is_matched_in(turn: int, rule: Rule) -> bool:
    """The first layer is matched first, the second next, and after that only what asks for labels."""
    if rule.layer == 1:
        return turn == 0
    return turn == 1 or (turn > 1 and asks_labels(rule.body))


def _winners(
    style: Style, names: np.ndarray, scores: np.ndarray, documents: np.ndarray, is_open: np.ndarray
) -> np.ndarray:
    """Choose each region's column. A required label that no region wins goes to the unlabelled one that is closest."""
    chosen = np.where(is_open, scores.argmax(1), 0)
    for column, name in enumerate(names):
        if not _is_required(style, name):
            continue
        for regions in _each_document(documents):
            free = regions[(chosen[regions] == 0) & is_open[regions]]
            if len(free) and (chosen[regions] != column).all():
                chosen[free[(scores[free, column] - scores[free, 0]).argmax()]] = column
    return chosen


def _spread_once(rules: Sequence[Rule], facts: Facts, result: Labelling) -> bool:
    """Label the unlabelled regions that the rules cover. Each is as sure as the neighbour that gave its label."""
    has_changed = False
    for rule in rules:
        matches = facts.matches(rule.body, facts.regions)
        for region in np.flatnonzero((matches[:, 0] >= 0) & (result.labels == NONE)).tolist():
            result.give(region, rule, matches[region], result.confidence[matches[region, -1]])
            has_changed = True
        facts.assign("label", result.labels.copy())
    return has_changed


def _give_to_closest(label: str, rules: Sequence[Rule], facts: Facts, documents: np.ndarray, result: Labelling) -> None:
    """Where a document lacks a required label, give it to the region that meets most of the strict rules."""
    lacking = [regions for regions in _each_document(documents) if (result.labels[regions] != label).all()]
    if not lacking:
        return
    shares = np.array([_share_met(rule.body, facts) for rule in rules])
    closeness = np.sqrt([rule.right + 1 for rule in rules]) @ shares
    for regions in lacking:
        free = regions[result.labels[regions] == NONE]
        if len(free):
            region = free[closeness[free].argmax()]
            result.give(region, rules[int(shares[:, region].argmax())], np.array([region]), shares[:, region].max() / 2)


def _share_met(body: Pattern, facts: Facts) -> np.ndarray:
    """Measure for each region the share that it meets of the conditions on itself and on its neighbours."""
    parts = [Pattern([{name: value}]) for name, value in body.nodes[0].items()]
    for source, target, relation, conditions in map(read_edge, body.edges):
        if source == 0:
            edge = relation.edge(0, 1, conditions)
            parts += [Pattern([{}, {name: value}], [edge], directed=True) for name, value in body.nodes[target].items()]
    return np.mean([facts.covers(part, facts.regions) for part in parts or [Pattern([{}])]], 0)


def _is_required(style: Style, label: str) -> bool:
    return label in style.fields and style.fields[label].required


def _each_document(documents: np.ndarray) -> Iterator[np.ndarray]:
    return map(np.arange, documents[:-1], documents[1:])
