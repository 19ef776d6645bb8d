"""Rules for a document's class, from its first page.

They say what the pages of a class have in common, and not only what tells the known classes apart. A style that
was never seen then meets too few rules of any class, and is rejected.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from docgraph.core.document import Page
from docgraph.core.pattern import Interval, Pattern
from docgraph.core.runs import owners
from docgraph.learn.model.regions.describe import describe
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.theory import Example, Rule, Style


@dataclass(frozen=True)
class ClassSettings:
    """Chosen by cross-validation on papers, orders and receipts, with each class also left out in turn."""

    common: float = 0.7  # the share of a class's pages that a rule must cover
    word_rules: int = 10
    placed_words: int = 4  # of those, that may ask for a height, as a long title or list moves all below it
    place_rules: int = 5
    most_places: int = 15  # where there are too few words
    words_a_region: float = 3.0  # more rules about one region would make it all that counts
    places_a_region: float = 1.0
    longest_region: int = 400  # characters; a longer one is prose, whose words recur by chance
    telling_word: int = 7  # letters from which a word is unlikely to stand on an unknown style
    anywhere: float = 0.75  # the worth of a word that keeps no height on the page
    letterhead: float = 0.3  # of the printed height
    below_letterhead: float = 1.0  # the worth of a word there
    word_band: float = 0.08  # of the printed height
    place_worth: float = 0.8  # against a word, as scans blur the regions
    seed_pages: int = 3
    seed_regions: int = 150
    slack: dict[str, float] = field(  # shares of the printed area, or of the page
        default_factory=lambda: {
            "print_left": 0.015,
            "print_right": 0.015,
            "print_top": 0.03,
            "print_bottom": 0.03,
            "left": 0.012,
            "right": 0.012,
        }
    )
    optimism: float = 0.6  # over the number of pages: by so much new pages meet less than those that chose the rules
    lowest: float = 0.58  # of what its own pages meet, between which the threshold lies
    highest: float = 0.8
    margin: float = 0.1  # above what the other classes' pages meet


TYPED = ClassSettings()
# OCR loses any word now and then, and dirt shifts the printed area, so scans get more words and fewer places.
# All receipts say "thank you" and "change", so with no places it is the letterhead that tells an unknown shop.
SCANNED = ClassSettings(
    common=0.55,
    word_rules=22,
    placed_words=22,
    place_rules=2,
    words_a_region=10,
    anywhere=1.3,
    below_letterhead=0.6,
    place_worth=0.4,
    lowest=0.5,
)

_PAGES = 40  # of each class, the latest
_SIDES = (
    ("print_left", "print_right"),
    ("left", "right"),
    ("print_left", "print_top"),
    ("print_left", "print_bottom"),
    ("print_top", "print_bottom"),
)


class _Proposal(NamedTuple):
    body: Pattern
    worth: float


def learn_class(style: Style, examples: Sequence[Example]) -> None:
    """Replace the style's class rules and threshold."""
    examples = _latest_of_each_class(examples)
    classes = np.array([example.class_ for example in examples], object)
    is_member = classes == style.name
    if not is_member.any():  # only later pages have been seen, so it claims nothing yet
        style.threshold = 1.0
        return
    facts = Facts([describe(example.cover) for example in examples])
    rivals = [classes == name for name in set(classes) - {style.name}]
    style.drop("class")
    is_typed = any(region.style()[0] for e in examples if e.class_ == style.name for region in e.cover.regions)
    settings = TYPED if is_typed else SCANNED
    if facts.count:
        chooser = _Chooser(facts, is_member, rivals, settings)
        words = chooser.choose(_words(facts, is_member, settings), settings.word_rules, settings.words_a_region)
        n_places = min(settings.word_rules + settings.place_rules - len(words), settings.most_places)
        style.rules[:0] = words + chooser.choose(
            _places(facts, is_member, settings), n_places, settings.places_a_region
        )

    shares = share_met(style, facts)
    expected = float(np.median(shares[is_member])) * (1 - settings.optimism / is_member.sum())
    best_rival = float(shares[~is_member].max(initial=0))
    lowest = settings.lowest * expected
    variant = float(np.percentile(shares[is_member], 10))  # a rarer layout of the class meets less
    threshold = np.clip(
        best_rival + settings.margin, min(lowest, settings.highest * variant), settings.highest * expected
    )
    style.threshold = round(float(threshold), 3)


def _latest_of_each_class(examples: Sequence[Example]) -> list[Example]:
    counts: Counter[str | None] = Counter()
    latest = []
    for example in reversed(examples):
        counts[example.class_] += 1
        if counts[example.class_] <= _PAGES and example.classed:
            latest.append(example)
    return latest


