"""Rules for a document's class, from its first page.

They say what the pages of a class have in common, and not only what tells the known classes apart. A style that
was never seen then meets too few rules of any class, and is rejected.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from docgraph.core.pattern import Interval, Pattern
from docgraph.core.runs import owners
from docgraph.learn.model.describe import describe
from docgraph.learn.model.facts import Facts
from docgraph.learn.model.theory import Example, Rule, Style

_PAGES = 40  # of each class, the latest
_COMMON = 0.7  # the share of a class's pages that a rule must cover
_SLACK = {
    "print_left": 0.015,
    "print_right": 0.015,
    "print_top": 0.03,
    "print_bottom": 0.03,
    "left": 0.012,
    "right": 0.012,
}
_ASKED = (
    ("print_left", "print_right"),
    ("left", "right"),
    ("print_left", "print_top"),
    ("print_left", "print_bottom"),
    ("print_top", "print_bottom"),
)
_MOST = 24  # rules of each of the two kinds


def _pages_met(body: Pattern, facts: Facts) -> np.ndarray:
    return np.bincount(owners(facts.offsets), facts.covers(body, facts.regions), len(facts.pages)) > 0


def _crowd(facts: Facts, regions: np.ndarray, names: Sequence[str], widen: float, seed: int) -> dict[str, Interval]:
    """Intervals round those of the `regions` that lie near the seed."""
    values, slack = (
        np.array([facts.column(name) for name in names]).T,
        np.array([_SLACK[name] for name in names]) * widen,
    )
    near = values[regions][(np.abs(values[regions] - values[seed]) <= slack).all(1)]
    low, high = np.percentile(near, [10, 90], 0)
    return {n: Interval(round(float(a), 3), round(float(b), 3)) for n, a, b in zip(names, low - slack, high + slack)}


def _proposals(facts: Facts, is_own: np.ndarray) -> list[list[Pattern]]:
    """Words that keep their height on the page, and regions that keep their place."""
    page, least = owners(facts.offsets), _COMMON * is_own.sum()
    regions, worded, placed = np.flatnonzero(is_own[page]), [], []
    holders: dict[str, list[int]] = {}
    for region in regions.tolist():
        for word in facts.words[region] if facts.numbers["length"][region] < 400 else ():
            holders.setdefault(word, []).append(region)
    for word, own in sorted(holders.items()):
        if len(word) > 2 and len(set(page[own])) >= least:
            tops = facts.column("print_top")[own]
            seed = own[int((np.abs(tops - tops[:, None]) < 0.08).sum(1).argmax())]
            worded.append(Pattern([{f"has:{word}": True, **_crowd(facts, np.array(own), ["print_top"], 2.5, seed)}]))
    for seed in regions[np.isin(page[regions], np.flatnonzero(is_own)[:3])][:150].tolist():
        kind = facts.names["type"][seed]
        alike = regions[facts.names["type"][regions] == kind]
        placed += [Pattern([{"type": kind, **_crowd(facts, alike, names, 1, seed)}]) for names in _ASKED]
    return [worded, placed]


def learn_class(style: Style, examples: Sequence[Example]) -> None:
    """Replace the style's class rules and threshold."""
    seen, kept = Counter[str | None](), []
    for example in reversed(examples):
        seen[example.class_] += 1
        if seen[example.class_] <= _PAGES and example.classed:
            kept.append(example)
    facts, is_own = Facts([describe(e.cover) for e in kept]), np.array([e.class_ == style.name for e in kept], bool)
    if not is_own.any():  # only later pages have been seen, so it claims nothing yet
        style.threshold = 1.0
        return
    groups = [
        np.array([e.class_ == name for e in kept])
        for name in dict.fromkeys(e.class_ for e in kept)
        if name != style.name
    ]
    rules: list[Rule] = []
    for bodies in _proposals(facts, is_own) if facts.count else []:
        scored, taken = [], np.zeros(facts.count)
        for body in dict.fromkeys(bodies):
            if (met := _pages_met(body, facts))[is_own].mean() >= _COMMON:
                shared = max((met[group].mean() for group in groups), default=0)
                scored.append((met[is_own].mean() ** 2 * (1.1 - shared), body, met))
        count = len(rules)
        for weight, body, met in sorted(scored, key=lambda each: -each[0]):
            # Many rules about one region would make that region all that counts.
            covered = facts.covers(body, facts.regions) & is_own[owners(facts.offsets)]
            if taken[covered].mean() < (4 if len(body.nodes[0]) == 2 else 1.5) and len(rules) < count + _MOST:
                taken += covered
                rules.append(
                    Rule(
                        "class",
                        body,
                        round(float(weight), 3),
                        right=int(met[is_own].sum()),
                        wrong=int(met[~is_own].sum()),
                    )
                )
    style.drop("class")
    style.rules[:0] = rules
    shares = share_met(style, facts)
    # Its own pages chose the rules, so new ones will meet fewer: the more so, the fewer pages there were.
    own, others = float(np.median(shares[is_own])) * (1 - 0.6 / is_own.sum()), float(shares[~is_own].max(initial=0))
    style.threshold = round(max(0.55 * own, min(others + 0.05, 0.8 * own)), 3)


def share_met(style: Style, facts: Facts) -> np.ndarray:
    """For each page, the share of the class rules' weight that it meets."""
    rules = style.about("class")
    met = sum(((rule.weight or 0) * _pages_met(rule.body, facts) for rule in rules), np.zeros(len(facts.pages)))
    return met / (sum(rule.weight or 0 for rule in rules) or 1)


def classify(styles: Sequence[Style], facts: Facts) -> list[Style | None]:
    """For each first page. The style with no name, if there is one, takes what no other claims."""
    named, unnamed = [s for s in styles if s.name is not None], next((s for s in styles if s.name is None), None)
    if not named:
        return [unnamed] * len(facts.pages)
    margins = np.array([share_met(style, facts) - style.threshold for style in named])
    return [named[best] if margins[best, page] >= 0 else unnamed for page, best in enumerate(margins.argmax(0))]
