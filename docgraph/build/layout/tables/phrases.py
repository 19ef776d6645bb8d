"""The text of a possible table: phrases, which no border can cut, and the lines in which they stand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from docgraph.build.layout.grouping.lines import line_of, merged_line, side_by_side
from docgraph.build.layout.grouping.links import linked_groups
from docgraph.core.box import as_rows
from docgraph.core.document import Line, Word

type Phrase = Line
type TextLine = list[Phrase]  # from the left

BULLET = re.compile(r"[•◦▪■●○‣·□➢►\uf000-\uf0ff]")
_CAPTION = re.compile(
    r"(tab(le|leau|elle|el|la|ella|ela|\.)|exhibit|fig(ure|\.)|chart|schedule)\s*[A-Z]{0,3}[-.]?\d", re.I
)
_NOTE = re.compile(r"(sources?|notes?|quellen?|abbreviations?)\s*[:.]", re.I)
_PREFIX = re.compile(rf"[$€£¥<>≤≥±]|{BULLET.pattern}")
_LEADER = re.compile(r"[.…·_=-]{4,}$")
_NO_VALUE = re.compile(r"[-–—−†‡*#.…:x×]{1,3}|\(?n[./]?[ad]\.?\)?", re.I)
_CURRENCY_CODE = re.compile(r"(EUR|USD|GBP|CHF|JPY|CAD|AUD|RM|Rs\.?) ?\d")
_YEAR = re.compile(r"(FY ?)?(19|20)\d\d([-–/]\d{1,4})?[*†‡a-z]{0,2}")


@dataclass(frozen=True)
class PhraseSettings:
    """Lengths are in ems. A narrower gap parts tighter columns, and cuts more justified text into pieces."""

    word_gap: float = 0.5
    typewriter_gap: float = 1.5  # letters, in type whose letters all have one width
    typewriter_spread: float = 0.03  # of that width, by which its words' means may differ
    letter_width: float = 0.5
    line_drop: float = 0.4  # a phrase whose middle lies further below that of a line begins the next
    shared_columns: float = 0.7  # of the phrases of two rows
    figure_letters: int = 3  # a figure has no more, for its unit or its footnote


PHRASES = PhraseSettings()


def text_lines(words: Sequence[Word], vertical: np.ndarray, em: float) -> list[TextLine]:
    """Group words into lines of phrases, from the top. The `vertical` rulings part words however close."""
    words = _without_leaders(words)
    if not words:
        return []
    boxes = as_rows(word.box for word in words)
    left, right = side_by_side(boxes, np.full(len(words), _word_gap(words, em)))
    is_joined = ~_are_ruled_apart(boxes[left], boxes[right], vertical)
    runs = linked_groups(len(words), left[is_joined], right[is_joined])
    phrases = [line_of([words[word] for word in run]) for run in runs]
    return [_with_prefixes(line, vertical) for line in level_lines(phrases, em)]


def level_lines(phrases: Sequence[Phrase], em: float) -> list[TextLine]:
    if len(phrases) == 1:
        return [list(phrases)]
    lines: list[TextLine] = []
    level = -np.inf
    for phrase in sorted(phrases, key=middle_of):
        if middle_of(phrase) > level + PHRASES.line_drop * em:
            lines.append([])
        lines[-1].append(phrase)
        level = middle_of(lines[-1][len(lines[-1]) // 2])
    return [sorted(line, key=lambda phrase: phrase.box.x0) for line in lines]


def middle_of(phrase: Phrase) -> float:
    return (phrase.box.y0 + phrase.box.y1) / 2


def share_columns(one: TextLine, other: TextLine) -> bool:
    """Tell whether most phrases of the shorter line each stand over or under one of the other, and none at two."""
    first = as_rows(phrase.box for phrase in one)
    second = as_rows(phrase.box for phrase in other)
    meets = np.minimum(first[:, 2:3], second[:, 2]) > np.maximum(first[:, :1], second[:, 0])
    is_one_to_one = meets.sum(0).max() == 1 and meets.sum(1).max() == 1
    return bool(is_one_to_one and meets.sum() >= max(2, PHRASES.shared_columns * min(meets.shape)))


def is_caption(line: TextLine) -> bool:
    """Tell the first line of a table's title, or of its notes."""
    return bool(_CAPTION.match(line[0].text) or _NOTE.match(line[0].text))


def is_figure(text: str) -> bool:
    """Tell a number, an amount, a date or a range, or the sign that stands for a missing one."""
    digits = sum(map(str.isdigit, text))
    if not digits:
        return bool(_NO_VALUE.fullmatch(text))
    letters = sum(map(str.isalpha, text))
    is_name = text[0].isalpha() and not _CURRENCY_CODE.match(text)
    return letters <= min(PHRASES.figure_letters, digits + 1) and not is_name and not text.endswith(",")


def is_year(text: str) -> bool:
    return bool(_YEAR.fullmatch(text))


def is_bold(phrase: Phrase) -> bool:
    return phrase.words[0].bold and phrase.words[len(phrase.words) // 2].bold


def _without_leaders(words: Sequence[Word]) -> list[Word]:
    """Drop typed rules, and the dots that lead from a label to its figures. A few may stand for a missing value."""
    spaced = set()
    for place, (first, second) in enumerate(pairwise(words)):
        if first.text == second.text == "." and 0 <= second.box.x0 - first.box.x1 < first.size:
            spaced |= {place, place + 1}
    kept = []
    for place, word in enumerate(words):
        label = _LEADER.sub("", word.text) if word.text[-1:] in ".…·_=-" else word.text
        if label == word.text and place not in spaced:
            kept.append(word)
        elif label and label != word.text:
            width = min(word.box.width, len(label) * PHRASES.letter_width * word.size)
            kept.append(word._replace(text=label, box=word.box._replace(x1=word.box.x0 + width)))
    return kept


def _word_gap(words: Sequence[Word], em: float) -> float:
    letter_widths = [word.box.width / len(word.text) for word in words if word.text.isalpha()]
    if len(letter_widths) > 2:
        narrow, usual, wide = np.percentile(letter_widths, [20, 50, 80])
        if wide - narrow < PHRASES.typewriter_spread * usual and usual < em:
            return float(PHRASES.typewriter_gap * usual)
    return PHRASES.word_gap * em


def _are_ruled_apart(left: np.ndarray, right: np.ndarray, vertical: np.ndarray) -> np.ndarray:
    place, start, end = vertical.T
    middles = (left[:, 1:2] + left[:, 3:]) / 2
    is_between = ((left[:, :1] + left[:, 2:3]) / 2 < place) & (place < (right[:, :1] + right[:, 2:3]) / 2)
    return (is_between & (start < middles) & (middles < end)).any(1)


def _with_prefixes(line: TextLine, vertical: np.ndarray) -> TextLine:
    """A bullet or a currency sign belongs to what follows, however far off that is set."""
    joined = line[:1]
    for before, phrase in pairwise(line):
        is_prefix = _PREFIX.fullmatch(before.text) and not _PREFIX.fullmatch(phrase.text)
        if is_prefix and not _are_ruled_apart(as_rows([before.box]), as_rows([phrase.box]), vertical)[0]:
            joined[-1] = merged_line([joined[-1], phrase])
        else:
            joined.append(phrase)
    return joined
