"""Revising strict rules with each new example, after Esposito et al.'s INTHELEX."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from docgraph.core.pattern import Pattern
from docgraph.learn.labels import Training
from docgraph.learn.model.regions.background import abduced
from docgraph.learn.model.regions.deduction import NONE, deduce, is_exact
from docgraph.learn.model.regions.inference import apply_labels, strict_rules, weighted_labels
from docgraph.learn.model.regions.wording import plain_words
from docgraph.learn.model.theory import Example, Rule, Style, Theory
from docgraph.learn.revision.operators import Surroundings
from docgraph.learn.revision.restructuring import restructure


@dataclass(frozen=True)
class RevisionSettings:
    generalised_rules: int = 6  # that are tried, those with most examples first, before a new one is made


REVISION = RevisionSettings()


class _Place(NamedTuple):
    """Where a region is, as a theory's exceptions name it."""

    example: Example
    page: str
    region: str


class Reviser:
    """Goes through the last examples of `training`, from number `start`. `changes` says what it did."""

    def __init__(self, theory: Theory, style: Style, training: Training, start: int) -> None:
        self.changes: list[str] = []
        self._theory = theory
        self._style = style
        self._training = training
        self._facts = training.facts
        self._truth = training.truth
        self._start = start
        self._places = [
            _Place(example, str(number), region.id)
            for example in training.examples
            for number, page in enumerate(example.pages, 1)
            for region in page.regions
        ]
        # Rules must respect a region, unless it is an exception.
        self._is_binding = np.array([not self._is_exception(place) for place in self._places], bool)
        self._is_seen = np.arange(self._facts.count) < training.documents[start]
        self._covers: dict[int, np.ndarray] = {}  # by the `id()` of each strict rule
        self._frozen: set[int] = set()

    def run(self) -> None:
        """Revise the rules, so that afterwards the theory agrees with every example."""
        restructured = restructure(self._theory, self._style, self._training, self._start, self._is_binding)
        for rule in restructured:
            self._report("learned", rule)
        self._deduce()
        self._covers |= {id(rule): self._cover(rule.body) for rule in strict_rules(self._style)}
        if self._style.name in self._theory.missing_examples:
            # A rule that rests on examples which are missing would forget them if it were changed.
            self._frozen = {id(rule) for rule in self._rules() if rule.right > len(self._positives(rule))}

        bounds = self._training.documents.tolist()
        for number in range(0 if restructured else self._start, len(self._training.examples)):
            example = self._training.examples[number]
            self._is_seen[bounds[number] : bounds[number + 1]] = True
            if example.labelled:
                for region in range(bounds[number], bounds[number + 1]):
                    self._take(region, example.unknown)
        self._recount()
        self._except_the_rest()

    def _take(self, region: int, unknown: frozenset[str]) -> None:
        """Specialise each rule that covers the region wrongly, and generalise one if it then lacks its label."""
        label = self._truth[region]
        allowed = {label, *unknown} if label == NONE else {label}
        for rule in self._rules():
            if self._is_binding[region] and self._speaks_for(rule)[region] and (rule.label or NONE) not in allowed:
                self._specialise(rule, region)
        is_covered = any(self._covers[id(rule)][region] for rule in self._rules())
        if self._is_binding[region] and not is_covered and self._voted[region] not in allowed:
            self._generalise(label, region)

    def _generalise(self, label: str, region: int) -> None:
        """Widen one of the label's rules to the region, or else add one, or else keep an exception."""
        is_negative = self._is_negative(label) & self._is_open
        rules = [rule for rule in strict_rules(self._style) if (rule.label or NONE) == label]
        rules = [rule for rule in rules if id(rule) not in self._frozen]
        rules.sort(key=lambda rule: -len(self._positives(rule)))
        for rule in rules[: REVISION.generalised_rules]:
            body = self._consistent_body(np.append(self._positives(rule), region), is_negative)
            if body is not None:
                self._change("generalised", rule, body)
                return
        body = self._consistent_body(np.array([region]), is_negative)
        if body is None:
            self._except(region)
            return
        rule = Rule("label", body, label=label or None)
        self._style.rules.append(rule)
        self._theory.number_rules()
        self._change("added", rule, body)

    def _consistent_body(self, positives: np.ndarray, is_negative: np.ndarray) -> Pattern | None:
        body = self._surroundings.generalisation(positives, np.flatnonzero(is_negative))
        if body is None:
            return None
        cover = self._cover(body)
        return body if cover[positives].all() and not cover[is_negative].any() else None

    def _specialise(self, rule: Rule, region: int) -> None:
        """Narrow a rule so that it keeps its examples and loses the region, or else keep an exception."""
        positives = self._positives(rule)
        if id(rule) not in self._frozen and len(positives):
            for verb, body in self._narrower(rule, positives, region):
                cover = self._exact_cover(body) if is_exact(rule) else self._cover(body)
                if cover[positives].all() and not cover[region]:
                    self._change(verb, rule, body)
                    return
        self._except(region)

    def _narrower(self, rule: Rule, positives: np.ndarray, region: int) -> Iterator[tuple[str, Pattern]]:
        negatives = np.flatnonzero(self._is_seen & (self._truth != (rule.label or NONE)))
        for body in self._surroundings.specialisations(rule.body, positives, negatives, region):
            yield "specialised", body
        for body in self._surroundings.negations(rule.body, positives, region):
            yield "specialised by a negation", body

    @cached_property
    def _surroundings(self) -> Surroundings:
        return Surroundings(self._facts, self._truth, self._theory.background)

    def _rules(self) -> list[Rule]:
        """List the strict rules, the exact ones first."""
        return [*filter(is_exact, self._style.rules), *strict_rules(self._style)]

    def _deduce(self) -> None:
        """Apply the exact rules, and let the weighted ones vote on the other regions."""
        exact = list(filter(is_exact, self._style.rules))
        deduced = deduce(exact, self._facts)
        self._deduced = deduced.labels
        self._is_open = deduced.labels == NONE
        self._voted = weighted_labels(self._style, self._facts, self._training.documents, deduced).labels
        self._covers |= {id(rule): self._exact_cover(rule.body) for rule in exact}

    def _exact_cover(self, body: Pattern) -> np.ndarray:
        self._facts.assign("label", self._deduced)
        return self._facts.covers(body, self._facts.regions)

    def _cover(self, body: Pattern) -> np.ndarray:
        self._facts.assign("label", self._voted)
        return abduced(body, self._facts, self._theory.background)[:, 0] >= 0

    def _speaks_for(self, rule: Rule) -> np.ndarray:
        """Flag the regions that a rule covers, apart from those on which an exact rule overrules it."""
        cover = self._covers[id(rule)]
        return cover if is_exact(rule) else cover & self._is_open

    def _positives(self, rule: Rule) -> np.ndarray:
        return np.flatnonzero(self._speaks_for(rule) & self._is_seen & (self._truth == (rule.label or NONE)))

    def _is_negative(self, label: str) -> np.ndarray:
        return self._is_seen & self._is_binding & (self._truth != label) & self._training.known(label)

    def _change(self, verb: str, rule: Rule, body: Pattern) -> None:
        rule.body = body
        if is_exact(rule):
            self._deduce()
        else:
            self._covers[id(rule)] = self._cover(body)
        self._report(verb, rule)

    def _report(self, verb: str, rule: Rule) -> None:
        self.changes.append(f"{verb} rule {rule.id}: {plain_words(rule, self._style)}")

    def _recount(self) -> None:
        for rule in self._rules():
            if id(rule) not in self._frozen:
                is_counted = self._speaks_for(rule) & self._training.known(rule.label or NONE)
                rule.right = int((self._truth[is_counted] == (rule.label or NONE)).sum())
                rule.wrong = int(is_counted.sum()) - rule.right

    def _is_exception(self, place: _Place) -> bool:
        labels = self._theory.exceptions.get(place.example.key, {}).get("labels", {})
        return place.region in labels.get(place.page, {})

    def _except(self, region: int) -> None:
        example, page, name = self._places[region]
        label = self._truth[region] or None
        labels = self._theory.exceptions.setdefault(example.key, {}).setdefault("labels", {})
        labels.setdefault(page, {})[name] = label
        self._is_binding[region] = False
        self.changes.append(f"kept an exception: {example.name}, region {name} is {label or 'unlabelled'}")

    def _except_the_rest(self) -> None:
        """Whatever the operators did, the model as it will be applied must agree with every example."""
        said = apply_labels(self._style, self._facts, self._training.documents, self._theory.background).labels
        for region in np.flatnonzero((said != self._truth) & self._is_binding).tolist():
            example = self._places[region].example
            is_excused = self._truth[region] == NONE and said[region] in example.unknown
            if example.labelled and not is_excused:
                self._except(region)
