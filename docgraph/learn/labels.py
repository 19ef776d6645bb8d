"""Learning rules for the labels of regions: exact ones where there are such, and weighted ones for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from docgraph.core.pattern import Pattern
from docgraph.core.runs import offsets_of
from docgraph.learn.induction.boosting import Task, boosted
from docgraph.learn.induction.clauses import Bindings, Clause
from docgraph.learn.induction.covering import COVERING, Weighted, separate_and_conquer, with_rules
from docgraph.learn.induction.exact import exact_theories
from docgraph.learn.induction.language import Language, near_language
from docgraph.learn.induction.pruning import pruned
from docgraph.learn.model.regions.background import descriptions, facts_of
from docgraph.learn.model.regions.deduction import FIXPOINT, NONE, Labelling, asks_labels
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.inference import apply_labels
from docgraph.learn.model.regions.relations import RELATIONS
from docgraph.learn.model.regions.scores import counted
from docgraph.learn.model.theory import Background, Example, Rule

__all__ = ["NONE", "Labelling", "Training", "apply_labels", "learn_labels", "remainder_rule"]


@dataclass(frozen=True)
class LabelSettings:
    """Chosen by cross-validation on the training pages of the benchmarks."""

    rounds: int = 30  # of boosting, in each layer
    least_benefit: float = 0.2  # nats that a rule must save
    pruning_weight: float = 100  # examples that every label's positives count as in pruning, so rare ones keep rules
    rarity_bonus: float = 0.4  # log-odds for each factor e by which a label is rare; pruning costs rare ones most
    balance: float = 0.5  # see `Task`; rare labels count as much as common ones in the macro F1
    doubt: float = 0.12  # the share of the neighbours' labels that training falsifies, as the first layer will later
    least_spread: int = 5  # examples of a label that runs along a row


LABELS = LabelSettings()


@dataclass(frozen=True, eq=False)
class Training:
    """The regions of some examples, with their true labels. `documents` holds the offsets of each example's."""

    examples: Sequence[Example]
    facts: Facts
    truth: np.ndarray
    documents: np.ndarray

    @classmethod
    def of(cls, examples: Sequence[Example], background: Background) -> Training:
        regions = [[region for page in example.pages for region in page.regions] for example in examples]
        truth = np.array([region.label or NONE for document in regions for region in document], object)
        facts = facts_of([page for example in examples for page in descriptions(example)], background)
        return cls(examples, facts, truth, offsets_of([len(document) for document in regions]))

    @property
    def labels(self) -> list[str]:
        return sorted(set(self.truth) - {NONE})

    def known(self, label: str) -> np.ndarray:
        """Flag the regions that are known to have this label, or to lack it."""
        flags = [example.labelled and label not in example.unknown for example in self.examples]
        return np.repeat(flags, np.diff(self.documents)).astype(bool) | (self.truth != NONE)


def learn_labels(training: Training, boost: bool, random: np.random.Generator) -> list[Rule]:
    """Learn the rules of every label."""
    known = {label: training.known(label) for label in training.labels}
    exact, near_misses = exact_theories(training.facts, training.truth, known)
    is_open = ~np.isin(training.truth, [rule.label or NONE for rule in exact])
    examples = {label: known[label] & is_open for label in sorted(set(training.truth[is_open]) - {NONE})}
    if len(examples) == 1 and (training.truth[next(iter(examples.values()))] != NONE).all():
        return [*exact, remainder_rule(training, next(iter(examples)))]
    if not examples:
        return exact
    if not boost:
        return exact + _plain_rules(training, examples)
    return exact + _boosted_rules(training, examples, near_misses, random) + _spreading_rules(training, list(examples))


def remainder_rule(training: Training, label: str) -> Rule:
    """Make the rule that gives a label to every region that no exact rule takes."""
    count = int((training.truth == label).sum())
    return Rule("label", Pattern([{}], directed=True), COVERING.certain / 2, label, right=count)


