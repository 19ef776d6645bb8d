"""Correcting what OCR read by the lines that several examples share, such as a shop's name and address."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from docgraph.build.layout.graph.kinds import key_of
from docgraph.learn.values.occurrences import folded


@dataclass(frozen=True)
class KnownSettings:
    """Similarities are out of 100."""

    usual: float = 0.3  # the share of the examples from which a line is expected
    fewest: int = 3
    similarity: float = 86  # to a line that two examples share; two branches of a shop differ by more
    to_usual: float = 72
    to_constant: float = 60  # to the value of nearly every example
    if_sure: float = 92
    constant: float = 0.8  # the share that is nearly every one
    part: float = 0.25  # the least share of that value that must have been read
    shortest: int = 6  # letters


KNOWN = KnownSettings()

WORD = re.compile(r"[^\W\d_]{3,}")
_CONFUSED = ("mhnkw", "it", "il", "odqu", "uv", "sb", "cge", "ef", "prb")  # letters that differ by one faint stroke


def as_known(readings: Sequence[str], known: Mapping[str, int], n_examples: int) -> str | None:
    """Find the known line, if any, of which these are misreadings."""
    best, best_similarity = None, 0.0
    keys = [key_of(reading) for reading in readings]
    for line, count in known.items():
        key = key_of(line)
        similarity, closest = max((fuzz.ratio(folded(read), folded(key)), read) for read in keys)
        is_usual = count >= max(KNOWN.fewest, KNOWN.usual * n_examples)
        least = KNOWN.to_usual if is_usual else KNOWN.similarity
        if len(key) < KNOWN.shortest or (not is_usual and _differ_in_digits(closest, key)):
            least = 100
        if similarity >= max(least, best_similarity + 1e-9):
            best, best_similarity = line, similarity
    return best


def is_constant(text: str, constant: str, *, is_sure: bool = False) -> bool:
    """Tell whether a text is the value of nearly every example: badly read, or with some of it lost.

    A text that OCR `is_sure` of must be far more like it, as it may be the one document with another value.
    """
    key, whole = folded(key_of(text)), folded(key_of(constant))
    if len(whole) < KNOWN.shortest or len(key) < max(KNOWN.shortest, KNOWN.part * len(whole)):
        return False
    if is_sure:
        return fuzz.partial_ratio(key, whole) >= KNOWN.if_sure
    return fuzz.ratio(key, whole) >= KNOWN.to_constant or fuzz.partial_ratio(key, whole) >= KNOWN.similarity


def _differ_in_digits(first: str, second: str) -> bool:
    """Another house number makes another address, however alike the rest is."""
    edits = Levenshtein.editops(first, second)
    return any(edit.tag == "replace" and (first[edit.src_pos] + second[edit.dest_pos]).isdigit() for edit in edits)


def with_known_words(text: str, known_words: Sequence[str]) -> str:
    """Correct each word that is one confusable letter away from one that several examples have."""

    def corrected(found: re.Match[str]) -> str:
        read = found[0].casefold()
        if read in known_words or len(read) != len(found[0]):
            return found[0]
        for word in known_words:
            places = [place for place, pair in enumerate(zip(read, word)) if pair[0] != pair[1]]
            if len(word) == len(read) and len(places) == 1:
                (place,) = places
                if any(read[place] in letters and word[place] in letters for letters in _CONFUSED):
                    letter = word[place].upper() if found[0][place].isupper() else word[place]
                    return found[0][:place] + letter + found[0][place + 1 :]
        return found[0]

    return WORD.sub(corrected, text)
