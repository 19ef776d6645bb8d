"""Take out the spaces that PDFium guesses between letters that are only set wide."""

import re
from dataclasses import dataclass

import numpy as np

from docgraph.core.scripts import FULL_WIDTH, UNSPACED
from docgraph.io.pdf.text.characters import Characters
from docgraph.io.pdf.text.words import PdfWord, joined_word

_SINGLE_LETTERS = re.compile(r"(?<!\S)[^\W\d_] [^\W\d_] [^\W\d_] [^\W\d_](?!\S)")
_ITALIC_FONT = re.compile(r"ital|obli|math|cmmi", re.IGNORECASE)  # in which single letters are variables
_VOWEL = re.compile("[aeiouy\u00c0-\u052f]", re.IGNORECASE)


@dataclass(frozen=True)
class _SpacingSettings:
    """Lengths are shares of the font size."""

    glyph_gap: float = 0.75  # between single Chinese or Japanese glyphs; table cells are further apart
    run_gap: float = 0.3  # between longer runs of those
    thai_gap: float = 0.2  # a wider one parts two phrases
    overlap: float = 1  # a vowel sign lies over its consonant
    step: float = 0.3  # between the middles of two pieces of a line
    letter_gap: float = 0.6  # between the letters of a Latin word
    slack: float = 0.12  # by which kerning varies that gap
    min_letters: int = 4  # of a word that shows its line to be spaced out


_SETTINGS = _SpacingSettings()


def with_unspaced_joined(words: list[PdfWord], characters: Characters) -> list[PdfWord]:
    """Join the pieces of Chinese, Japanese and Thai that no space in the file parts."""
    runs: list[list[PdfWord]] = []
    for word in words:
        if not runs or not _continues_unspaced(runs[-1][-1], word, characters):
            runs.append([])
        runs[-1].append(word)
    return [joined_word(run) for run in runs]


def with_letters_joined(words: list[PdfWord], characters: Characters) -> list[PdfWord]:
    """Join the letters of words that are spaced out, as in "H A R B O U R"."""
    if not _SINGLE_LETTERS.search(characters.text):
        return words
    rows: list[list[PdfWord]] = []
    for word in words:
        if not rows or not _are_letters_in_row(rows[-1][-1], word):
            rows.append([])
        rows[-1].append(word)
    return [word for row in rows for word in _spelled_words(row, characters)]


def _continues_unspaced(before: PdfWord, after: PdfWord, characters: Characters) -> bool:
    ends = before.word.text[-1] + after.word.text[0]
    if len(UNSPACED.findall(ends)) < 2:
        return False
    widest = _SETTINGS.thai_gap
    if FULL_WIDTH.search(ends):
        are_glyphs = len(before.word.text) == len(after.word.text) == 1
        widest = _SETTINGS.glyph_gap if are_glyphs else _SETTINGS.run_gap
    return -_SETTINGS.overlap < _gap(before, after) < widest and not _has_space(before, after, characters)


def _are_letters_in_row(before: PdfWord, after: PdfWord) -> bool:
    if len(before.word.text) > 1 or len(after.word.text) > 1 or before.word[2:] != after.word[2:]:
        return False
    return bool(0 < _gap(before, after) < np.inf)


def _spelled_words(letters: list[PdfWord], characters: Characters) -> list[PdfWord]:
    """The narrowest gaps of a row of single letters are within its words."""
    if len(letters) < _SETTINGS.min_letters or _ITALIC_FONT.search(letters[0].word.font):
        return letters
    gaps = [_gap(before, after) for before, after in zip(letters, letters[1:])]
    widest = min(float(np.median(gaps)) + _SETTINGS.slack, _SETTINGS.letter_gap)
    runs = [[letters[0]]]
    for letter, gap in zip(letters[1:], gaps):
        if gap > widest or _has_space(runs[-1][-1], letter, characters):
            runs.append([])
        runs[-1].append(letter)
    words = [joined_word(run) for run in runs]
    return words if any(_is_word(word.word.text) for word in words) else letters


def _is_word(text: str) -> bool:
    """Letters in the order of the alphabet are choices or labels."""
    is_cased = text.isupper() or text.islower() or text.istitle()
    is_spelled = text.isalpha() and is_cased and bool(_VOWEL.search(text)) and list(text) != sorted(text)
    return is_spelled and len(text) >= _SETTINGS.min_letters


def _gap(before: PdfWord, after: PdfWord) -> float:
    """Measure from one level word to the next, in font sizes. It is infinite if they are not in one line."""
    first = before.word.box
    second = after.word.box
    size = max(before.word.size, after.word.size)
    if before.turn or after.turn or not abs(first.y0 + first.y1 - second.y0 - second.y1) / 2 < _SETTINGS.step * size:
        return np.inf
    return (second.x0 - first.x1) / size


def _has_space(before: PdfWord, after: PdfWord, characters: Characters) -> bool:
    return not characters.are_added(np.arange(before.stop, after.start)).all()
