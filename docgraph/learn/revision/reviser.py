"""Revising strict rules with each new example, after Esposito et al.'s INTHELEX."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from docgraph.core.pattern import Absent, Interval, Pattern
from docgraph.learn.induction.table import SELF, Literal, Table, between, region_table
from docgraph.learn.labels import NONE, Training, apply_labels, weighted_labels
from docgraph.learn.model.background import abduced
from docgraph.learn.model.describe import RELATIONS
from docgraph.learn.model.theory import Rule, Style, Theory
from docgraph.learn.model.wording import plain_words

_TRIED = 6  # rules that are tried for generalising, before a new one is made
_SPARE = 2  # conditions that should each rule out a negative example, so that one may fail on a new page
_SIDE = {SELF: 0, "above": 1, "left": 1, "previous": 1, "below": 2, "right": 2, "next": 2}


class Reviser:
    """Goes through the last examples of `training`, from number `start`. `changes` says what it did."""

    def __init__(self, theory: Theory, style: Style, training: Training, start: int) -> None:
        self.changes: list[str] = []
        self._theory, self._style, self._training, self._facts = theory, style, training, training.facts
        self._truth, self._start = training.truth, start
        self._places = [
            (e, str(n), r.id) for e in training.examples for n, p in enumerate(e.pages, 1) for r in p.regions
        ]
        excepted = (
            name in theory.exceptions.get(e.key, {}).get("labels", {}).get(n, {}) for e, n, name in self._places
        )
        self._binds = ~np.fromiter(excepted, bool, len(self._places))  # rules must respect it: it is no exception
        self._seen = np.arange(self._facts.count) < training.documents[start]
        self._base = weighted_labels(style, self._facts, training.documents).labels
        self._covers = {id(rule): self._cover(rule.body) for rule in self._strict()}
        # A rule that rests on examples which are missing would forget them if it were changed.
        self._frozen = set()
        if style.name in theory.missing_examples:
            self._frozen = {id(rule) for rule in self._strict() if rule.right > len(self._examples(rule))}

    def run(self) -> None:
        bounds = self._training.documents.tolist()
        for example, start, stop in list(zip(self._training.examples, bounds, bounds[1:]))[self._start :]:
            self._seen[start:stop] = True
            for region in range(start, stop) if example.labelled else ():
                self._take(region, example.unknown)
        for rule in self._changeable():
            own = self._covers[id(rule)] & self._training.known(rule.label or NONE)
            rule.right = int((own & (self._truth == (rule.label or NONE))).sum())
            rule.wrong = int(own.sum()) - rule.right
        self._except_the_rest()

    def _strict(self) -> list[Rule]:
        return [rule for rule in self._style.about("label") if rule.weight is None]

    def _changeable(self) -> list[Rule]:
        return [rule for rule in self._strict() if id(rule) not in self._frozen]

    def _cover(self, body: Pattern) -> np.ndarray:
        return abduced(body, self._facts, self._theory.background)[:, 0] >= 0

    def _take(self, region: int, unknown: frozenset[str]) -> None:
        label = self._truth[region]
        allowed = {label, *(unknown if label == NONE else ())}
        for rule in self._strict():
            if self._binds[region] and self._covers[id(rule)][region] and (rule.label or NONE) not in allowed:
                self._specialise(rule, region)
        is_covered = any(self._covers[id(rule)][region] for rule in self._strict())
        if self._binds[region] and not is_covered and self._base[region] not in allowed:
            self._generalise(label, region)

    @cached_property
    def _table(self) -> Table:
        self._facts.names.pop("label", None)
        return region_table(self._facts, np.arange(self._facts.count), self._truth, self._theory.background.ranges)

    @cached_property
    def _scales(self) -> np.ndarray:
        """How much each column varies. A flag is never widened."""
        values = np.where(np.isnan(self._table.values).all(1, keepdims=True), 0, self._table.values)
        low, high = np.nanpercentile(values, [15, 85], axis=1)
        return np.where(self._table.is_flag, 0, np.maximum(high - low, 0.2 * np.nanstd(values, 1)))

    def _examples(self, rule: Rule) -> np.ndarray:
        return np.flatnonzero(self._covers[id(rule)] & self._seen & (self._truth == (rule.label or NONE)))

    def _generalise(self, label: str, region: int) -> None:
        is_negative = self._seen & self._binds & (self._truth != label) & self._training.known(label)
        own = [(rule, self._examples(rule)) for rule in self._changeable() if (rule.label or NONE) == label]
        options: list[tuple[Rule | None, np.ndarray]] = [
            *sorted(own, key=lambda each: -len(each[1]))[:_TRIED],
            (None, np.zeros(0, int)),
        ]
        for rule, earlier in options:
            positives = np.append(earlier, region)
            if (body := self._reduced(positives, np.flatnonzero(is_negative))) is None:
                continue
            if (cover := self._cover(body))[positives].all() and not (cover & is_negative).any():
                verb = "generalised" if rule else "added"
                if not rule:
                    self._style.rules.append(rule := Rule("label", body, label=label or None))
                    self._theory.number_rules()
                return self._change(rule, body, cover, verb)
        self._except(region)

    def _least_general(self, positives: np.ndarray, widened: bool) -> list[Literal]:
        """Each bound that all the examples keep. Each role holds one region, so this is their least general
        generalisation under object identity. Few examples understate a range, so it may be `widened`."""
        values = self._table.values[:, positives]
        low, high = values.min(1), values.max(1)
        margin = widened * ~self._table.is_flag * (0.6 * (high - low) + 0.45 * self._scales) / np.sqrt(len(positives))
        literals = []
        for column in np.flatnonzero(~np.isnan(low)).tolist():
            if not self._table.is_flag[column]:
                room = 2 * margin[column]
                literals.append(Literal(column, between(low[column], low[column] - room), np.inf))
                literals.append(Literal(column, -np.inf, between(high[column], high[column] + room)))
            elif low[column] == high[column]:
                literals.append(Literal(column, low[column], high[column]))
        return literals

    def _excluded(self, literals: list[Literal], rows: np.ndarray) -> np.ndarray:
        columns, low, high = np.array(literals).reshape(-1, 3).T
        values = self._table.values[np.ix_(columns.astype(int), rows)]
        may_lack = [
            self._table.columns[c][1].partition("=")[0] in self._theory.background.abducibles
            for c in columns.astype(int)
        ]
        return (
            (values < low[:, None]) | (values > high[:, None]) | (np.isnan(values) & ~np.array(may_lack, bool)[:, None])
        )

    def _reduced(self, positives: np.ndarray, negatives: np.ndarray) -> Pattern | None:
        """The generalisation without the conditions that no negative example calls for; None if it covers one."""
        values = self._table.values[:, positives]
        inside, low, high = negatives, values.min(1), values.max(1)
        for block in np.array_split(np.flatnonzero(~np.isnan(low)), 8):
            own = self._table.values[np.ix_(block, inside)]
            inside = inside[((own >= low[block, None]) & (own <= high[block, None])).all(0)]
        if len(inside):
            return None
        chosen: list[Literal] = []
        for widened in (True, False):
            literals = self._least_general(positives, widened)
            roles = np.array([self._table.columns[literal.column][0] for literal in literals])
            excluded, trust = self._excluded(literals, negatives).astype(np.float32), np.where(roles == SELF, 1.0, 0.7)
            needed, is_left = (
                np.full(len(negatives), _SPARE if widened else 1, np.float32),
                np.ones(len(negatives), bool),
            )
            for used in chosen:
                trust[self._rivals(roles, used)] = 0
            while len(negatives) and len(chosen) < 14 and (worth := excluded @ needed**2 * trust).max() > 0:
                chosen.append(literals[best := int(worth.argmax())])
                needed, is_left = np.maximum(needed - excluded[best], 0), is_left & (excluded[best] == 0)
                trust[self._rivals(roles, chosen[-1])] = trust[best] = 0
            if not len(negatives := negatives[is_left]):
                return self._table.body(chosen)
        return None

    def _rivals(self, roles: np.ndarray, used: Literal) -> np.ndarray:
        """Roles on one side often hold the same region, which two nodes of a rule cannot."""
        role = self._table.columns[used.column][0]
        return np.array([other != role and _SIDE[other] == _SIDE[role] for other in roles], bool)

    def _specialise(self, rule: Rule, region: int) -> None:
        if id(rule) in self._frozen:
            return self._except(region)
        positives = self._examples(rule)
        for verb, body in self._narrower(rule.body, positives, region) if len(positives) else ():
            if (cover := self._cover(body))[positives].all() and not cover[region]:
                return self._change(rule, body, cover, verb)
        self._except(region)

    def _narrower(self, body: Pattern, positives: np.ndarray, region: int) -> Iterable[tuple[str, Pattern]]:
        """Conditions that all the past examples meet; then denials of what this one has and they all lack."""
        table, negatives = self._table, np.flatnonzero(self._seen & (self._truth != self._truth[positives[0]]))
        for widened in (True, False):
            literals = [
                each
                for each in self._least_general(positives, widened)
                if each.high != 0 or not table.is_flag[each.column]
            ]
            literals = [each for each, out in zip(literals, self._excluded(literals, np.array([region]))[:, 0]) if out]
            for best in np.argsort(-self._excluded(literals, negatives).sum(1), kind="stable")[:8]:
                yield "specialised", _conjoined(body, table.body([literals[best]]))
        for column in np.flatnonzero(
            table.is_flag & (table.values[:, region] == 1) & (table.values[:, positives] != 1).all(1)
        ):
            role, name = table.columns[column]
            if role in RELATIONS and all(edge["relation"] != role for _, _, edge in body.edges):
                part = Absent([{name: True}], [(0, len(body.nodes), {"relation": role})])
                yield (
                    "specialised by a negation",
                    Pattern(body.nodes, body.edges, directed=True, absent=[*body.absent, part]),
                )
            else:
                yield "specialised by a negation", _conjoined(body, table.body([Literal(int(column), 0, 0)]))

    def _change(self, rule: Rule, body: Pattern, cover: np.ndarray, verb: str) -> None:
        rule.body, self._covers[id(rule)] = body, cover
        self.changes.append(f"{verb} rule {rule.id}: {plain_words(rule, self._style)}")

    def _except(self, region: int) -> None:
        (example, page, name), label = self._places[region], self._truth[region] or None
        self._theory.exceptions.setdefault(example.key, {}).setdefault("labels", {}).setdefault(page, {})[name] = label
        self._binds[region] = False
        self.changes.append(f"kept an exception: {example.name}, region {name} is {label or 'unlabelled'}")

    def _except_the_rest(self) -> None:
        """Whatever the operators did, the model as it will be applied agrees with every example."""
        said = apply_labels(self._style, self._facts, self._training.documents, self._theory.background).labels
        for region in np.flatnonzero((said != self._truth) & self._binds).tolist():
            example = self._places[region][0]
            if example.labelled and (self._truth[region] != NONE or said[region] not in example.unknown):
                self._except(region)


def _conjoined(body: Pattern, more: Pattern) -> Pattern:
    """`more` has one condition, on the head or on one neighbour."""
    nodes, edges, at = [dict(node) for node in body.nodes], list(body.edges), 0
    absent = body.absent
    for _, _, edge in more.edges:
        at = next((v for u, v, own in edges if u == 0 and own == edge), len(nodes))
        if at == len(nodes):
            moved = [[(u + (u >= at), v + (v >= at), own) for u, v, own in part.edges] for part in absent]
            absent = tuple(Absent(part.nodes, own) for part, own in zip(absent, moved))
            nodes.append({})
            edges.append((0, at, edge))
    for name, value in more.nodes[-1].items():
        if isinstance(earlier := nodes[at].get(name), Interval):
            value = Interval(max(value.low, earlier.low), min(value.high, earlier.high))
        nodes[at][name] = value
    return Pattern(nodes, edges, directed=True, absent=absent)
