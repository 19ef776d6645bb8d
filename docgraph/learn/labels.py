"""Weighted rules for the labels of regions: learning them, and settling what they say."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import softmax

from docgraph.core.pattern import Pattern
from docgraph.core.runs import offsets_of
from docgraph.learn.induction.covering import bagged, plain
from docgraph.learn.induction.table import region_table
from docgraph.learn.model.background import abduced, descriptions, facts_of
from docgraph.learn.model.facts import Facts
from docgraph.learn.model.theory import Background, Example, Rule, Style, counted

NONE = ""  # stands in arrays for no label
_ROUNDS = (30, 30)  # in each layer
_PASSES = 3  # of the second layer, which reads its own results
_DOUBT = 0.12  # the share of the neighbours' labels that training falsifies, as the first layer will on new pages
_SPREAD = 3  # the layer whose rules only fill in regions that have no label
_LEAST_SPREAD = 5  # examples


@dataclass(frozen=True, eq=False)
class Training:
    """The regions of some examples. `documents` holds the offsets of each example's."""

    examples: Sequence[Example]
    facts: Facts
    truth: np.ndarray
    documents: np.ndarray

    @classmethod
    def of(cls, examples: Sequence[Example], background: Background) -> "Training":
        labels = [[r.label or NONE for page in example.pages for r in page.regions] for example in examples]
        facts = facts_of([page for example in examples for page in descriptions(example)], background)
        return cls(
            examples, facts, np.array([x for own in labels for x in own], object), offsets_of(list(map(len, labels)))
        )

    def known(self, label: str) -> np.ndarray:
        """Which regions are known to have this label, or to lack it."""
        flags = [example.labelled and label not in example.unknown for example in self.examples]
        return np.repeat(flags, np.diff(self.documents)).astype(bool) | (self.truth != NONE)


def learn_labels(training: Training, boost: bool, random: np.random.Generator) -> list[Rule]:
    """The first layer knows no labels. The second may ask for those of a region's neighbours."""
    facts, truth, rules = training.facts, training.truth, list[Rule]()
    scores = {label: np.zeros(facts.count) for label in sorted(set(truth) - {NONE})}
    for layer, rounds in enumerate(_ROUNDS[: 1 + boost] if scores else (), 1):
        if layer == 2:
            facts.assign("label", np.where(random.random(len(truth)) < _DOUBT, random.permutation(truth), truth))
            for rule in rules:  # halving changes none of the first layer's answers, and leaves room for the second
                rule.weight = round((rule.weight or 0) / 2, 3)
        table = region_table(facts, np.arange(facts.count), truth)
        for label, own in scores.items():
            own /= 2
            rows, is_positive = np.flatnonzero(training.known(label)), truth == label
            found = (
                bagged(table, rows, is_positive, own, random, rounds) if boost else plain(table, rows, is_positive, own)
            )
            made = [Rule("label", body, weight, label, layer) for body, weight in found]
            rules += [counted(rule, facts, facts.regions[rows], is_positive[rows]) for rule in made]
    return rules + (_spreading_rules(training, list(scores)) if boost else [])


def _spreading_rules(training: Training, labels: Sequence[str]) -> list[Rule]:
    """Labels that run along a row without exception, as several names side by side do.

    Boosting has no need of these where a font tells the label, but a scan of the same page has no fonts.
    """
    facts, rules = training.facts, []
    facts.assign("label", training.truth)
    for label, side in product(labels, ("left", "right")):
        body, rows = Pattern([{}, {"label": label}], [(0, 1, {"relation": side})], directed=True), training.known(label)
        rule = counted(
            Rule("label", body, 1.0, label, _SPREAD), facts, facts.regions[rows], training.truth[rows] == label
        )
        if rule.right >= _LEAST_SPREAD and not rule.wrong:
            rules.append(rule)
    return rules


@dataclass(eq=False)
class Labelling:
    """For each region: its label, the confidence, and the rule that weighed most with the regions of its match."""

    labels: np.ndarray
    confidence: np.ndarray
    reasons: list[tuple[Rule, np.ndarray] | None]


def apply_labels(style: Style, facts: Facts, documents: np.ndarray, background: Background) -> Labelling:
    """Strict rules overrule weighted ones. `documents` holds the offsets of each document's regions."""
    result = weighted_labels(style, facts, documents)
    strict = [rule for rule in style.about("label") if rule.weight is None]
    for rule in sorted(strict, key=lambda rule: rule.right):
        found = abduced(rule.body, facts, background)
        for region in np.flatnonzero(found[:, 0] >= 0):
            result.labels[region], result.reasons[region] = rule.label or NONE, (rule, found[region])
            result.confidence[region] = (rule.right + 1) / (rule.right + rule.wrong + 2)
    _closest_rules(style, [rule for rule in strict if rule.label], facts, documents, result)
    return result


