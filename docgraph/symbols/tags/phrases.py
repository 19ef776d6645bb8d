"""What a tag can be made of: a word, a few words on one line, or the two lines of an instrument bubble."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from docgraph.core.box import Box, as_rows, centres
from docgraph.core.linework import Label


@dataclass(frozen=True)
class PhraseSettings:
    """Lengths are in font sizes. The values are those of ordinary typesetting, with room for stroke fonts."""

    word_gaps: tuple[float, float] = (-0.15, 0.75)  # the narrowest and the widest space within a phrase
    baseline_shift: float = 0.3
    size_ratio: float = 1.35  # between two words of one phrase
    angle_degrees: float = 5
    most_words: int = 5
    line_steps: tuple[float, float] = (0.6, 2.2)  # from a bubble's upper line to its lower one
    centring: float = 0.7  # by which the middles of those lines may differ


PHRASES = PhraseSettings()
_FUNCTION_LETTERS = re.compile(r"[A-Z][A-Za-z]{0,4}")  # such as FV or PDIT, which OCR may give as "Fv"
_LOOP_NUMBER = re.compile(r"\d[\dA-Z-]*")


class Phrase(NamedTuple):
    """`words` are places in the page's words. `cuts` counts the ends at which its line of text goes on."""

    text: str
    box: Box
    size: float
    words: tuple[int, ...]
    cuts: int = 0
    is_stacked: bool = False


class _Neighbours(NamedTuple):
    """Pairs of words of one size and direction, with the second's place as the first reads, in font sizes."""

    first: np.ndarray
    second: np.ndarray
    ahead: np.ndarray  # from middle to middle
    below: np.ndarray
    gap: np.ndarray  # from the first's end to the second's start


def find_phrases(words: Sequence[Label]) -> list[Phrase]:
    """List every way to take a tag from a page's words. The phrases overlap. A word drawn twice counts once."""
    if not words:
        return []
    words = list({(word.text, word.box): word for word in words}.values())
    neighbours = _neighbours(words)
    phrases = [*_on_one_line(words, _next_words(neighbours)), *_on_two_lines(words, neighbours)]
    return [phrase for phrase in phrases if phrase.size > 0 and any(map(str.isalnum, phrase.text))]


def _neighbours(words: Sequence[Label]) -> _Neighbours:
    boxes = as_rows(word.box for word in words)
    middles = centres(boxes)
    sizes = np.maximum([word.size for word in words], np.finfo(np.float32).tiny)
    angles = np.radians([word.angle for word in words])
    directions = np.exp(-1j * angles)  # y runs down the page
    extents = boxes[:, 2:] - boxes[:, :2]
    lengths = np.where(abs(directions.real) > abs(directions.imag), extents[:, 0], extents[:, 1])
    lengths = lengths / np.maximum(abs(directions.real), abs(directions.imag))

    # Each pair is found from its longer word.
    near = KDTree(middles).query_ball_point(middles, lengths + PHRASES.line_steps[1] * sizes)
    pairs = np.column_stack([np.repeat(np.arange(len(words)), [len(each) for each in near]), np.concatenate(near)])
    first, second = np.unique(np.concatenate([pairs, pairs[:, ::-1]]), axis=0).T
    is_alike = abs(np.log(sizes[first] / sizes[second])) < np.log(PHRASES.size_ratio)
    is_alike &= abs(np.angle(directions[first] / directions[second], deg=True)) < PHRASES.angle_degrees
    is_alike &= first != second
    first, second = first[is_alike], second[is_alike]

    steps = (middles[second] - middles[first]) @ [1, 1j] / directions[first] / sizes[first]
    gaps = steps.real - (lengths[first] + lengths[second]) / 2 / sizes[first]
    return _Neighbours(first, second, steps.real, steps.imag, gaps)


def _next_words(neighbours: _Neighbours) -> dict[int, int]:
    """Find the word that follows each on its line."""
    narrowest, widest = PHRASES.word_gaps
    follows = (neighbours.gap > narrowest) & (neighbours.gap < widest) & (neighbours.ahead > 0)
    follows &= abs(neighbours.below) < PHRASES.baseline_shift
    pairs = np.flatnonzero(follows)
    nearest_last = pairs[np.argsort(-neighbours.gap[pairs], kind="stable")]
    return dict(zip(neighbours.first[nearest_last].tolist(), neighbours.second[nearest_last].tolist()))


def _on_one_line(words: Sequence[Label], next_words: dict[int, int]) -> Iterator[Phrase]:
    followers = set(next_words.values())
    for start, word in enumerate(words):
        run = [start]
        while len(run) <= PHRASES.most_words:
            goes_on = run[-1] in next_words
            text = " ".join(words[member].text for member in run)
            box = Box.around(words[member].box for member in run)
            yield Phrase(text, box, word.size, tuple(run), cuts=(start in followers) + goes_on)
            if not goes_on:
                break
            run.append(next_words[run[-1]])


def _on_two_lines(words: Sequence[Label], neighbours: _Neighbours) -> Iterator[Phrase]:
    """An instrument bubble has its function's letters above its loop's number."""
    nearest, farthest = PHRASES.line_steps
    is_under = (neighbours.below > nearest) & (neighbours.below < farthest) & (abs(neighbours.ahead) < PHRASES.centring)
    for first, second in zip(neighbours.first[is_under].tolist(), neighbours.second[is_under].tolist()):
        upper, lower = words[first], words[second]
        if _FUNCTION_LETTERS.fullmatch(upper.text) and _LOOP_NUMBER.fullmatch(lower.text):
            box = Box.around([upper.box, lower.box])
            yield Phrase(f"{upper.text.upper()}-{lower.text}", box, upper.size, (first, second), is_stacked=True)
