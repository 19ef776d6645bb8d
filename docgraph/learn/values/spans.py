"""Where a value may begin, and where it may go on; with the log-odds of each before any rule is heard."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from docgraph.build.layout.graph.words import NOBODY
from docgraph.learn.model.value_field import ValueField, Wrap
from docgraph.learn.values.facts import WordFacts


@dataclass(frozen=True)
class SpanSettings:
    """Log-odds. They say how text is usually set, so that ten examples need only teach the exceptions."""

    other_kind: float = -2.0  # of a word that is not spelled like the field's values, as OCR may have garbled it
    later_page: float = -0.3  # which settles a tie between pages
    within_text: float = -2.0  # of a word that neither begins its line nor follows a caption
    no_letters: float = -3.0  # of dirt and rulings that OCR took for signs
    within_line: float = 5.5
    across_gap: float = 2.5
    across_blocks: float = -4.0
    gap_cost: float = 0.9  # for each em
    widest_gap: float = 8.0  # ems
    space: float = 1.25  # ems, within which two blocks were parted by mistake
    paragraph: float = 2.0  # of the next line, where nothing speaks against it
    mid_sentence: float = 2.0  # after a hyphen or a comma, or before a small letter
    other_block: float = -1.5
    usual_leading: float = 0.6  # ems of white between the lines of a paragraph
    leading_cost: float = 2.5  # for each em more
    other_size: float = -3.0
    size_tolerance: float = 0.15  # as a ratio's logarithm
    other_weight: float = -2.0
    caption: float = -6.5  # of going on into a caption
    printed_words: float = -3.5  # and into a line that begins with words of the form
    own_caption: float = -3.0  # of a line that has one to its left
    same_type: float = 4.0  # of a further item that is set like the first
    other_type: float = -3.5  # for each of size and weight that differs
    same_row: float = 2.0
    row_overlap: float = 0.5  # ems
    least_digits: float = 0.4  # the least share of digits in a garbled date or amount


SPANS = SpanSettings()

_DIGIT = re.compile(r"\d")
_ALPHANUMERIC = re.compile(r"[^\W_]")
_KINDS_ACCEPTED = {"date": ("date",), "amount": ("amount", "number"), "number": ("number",), "code": ("code", "number")}


def first_words(facts: WordFacts, field: ValueField, *, with_decoys: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Return the words at which a value of this field could begin, and the log-odds of each.

    With decoys, any figure could. A rule is then learned even for the only date on a page, as the next may have two.
    """
    words = np.flatnonzero(facts.is_word)
    texts, kinds = facts.columns["text"][words], facts.columns["kind"][words]
    odds = np.where(facts.columns["page"][words] > 1, SPANS.later_page, 0.0)
    if field.kind == "text":
        columns = facts.columns
        follows_caption = columns["is_caption"][words - 1] | (columns["ending"][words - 1] == ":")
        odds[~columns["starts_line"][words] & ~follows_caption] += SPANS.within_text
        has_letters = np.array([bool(_ALPHANUMERIC.search(text)) for text in texts], bool)
        return words[has_letters], odds[has_letters]

    is_of_kind = np.isin(kinds, _KINDS_ACCEPTED[field.kind])
    could_be = (kinds != "text") & (facts.is_ocr[words] | with_decoys | (field.kind in ("number", "code")))
    if field.kind != "code":
        shares = [len(_DIGIT.findall(text)) / len(text) for text in texts[could_be]]
        could_be[could_be] = np.array(shares) >= SPANS.least_digits
    odds += np.where(kinds == field.kind, 0, np.where(is_of_kind, SPANS.other_kind / 2, SPANS.other_kind))
    return words[is_of_kind | could_be], odds[is_of_kind | could_be]


def odds_of_next_word(facts: WordFacts, word: int, following: int) -> float:
    columns = facts.columns
    odds = SPANS.within_line
    if columns["ends_line"][word]:
        gap = min(columns["gap_right"][word], SPANS.widest_gap)
        odds = SPANS.across_gap - SPANS.gap_cost * gap
        if facts.text_line[word].block != facts.text_line[following].block and gap > SPANS.space:
            odds += SPANS.across_blocks
    odds += _odds_of_caption(facts, following)
    if _is_dirt(facts, following) and columns["ends_line"][following]:
        odds += 2 * SPANS.no_letters
    return odds


def _is_dirt(facts: WordFacts, word: int) -> bool:
    return bool(facts.is_ocr[word]) and not _ALPHANUMERIC.search(facts.columns["text"][word])


