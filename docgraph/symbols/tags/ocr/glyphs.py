"""Proofreading OCR by the drawing's own font.

Tesseract was trained on prose, and takes a drawing font's "1" for "4" here and for "11" there. But CAD draws each
character alike, so each glyph can take the reading that most of its look-alikes got.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.core.linework import Label


@dataclass(frozen=True)
class GlyphSettings:
    """They were chosen on simulated photocopies."""

    side: int = 16  # pixels of a glyph's picture
    letter_height: float = 0.75  # of that side
    blur: float = 0.7  # pixels of that picture
    alike: float = 0.93  # the cosine from which two pictures show one character
    voters: int = 25  # the nearest look-alikes
    min_votes: float = 1.5  # the sum of the confidences for the winning character
    majority: float = 0.6  # its share of all the votes
    most_known: int = 5000  # glyphs to compare with; more cost time
    certain: float = 0.93  # the confidence from which a word is left alone
    prose_letters: int = 4  # from which a lower-case word is left alone too, as Tesseract knows the language
    unreadable: float = 0.25  # the confidence below which a word is dropped, unless all its glyphs are known


GLYPHS = GlyphSettings()
_TWINS = ("1Iilt|", "0Oo")  # which Tesseract tells apart by their context alone, so their votes count together


class ReadWord(NamedTuple):
    """`glyphs` has a row from `describe_glyph` for each run of ink, which is mostly one character."""

    label: Label
    confidence: float
    glyphs: np.ndarray


def describe_glyph(ink: np.ndarray, letter_height: float) -> np.ndarray:
    """Draw a glyph small and centred, as a vector of length 1."""
    rows, columns = np.nonzero(ink)
    step = letter_height / (GLYPHS.side * GLYPHS.letter_height)  # the page's pixels in one of the picture's
    margin = round(letter_height)
    smooth = cv2.GaussianBlur(np.pad(ink, margin).astype(np.float32), None, GLYPHS.blur * step)
    left, top = np.array([columns.mean(), rows.mean()]) + margin - step * (GLYPHS.side - 1) / 2
    to_page = np.array([[step, 0, left], [0, step, top]])
    picture = cv2.warpAffine(smooth, to_page, (GLYPHS.side, GLYPHS.side), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    vector = picture.ravel() - picture.mean()
    return vector / max(float(np.linalg.norm(vector)), np.finfo(np.float32).tiny)


def proofread(pages: Sequence[Sequence[ReadWord]]) -> list[list[Label]]:
    """Respell the words of all the pages by each other, and drop those that nothing vouches for."""
    font = _Font([word for words in pages for word in words])
    return [font.respell(words) for words in pages]


class _Font:
    """The glyphs of the words in which Tesseract read as many characters as there are glyphs."""

    def __init__(self, words: Sequence[ReadWord]) -> None:
        aligned = [word for word in words if len(word.label.text) == len(word.glyphs)]
        known = [
            (glyph, character, word.confidence)
            for word in aligned
            for glyph, character in zip(word.glyphs, word.label.text)
        ]
        known = known[:: len(known) // GLYPHS.most_known + 1]
        self._glyphs = np.array([glyph for glyph, _, _ in known], np.float32).reshape(-1, GLYPHS.side**2)
        self._votes = [(character, confidence) for _, character, confidence in known]

    def respell(self, words: Sequence[ReadWord]) -> list[Label]:
        labels = []
        for word in words:
            characters = [self._vote(similarities) for similarities in word.glyphs @ self._glyphs.T]
            if word.confidence >= GLYPHS.unreadable or all(characters):
                labels.append(word.label._replace(text=_respelled(word, characters)))
        return labels

    def _vote(self, similarities: np.ndarray) -> str:
        """Return the character that a glyph's look-alikes agree on, or "" where they do not."""
        alike = np.flatnonzero(similarities >= GLYPHS.alike)
        votes: defaultdict[str, float] = defaultdict(float)
        for voter in alike[np.argsort(-similarities[alike], kind="stable")[: GLYPHS.voters]]:
            character, confidence = self._votes[voter]
            votes[character] += confidence
        favourite = max(votes, key=votes.__getitem__, default="")
        twins = {character: vote for character, vote in votes.items() if _are_twins(character, favourite)}
        if sum(twins.values()) < max(GLYPHS.min_votes, GLYPHS.majority * sum(votes.values())):
            return ""
        return favourite


def _are_twins(first: str, second: str) -> bool:
    return first.casefold() == second.casefold() or any(first in twins and second in twins for twins in _TWINS)


def _respelled(word: ReadWord, characters: Sequence[str]) -> str:
    """`characters` has the vote on each glyph."""
    text = word.label.text
    is_prose = text.isalpha() and text.islower() and len(text) >= GLYPHS.prose_letters
    if is_prose or word.confidence >= GLYPHS.certain:
        return text
    if len(characters) != len(text):
        return "".join(characters) if all(characters) else text
    return "".join(voted or read for voted, read in zip(characters, text))