def _plain_rules(training: Training, examples: dict[str, np.ndarray]) -> list[Rule]:
    training.facts.forget_labels()
    language = replace(near_language(training.facts, training.truth), onward_walks=(), edge_columns={})
    rules = []
    for label, is_example in examples.items():
        empty = _empty_clause(training.facts, is_example)
        found = separate_and_conquer(empty, language, training.truth == label)
        rules += _as_rules(found, training, label, 1, is_example)
    return rules


def _boosted_rules(
    training: Training,
    examples: dict[str, np.ndarray],
    near_misses: dict[str, list[Clause]],
    random: np.random.Generator,
) -> list[Rule]:
    """Learn two layers. Only the second may ask for other regions' labels, as WISDOM++'s dependent concepts do."""
    facts, truth = training.facts, training.truth
    facts.forget_labels()
    first_language = near_language(facts, truth)
    is_doubted = random.random(len(truth)) < LABELS.doubt
    facts.assign("label", np.where(is_doubted, random.permutation(truth), truth))
    second_language = near_language(facts, truth)
    rules = []
    for label, is_example in examples.items():
        empty = _empty_clause(facts, is_example)
        proposals = [clause for clause in near_misses.get(label, []) if not asks_labels(clause.body)]
        scores = np.zeros(facts.count)
        task = Task(empty, first_language, truth == label, scores, LABELS.rounds, LABELS.balance, proposals)
        for layer, found in enumerate(_two_layers(task, second_language, random), 1):
            rules += _as_rules(found, training, label, layer, is_example)
    return rules


def _two_layers(task: Task, second_language: Language, random: np.random.Generator) -> list[list[Weighted]]:
    """Boost both layers in full, and then prune them. The second makes up for what was pruned from the first."""
    first = boosted(task, random, bagged=True)
    first_scores = with_rules(task.scores, first)
    # Halving changes none of the first layer's answers, and leaves room for the second.
    second = boosted(replace(task, language=second_language, scores=first_scores / 2), random, bagged=True)
    rarity = np.log(len(task.empty.covered) / task.is_positive.sum())
    final_scores = with_rules(first_scores / 2, second) + LABELS.rarity_bonus * rarity

    importance = task.importance * LABELS.pruning_weight / task.importance[task.is_positive].sum()
    kept = pruned(first, task.scores, first_scores, importance, LABELS.least_benefit)
    halved = [Weighted(clause, weight / 2) for clause, weight in kept]
    scores = with_rules(task.scores, halved)
    return [halved, pruned(second, scores, final_scores, importance, LABELS.least_benefit)]


def _spreading_rules(training: Training, labels: Sequence[str]) -> list[Rule]:
    """Find the labels that run along a row without exception, as several names side by side do.

    Boosting has no need of these where a font tells the label, but a scan of the same page has no fonts.
    """
    facts = training.facts
    facts.assign("label", training.truth)
    rules = []
    for label, side in product(labels, ("left", "right")):
        body = Pattern([{}, {"label": label}], [RELATIONS[side].edge(0, 1)], directed=True)
        is_known = training.known(label)
        rule = Rule("label", body, 1.0, label, FIXPOINT)
        counted(rule, facts, facts.regions[is_known], training.truth[is_known] == label)
        if rule.right >= LABELS.least_spread and not rule.wrong:
            rules.append(rule)
    return rules


def _empty_clause(facts: Facts, is_example: np.ndarray) -> Clause:
    return Clause(Bindings.of_regions(facts, np.flatnonzero(is_example)))


def _as_rules(
    found: Sequence[Weighted], training: Training, label: str, layer: int, is_example: np.ndarray
) -> list[Rule]:
    heads = training.facts.regions[is_example]
    is_positive = training.truth[is_example] == label
    rules = [Rule("label", clause.body, weight, label, layer) for clause, weight in found]
    return [counted(rule, training.facts, heads, is_positive) for rule in rules]
