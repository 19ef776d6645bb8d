"""Layout learned from corrected pages: what to split and merge (DOCG), which words join (RARE), and block types."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from docgraph.build.layout.joins import JOIN_FEATURES, are_joined, close_neighbours
from docgraph.core.box import areas, as_rows, shared_areas
from docgraph.core.document import Page
from docgraph.core.edits import cut_regions, join_regions
from docgraph.learn.induction.covering import boosted
from docgraph.learn.induction.rectangles import iterated_discrimination
from docgraph.learn.induction.table import region_table
from docgraph.learn.model.describe import describe
from docgraph.learn.model.facts import Facts
from docgraph.learn.model.theory import Concept, Rule, Style, counted, weighed

_STAYS = "stays"  # marks a region that could have been split off or merged, and was not


def holders(boxes: np.ndarray, around: np.ndarray) -> np.ndarray:
    """For each box, the one of `around` that holds most of it, the smaller on a tie; -1 where none holds half."""
    shares = shared_areas(boxes, around) / np.maximum(areas(boxes), 1e-9)[:, None]
    if not len(around):
        return np.full(len(boxes), -1)
    return np.where(
        shares.max(1) > 0.5, (shares.round(1) - 0.01 * areas(around) / (areas(around).max() or 1)).argmax(1), -1
    )


def _line_page(page: Page) -> tuple[Page, list[str]]:
    """Every line as a region, and the ids of those that do not begin their own."""
    lines = cut_regions(page, lambda region: range(len(region.lines) * (region.type == "text")))
    return lines, [f"{r.id}.{n + 1}" for r in page.regions if r.type == "text" for n in range(1, len(r.lines))]


def _followers(page: Page) -> list[str]:
    ordered = page.in_order()
    return [second.id for first, second in zip(ordered, ordered[1:]) if first.type == second.type == "text"]


def _split(page: Page, names: Collection[str]) -> Page:
    return cut_regions(page, lambda region: [n for n in range(1, len(region.lines)) if f"{region.id}.{n + 1}" in names])


def _merged(page: Page, names: Collection[str]) -> Page:
    groups: list[list[str]] = []
    for name in page.order:
        groups[-1].append(name) if name in names else groups.append([name])
    return join_regions(page, groups)


def compare(found: Page, corrected: Page) -> dict[Concept, Page]:
    """The page's lines, marked where they should be split from the one before; and likewise its regions to merge."""

    def marked(page: Page, asked: list[str], concept: Concept) -> Page:
        ordered = page.in_order()
        owner = holders(as_rows(r.box for r in ordered), as_rows(r.box for r in corrected.regions)).tolist()
        marks = {
            region.id: concept if (own == before) == (concept == "merge") else _STAYS
            for region, own, before in zip(ordered[1:], owner[1:], owner)
            if region.id in asked and min(own, before) >= 0
        }
        return replace(page, regions=[replace(region, label=marks.get(region.id)) for region in page.regions])

    lines = marked(*_line_page(found), "split")
    apart = _split(found, {region.id for region in lines.regions if region.label == "split"})
    return {"split": lines, "merge": marked(apart, _followers(apart), "merge")}


def learn_corrections(pages: Sequence[Page], concept: Concept, random: np.random.Generator) -> list[Rule]:
    marks = np.array([region.label or "" for page in pages for region in page.regions], object)
    if not (truth := marks == concept).any():
        return []
    facts, rows = Facts([describe(page) for page in pages]), np.flatnonzero(marks != "")
    found = boosted(
        region_table(facts, np.arange(facts.count), marks),
        rows,
        truth,
        np.zeros(facts.count),
        random,
        rounds=50,
        balance=0.3,
    )
    return [counted(Rule(concept, body, weight), facts, facts.regions[rows], truth[rows]) for body, weight in found]


def apply_corrections(style: Style, page: Page) -> Page:
    def chosen(concept: Concept, own: Page, asked: list[str]) -> set[str]:
        facts = Facts([describe(own)])
        scores = weighed(style.about(concept), facts, facts.regions)
        return {region.id for region, score in zip(own.regions, scores) if score > 0} & set(asked)

    if style.about("split"):
        page = _split(page, chosen("split", *_line_page(page)))
    return _merged(page, chosen("merge", page, _followers(page))) if style.about("merge") else page


def learn_joins(pairs: Sequence[tuple[Page, Page]]) -> dict[str, list[float]]:
    """From found and corrected pages. Nothing is learned unless it halves the errors in the lines that were found."""
    bags, negatives, errors = list[np.ndarray](), list[np.ndarray](), 0
    for found, corrected in pairs:
        lines = [line for region in found.regions if region.type == "text" for line in region.lines]
        words, own = (
            [word for line in lines for word in line.words],
            np.repeat(range(len(lines)), [len(x.words) for x in lines]),
        )
        true = holders(
            as_rows(word.box for word in words), as_rows(x.box for region in corrected.regions for x in region.lines)
        )
        neighbours, features = close_neighbours(words)
        for word in np.unique(neighbours[true[neighbours[:, 0]] >= 0, 0]):
            rows = np.flatnonzero(neighbours[:, 0] == word)
            goes_on = (true[neighbours[rows, 1]] == true[word]).any()
            (bags if goes_on else negatives).append(features[rows])
            errors += goes_on != (own[neighbours[rows, 1]] == own[word]).any()
    if errors < 2 or not bags or not negatives:
        return {}
    bounds = iterated_discrimination(bags, np.vstack(negatives))
    joins = {"rise": [-0.6, 0.6]} | {
        JOIN_FEATURES[i]: [round(low, 3), round(high, 3)] for i, (low, high) in bounds.items()
    }
    left = sum(
        are_joined(bag, joins).any() != wanted for own, wanted in ((bags, True), (negatives, False)) for bag in own
    )
    return joins if 2 * left <= errors else {}


def corrected_blocks(boxes: np.ndarray, features: np.ndarray, found: Page, corrected: Page) -> list[list]:
    """The blocks of the regions whose type was changed: their features, then that type."""
    types = [
        np.array([*(region.type for region in page.regions), ""])[holders(boxes, as_rows(r.box for r in page.regions))]
        for page in (found, corrected)
    ]
    is_changed = (types[0] != types[1]) & (types[1] != "") & (types[1] != "table")
    return [[*features[i].round(4).tolist(), str(types[1][i])] for i in np.flatnonzero(is_changed)]