def _odds_of_caption(facts: WordFacts, word: int) -> float:
    """A colon or a figure shows a caption. Other recurrent words may be part of a name, unless they begin a line."""
    columns = facts.columns
    if columns["opening"][word] == "a" or not columns["is_caption"][word]:
        return 0.0
    last = word
    while columns["ending"][last] != ":" and not columns["ends_line"][last] and columns["is_caption"][last + 1]:
        last += 1
    if columns["ending"][last] == ":" or (not columns["ends_line"][last] and columns["kind"][last + 1] != "text"):
        return SPANS.caption
    is_heading = columns["ends_line"][last] or columns["opening"][word + 1] == "A"
    return SPANS.printed_words if columns["starts_line"][word] and is_heading else 0.0


def next_line(facts: WordFacts, row: Sequence[int], wraps: Wrap) -> int:
    """Find the word with which a value would go on after this row of it, or NOBODY."""
    if wraps == "next":
        following = facts.first_word[row[-1]] + int(facts.columns["words"][facts.line[row[-1]]])
        later = np.flatnonzero(facts.is_word[following:])[:1] + following
        return int(later[0]) if len(later) and facts.document[later[0]] == facts.document[row[0]] else NOBODY
    beneath = [*facts.neighbours.below[list(row)], facts.neighbours.below[facts.line[row[0]]]]
    lines = [facts.line[node] for node in beneath if node != NOBODY]
    lines = [line for line in lines if line not in facts.line[list(row)] and not _is_dirt_line(facts, line)]
    if not lines:
        return NOBODY
    highest = min(facts.boxes[line, 1] for line in lines)
    return int(next(facts.first_word[line] for line in lines if facts.boxes[line, 1] < highest + facts.em[line] / 2))


def _is_dirt_line(facts: WordFacts, line: int) -> bool:
    return facts.columns["words"][line] == 1 and _is_dirt(facts, facts.first_word[line])


def odds_of_next_line(facts: WordFacts, row: Sequence[int], following: int) -> float:
    columns = facts.columns
    upper, lower = facts.line[row[-1]], facts.line[following]
    white = (facts.boxes[lower, 1] - facts.boxes[upper, 3]) / (facts.em[upper] * columns["size"][upper])
    odds = SPANS.paragraph - SPANS.leading_cost * float(np.clip(white - SPANS.usual_leading, 0, 2))
    if facts.text_line[upper].block != facts.text_line[lower].block:
        odds += SPANS.other_block
    elif columns["opening"][following] == "a" or columns["ending"][row[-1]] in "-,":
        odds += SPANS.mid_sentence
    if abs(np.log(columns["size"][lower] / columns["size"][row[-1]])) > SPANS.size_tolerance:
        odds += SPANS.other_size / (2 if facts.is_ocr[following] else 1)
    if columns["bold"][lower] != columns["bold"][row[-1]]:
        odds += SPANS.other_weight / (2 if facts.is_ocr[following] else 1)
    odds += _odds_of_caption(facts, following)
    beside = facts.neighbours.left[following]
    if beside != NOBODY and columns["ending"][beside] == ":" and columns["is_caption"][beside]:
        odds += SPANS.own_caption
    return odds


def lines_round(facts: WordFacts, seed: int) -> tuple[list[int], list[int]]:
    """List by their first words the lines above a list's item, and the others, each way outwards to another field."""
    columns, line = facts.columns, facts.line[seed]
    on_page = (facts.document == facts.document[seed]) & (columns["page"] == columns["page"][seed])
    lines = np.flatnonzero(on_page & (columns["level"] == "line"))
    middles = (facts.boxes[lines, 1] + facts.boxes[lines, 3]) / 2
    from_top = np.argsort(middles, kind="stable")
    above, below = np.split(lines[from_top], [np.searchsorted(middles[from_top], facts.boxes[line, 1])])

    def first_words(outwards: np.ndarray) -> list[int]:
        free = takewhile(lambda other: not columns["label"][other], outwards.tolist())
        return [int(facts.first_word[other]) for other in free if other != line and not _is_dirt_line(facts, other)]

    return first_words(above[::-1]), first_words(below)


def leading(facts: WordFacts, first: int, second: int) -> float:
    """Measure in ems the white between the lines of two words. It is negative within a row."""
    one, other = facts.boxes[facts.line[[first, second]]]
    return float(max(one[1], other[1]) - min(one[3], other[3])) / facts.em[first]


def share_row(facts: WordFacts, first: int, second: int) -> bool:
    return leading(facts, first, second) < -SPANS.row_overlap


def odds_of_next_item(facts: WordFacts, first: int, word: int) -> tuple[float, float]:
    """Return what a line's place says for its being another item, and what its type does, which a scan blurs."""
    columns = facts.columns
    model, line = facts.line[first], facts.line[word]
    has_other_size = abs(np.log(columns["size"][line] / columns["size"][model])) > SPANS.size_tolerance
    differences = int(has_other_size) + int(columns["bold"][line] != columns["bold"][model])
    by_type = SPANS.other_type * differences if differences else SPANS.same_type
    by_place = SPANS.same_row * share_row(facts, first, word) + _odds_of_caption(facts, word)
    return by_place, by_type