def _words(facts: Facts, is_member: np.ndarray, settings: ClassSettings) -> Iterator[_Proposal]:
    """Propose the words that most of the class's pages have: at their usual height, or anywhere."""
    page = owners(facts.offsets)
    holders = defaultdict(list)
    for region in np.flatnonzero(is_member[page] & (facts.column("length") < settings.longest_region)).tolist():
        for word in facts.words[region]:
            holders[word].append(region)
    for word, regions in sorted(holders.items()):
        if len(word) < 3 or len(set(page[regions])) < settings.common * is_member.sum():
            continue
        worth = np.sqrt(min(len(word) / settings.telling_word, 1))
        tops = facts.column("print_top")[regions]
        if np.median(tops) > settings.letterhead:
            worth *= settings.below_letterhead
        seed = regions[int((np.abs(tops - tops[:, None]) < settings.word_band).sum(1).argmax())]
        height = _band(tops, facts.column("print_top")[seed], settings.word_band)
        yield _Proposal(Pattern([{f"has:{word}": True, "print_top": height}]), worth)
        yield _Proposal(Pattern([{f"has:{word}": True}]), settings.anywhere * worth**2)


def _places(facts: Facts, is_member: np.ndarray, settings: ClassSettings) -> Iterator[_Proposal]:
    """Propose the places of some of the class's regions, each by two of its sides."""
    page = owners(facts.offsets)
    regions = np.flatnonzero(is_member[page])
    seeds = regions[np.isin(page[regions], np.flatnonzero(is_member)[: settings.seed_pages])]
    types = facts.names["type"]
    for seed in seeds[: settings.seed_regions].tolist():
        for sides in _SIDES:
            columns = {side: facts.column(side) for side in sides}
            is_near = [
                np.abs(values[regions] - values[seed]) <= settings.slack[side] for side, values in columns.items()
            ]
            alike = regions[np.all(is_near, axis=0) & (types[regions] == types[seed])]
            bands = {side: _band(values[alike], values[seed], settings.slack[side]) for side, values in columns.items()}
            yield _Proposal(Pattern([{"type": types[seed], **bands}]), settings.place_worth)


def _band(values: np.ndarray, centre: float, slack: float) -> Interval:
    low, high = np.percentile(values[np.abs(values - centre) <= slack], [10, 90])
    return Interval(round(float(low - slack), 3), round(float(high + slack), 3))


class _Chooser(NamedTuple):
    """`is_member` flags the class's pages, and each of `rivals` those of another class."""

    facts: Facts
    is_member: np.ndarray
    rivals: Sequence[np.ndarray]
    settings: ClassSettings

    def choose(self, proposals: Iterator[_Proposal], most: int, most_a_region: float) -> list[Rule]:
        facts = self.facts
        offers = [self._weighed(body, worth) for body, worth in dict(proposals).items()]
        common = [rule for rule in offers if rule.right >= self.settings.common * self.is_member.sum()]
        rules: list[Rule] = []
        words_taken: set[str] = set()
        n_placed_words = 0
        times_covered = np.zeros(facts.count)
        for rule in sorted(common, key=lambda rule: -(rule.weight or 0)):
            if len(rules) == most:
                break
            words = {name for name in rule.body.nodes[0] if name.startswith("has:")}
            covered = facts.covers(rule.body, facts.regions) & self.is_member[owners(facts.offsets)]
            is_placed_word = bool(words) and len(rule.body.nodes[0]) > 1
            if is_placed_word and n_placed_words == self.settings.placed_words:
                continue
            if times_covered[covered].mean() < most_a_region and not words & words_taken:
                n_placed_words += is_placed_word
                times_covered += covered
                words_taken |= words
                rules.append(rule)
        return rules

    def _weighed(self, body: Pattern, worth: float) -> Rule:
        """A rule weighs by how surely the class's pages meet it, and how seldom those of any other class do."""
        met = _pages_met(body, self.facts)
        shared = max((met[rival].mean() for rival in self.rivals), default=0)
        weight = round(float(worth * met[self.is_member].mean() ** 2 * (1.1 - shared)), 3)
        return Rule("class", body, weight, right=int(met[self.is_member].sum()), wrong=int(met[~self.is_member].sum()))


def _pages_met(body: Pattern, facts: Facts) -> np.ndarray:
    return np.bincount(owners(facts.offsets), facts.covers(body, facts.regions), len(facts.pages)) > 0


def share_met(style: Style, facts: Facts) -> np.ndarray:
    """For each page, give the share of the class rules' weight that it meets."""
    rules = style.about("class")
    met = sum(((rule.weight or 0) * _pages_met(rule.body, facts) for rule in rules), np.zeros(len(facts.pages)))
    return met / (sum(rule.weight or 0 for rule in rules) or 1)


def classify(styles: Sequence[Style], covers: Sequence[Page]) -> list[Style | None]:
    """Give the style of each first page. That with no name, if there is one, takes what no other claims."""
    named = [style for style in styles if style.name is not None]
    unnamed = next((style for style in styles if style.name is None), None)
    if not named or not covers:
        return [unnamed] * len(covers)
    facts = Facts([describe(cover) for cover in covers])
    margins = np.array([share_met(style, facts) - style.threshold for style in named])
    return [named[best] if margins[best, page] >= 0 else unnamed for page, best in enumerate(margins.argmax(0))]
