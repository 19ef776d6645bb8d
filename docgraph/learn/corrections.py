"""Layout learned from corrected pages: what to split and merge (DOCG), which words join (RARE), and block types."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from docgraph.build.layout.joins import JOIN_FEATURES, are_joined, close_neighbours
from docgraph.core.box import areas, as_rows, shared_areas
from docgraph.core.document import Page, Region
from docgraph.core.edits import cut_regions, join_regions
from docgraph.learn.induction.boosting import Task, boosted_and_pruned
from docgraph.learn.induction.clauses import Bindings, Clause
from docgraph.learn.induction.language import near_language
from docgraph.learn.induction.rectangles import iterated_discrimination
from docgraph.learn.model.regions.describe import describe
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.scores import counted, weighed
from docgraph.learn.model.theory import Concept, Rule, Style

_STAYS = "stays"  # marks a region that could have been split off or merged, and was not


@dataclass(frozen=True)
class CorrectionSettings:
    rounds: int = 50  # of boosting
    balance: float = 0.3  # see `Task`; lower than for labels, since a wrong correction is worse than a missed one
    least_benefit: float = 0.1  # nats that a rule must save
    least_held: float = 0.5  # the share of a box that must lie in another, to belong to it
    least_join_errors: int = 2  # one wrong line may be a slip of the user's
    most_errors_left: float = 0.5  # the share of the built-in rule's errors that learned joins may make
    largest_rise: float = 0.6  # heights of a word, between two that join, where the examples set no bound


CORRECTIONS = CorrectionSettings()


def holders(boxes: np.ndarray, around: np.ndarray) -> np.ndarray:
    """Find for each box the one of `around` that holds most of it, the smaller on a tie; -1 where none holds half."""
    if not len(around):
        return np.full(len(boxes), -1)
    shares = shared_areas(boxes, around) / np.maximum(areas(boxes), 1e-9)[:, None]
    tie_break = 0.01 * areas(around) / (areas(around).max() or 1)
    best = (shares.round(1) - tie_break).argmax(1)
    return np.where(shares.max(1) > CORRECTIONS.least_held, best, -1)


def compare(found: Page, corrected: Page) -> dict[Concept, Page]:
    """Mark the page's lines where they should be split from the one before, and likewise its regions to merge."""
    lines = _marked(_line_page(found), _inner_lines(found), "split", corrected)
    apart = _split(found, {region.id for region in lines.regions if region.label == "split"})
    return {"split": lines, "merge": _marked(apart, _followers(apart), "merge", corrected)}


def learn_corrections(pages: Sequence[Page], concept: Concept, random: np.random.Generator) -> list[Rule]:
    """Learn where to split, or to merge, from pages that `compare` has marked."""
    marks = np.array([region.label or "" for page in pages for region in page.regions], object)
    is_positive = marks == concept
    if not is_positive.any():
        return []
    facts = Facts([describe(page) for page in pages])
    examples = np.flatnonzero(marks != "")
    task = Task(
        empty=Clause(Bindings.of_regions(facts, examples)),
        language=near_language(facts, marks),
        is_positive=is_positive,
        scores=np.zeros(facts.count),
        rounds=CORRECTIONS.rounds,
        balance=CORRECTIONS.balance,
    )
    found = boosted_and_pruned(task, random, CORRECTIONS.least_benefit)
    rules = [Rule(concept, clause.body, weight) for clause, weight in found]
    return [counted(rule, facts, facts.regions[examples], is_positive[examples]) for rule in rules]


def apply_corrections(style: Style, page: Page) -> Page:
    """Split the page's regions, and then merge them, as the style's rules say."""
    if style.about("split"):
        page = _split(page, _chosen(style.about("split"), _line_page(page)) & _inner_lines(page))
    if style.about("merge"):
        page = _merged(page, _chosen(style.about("merge"), page) & _followers(page))
    return page


def _chosen(rules: Sequence[Rule], page: Page) -> set[str]:
    facts = Facts([describe(page)])
    scores = weighed(rules, facts, facts.regions)
    return {region.id for region, score in zip(page.regions, scores) if score > 0}


def _marked(page: Page, asked: Collection[str], concept: Concept, corrected: Page) -> Page:
    """Label each of the `asked` regions by whether the correction splits it from the one before, or merges it."""
    ordered = page.in_order()
    owners = holders(as_rows(region.box for region in ordered), as_rows(region.box for region in corrected.regions))
    marks = {}
    for region, owner, previous_owner in zip(ordered[1:], owners[1:], owners):
        if region.id in asked and owner >= 0 and previous_owner >= 0:
            is_changed = owner == previous_owner if concept == "merge" else owner != previous_owner
            marks[region.id] = concept if is_changed else _STAYS
    return replace(page, regions=[replace(region, label=marks.get(region.id)) for region in page.regions])