def weighted_labels(style: Style, facts: Facts, documents: np.ndarray) -> Labelling:
    weighted = [rule for rule in style.about("label") if rule.weight is not None]
    rules = [rule for rule in weighted if rule.layer != _SPREAD]
    names = np.array([NONE, *sorted({rule.label for rule in rules if rule.label})], object)
    column = {name: i for i, name in enumerate(names)}
    found = [
        facts.matches(rule.body, facts.regions) if rule.layer == 1 else np.full((facts.count, 1), -1) for rule in rules
    ]
    recursive = [any(name.startswith("label") for node in rule.body.nodes for name in node) for rule in rules]
    chosen = np.full(facts.count, -1)
    for turn in range(1 + _PASSES * any(rule.layer > 1 for rule in rules)):
        scores = np.zeros((facts.count, len(names)))
        scores[:, 0] = -np.inf if style.all_labelled and rules else 0
        for i, rule in enumerate(rules):
            if rule.layer > 1 and (turn == 1 or (turn and recursive[i])):
                found[i] = facts.matches(rule.body, facts.regions)
            scores[found[i][:, 0] >= 0, column[rule.label or NONE]] += rule.weight or 0
        earlier, chosen = chosen, _settled(style, names, scores, documents)
        facts.assign("label", names[chosen])
        if turn and (chosen == earlier).all():
            break
    reasons: list[tuple[Rule, np.ndarray] | None] = [None] * facts.count
    for i in sorted(range(len(rules)), key=lambda i: rules[i].weight or 0):
        for region in np.flatnonzero((found[i][:, 0] >= 0) & (chosen == column[rules[i].label or NONE])):
            reasons[region] = rules[i], found[i][region]
    result = Labelling(
        names[chosen], softmax(scores, 1)[np.arange(facts.count), chosen] if facts.count else np.zeros(0), reasons
    )
    _spread([rule for rule in weighted if rule.layer == _SPREAD and rule.label], facts, result)
    return result


def _spread(rules: Sequence[Rule], facts: Facts, result: Labelling) -> None:
    """Until nothing changes. A region is as sure as the neighbour that it has its label from."""
    left = None
    while rules and left != (left := int((result.labels == NONE).sum())):
        for rule in rules:
            found = facts.matches(rule.body, facts.regions)
            for region in np.flatnonzero((found[:, 0] >= 0) & (result.labels == NONE)):
                result.labels[region], result.reasons[region] = rule.label, (rule, found[region])
                result.confidence[region] = result.confidence[found[region, -1]]
            facts.assign("label", result.labels.copy())


def _settled(style: Style, names: np.ndarray, scores: np.ndarray, documents: np.ndarray) -> np.ndarray:
    """A required label that no region wins goes to the unlabelled one that comes closest."""
    chosen = scores.argmax(1)
    for column in (i for i, name in enumerate(names) if name in style.fields and style.fields[name].required):
        for rows in map(np.arange, documents[:-1], documents[1:]):
            if (chosen[rows] != column).all() and len(free := rows[chosen[rows] == 0]):
                chosen[free[(scores[free, column] - scores[free, 0]).argmax()]] = column
    return chosen


def _closest_rules(style: Style, strict: list[Rule], facts: Facts, documents: np.ndarray, result: Labelling) -> None:
    """The same for strict rules, by the share of their conditions that a region meets."""
    for label in dict.fromkeys(
        rule.label for rule in strict if rule.label in style.fields and style.fields[rule.label].required
    ):
        lacking = [
            rows for rows in map(np.arange, documents[:-1], documents[1:]) if (result.labels[rows] != label).all()
        ]
        own = [rule for rule in strict if rule.label == label and lacking]
        shares = np.array([_share_met(rule.body, facts) for rule in own])
        total = np.sqrt([rule.right + 1 for rule in own]) @ shares if own else shares
        for rows in lacking:
            if len(free := rows[result.labels[rows] == NONE]):
                region = free[total[free].argmax()]
                result.labels[region], result.confidence[region] = label, shares[:, region].max() / 2
                result.reasons[region] = own[shares[:, region].argmax()], np.array([region])


def _share_met(body: Pattern, facts: Facts) -> np.ndarray:
    parts = [Pattern([{name: value}]) for name, value in body.nodes[0].items()]
    for u, v, edge in body.edges:
        parts += [
            Pattern([{}, {n: value}], [(0, 1, edge)], directed=True) for n, value in body.nodes[v].items() if u == 0
        ]
    return np.mean([facts.covers(part, facts.regions) for part in parts or [Pattern([{}])]], 0)