def _line_page(page: Page) -> Page:
    """Make each line of text a region."""
    return cut_regions(page, lambda region: range(len(region.lines) if region.type == "text" else 0))


def _line_id(region: Region, line: int) -> str:
    return f"{region.id}.{line + 1}"


def _inner_lines(page: Page) -> set[str]:
    """Name the regions of the `_line_page` that could be split off."""
    texts = [region for region in page.regions if region.type == "text"]
    return {_line_id(region, line) for region in texts for line in range(1, len(region.lines))}


def _followers(page: Page) -> set[str]:
    """Name the regions that could be merged with the one before."""
    ordered = page.in_order()
    return {second.id for first, second in zip(ordered, ordered[1:]) if first.type == second.type == "text"}


def _split(page: Page, line_ids: Collection[str]) -> Page:
    def cuts(region: Region) -> list[int]:
        return [line for line in range(1, len(region.lines)) if _line_id(region, line) in line_ids]

    return cut_regions(page, cuts)


def _merged(page: Page, followers: Collection[str]) -> Page:
    groups: list[list[str]] = []
    for name in page.order:
        if name in followers:
            groups[-1].append(name)
        else:
            groups.append([name])
    return join_regions(page, groups)


@dataclass
class _JoinExamples:
    """A bag for each word, with the features of its close neighbours. It is positive if the line goes on to one."""

    positive_bags: list[np.ndarray] = field(default_factory=list)
    negative_bags: list[np.ndarray] = field(default_factory=list)
    errors: int = 0  # of the built-in rule

    def add(self, found: Page, corrected: Page) -> None:
        lines = [line for region in found.regions if region.type == "text" for line in region.lines]
        words = [word for line in lines for word in line.words]
        found_line = np.repeat(range(len(lines)), [len(line.words) for line in lines])
        true_boxes = as_rows(line.box for region in corrected.regions for line in region.lines)
        true_line = holders(as_rows(word.box for word in words), true_boxes)
        pairs, features = close_neighbours(words)
        for word in np.unique(pairs[true_line[pairs[:, 0]] >= 0, 0]):
            rows = np.flatnonzero(pairs[:, 0] == word)
            goes_on = (true_line[pairs[rows, 1]] == true_line[word]).any()
            went_on = (found_line[pairs[rows, 1]] == found_line[word]).any()
            bags = self.positive_bags if goes_on else self.negative_bags
            bags.append(features[rows])
            self.errors += int(goes_on != went_on)


def learn_joins(pairs: Sequence[tuple[Page, Page]]) -> dict[str, list[float]]:
    """Learn which words join, from found and corrected pages. Nothing is learned unless it halves the errors."""
    examples = _JoinExamples()
    for found, corrected in pairs:
        examples.add(found, corrected)
    if examples.errors < CORRECTIONS.least_join_errors or not examples.positive_bags or not examples.negative_bags:
        return {}
    joins = {"rise": [-CORRECTIONS.largest_rise, CORRECTIONS.largest_rise]}
    for feature, (low, high) in iterated_discrimination(
        examples.positive_bags, np.vstack(examples.negative_bags)
    ).items():
        joins[JOIN_FEATURES[feature]] = [round(low, 3), round(high, 3)]
    omissions = sum(not are_joined(bag, joins).any() for bag in examples.positive_bags)
    commissions = sum(are_joined(bag, joins).any() for bag in examples.negative_bags)
    return joins if omissions + commissions <= CORRECTIONS.most_errors_left * examples.errors else {}


def corrected_blocks(boxes: np.ndarray, features: np.ndarray, found: Page, corrected: Page) -> list[list]:
    """List the blocks of the regions whose type was changed: their features, then that type."""
    found_types = _types_at(boxes, found)
    true_types = _types_at(boxes, corrected)
    is_changed = (found_types != true_types) & ~np.isin(true_types, ["", "table"])
    return [[*features[block].round(4).tolist(), str(true_types[block])] for block in np.flatnonzero(is_changed)]


def _types_at(boxes: np.ndarray, page: Page) -> np.ndarray:
    """Return the type of the region that holds each box, or "" where none does."""
    types = np.array([*(region.type for region in page.regions), ""])
    return types[holders(boxes, as_rows(region.box for region in page.regions))]
