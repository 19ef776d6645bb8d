"""How tags are spelled. R12 and R7 have one prefix; R12 and TP3 have one pattern."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

_CACHED_TEXTS = 50_000


@dataclass(frozen=True)
class FormSettings:
    """The odds that a word beside a symbol is its tag, by its look alone. They are orders of magnitude, not fitted."""

    designator: float = 0.3  # R12, -K3, FV-101, 2Q1, 3-A16
    name: float = 0.03  # pump, BP BR
    number: float = 0.02
    other: float = 0.01
    value: float = 0.001  # 10k, 4u7, +3V3, 230 V, (4-F11)
    other_prefix: float = 0.3  # a known pattern with a new prefix, against a known prefix


FORMS = FormSettings()

_UNIT = r"(?:[pnuµμmkKMG]?(?:[FHVAWRΩ]|Hz|[oO]hms?|V[AD]C|VA)|[pnuµμmkKM%\"]|mm²?|bar)"
_VALUE = re.compile(rf"[-+±]?\d+(?:[.,/]\d+)? ?{_UNIT}\d*(?:[ ,/].*)?|[pnuµμ]\d+|\(.*\)|DN ?\d+")
_DESIGNATOR = re.compile(r"[-=+]?(?:\d{1,4}[-.]?)?[A-Z]{1,4}[-_]?\d{1,5}[A-Za-z]?(?:[-.:/+][A-Z]{0,3}\d{1,4}[A-Z]?)*")
_NAME = re.compile(r"[^\W\d]+(?:[ '.-][^\W\d]+)*")
_NUMBER = re.compile(r"\d+(?:[-.:/]\d+)*")


def bare(text: str) -> str:
    """Keep only the letters and digits, so that "FV 101" and "fv-101" are one tag."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text))).casefold()


@lru_cache(_CACHED_TEXTS)
def prefix_of(text: str) -> str:
    """Put # for each number: R12 gives R#, and FV-101 gives FV#. The letter of a unit, as in U1A, is dropped."""
    numbered = re.sub(r"\d+", "#", text)
    unseparated = re.sub(r"[^\w#]|_", "", numbered)
    return re.sub(r"(?<=[A-Z]#)[A-H]$", "", unseparated)


@lru_cache(_CACHED_TEXTS)
def pattern_of(text: str) -> str:
    """Put A for each run of capitals, a for other letters and # for each number: 3-A16 gives #-A#."""
    if _NAME.fullmatch(text):
        return "name" if len(text) > 1 else "letter"
    lettered = re.sub(r"[^\W\d_]+", lambda run: "A" if run[0].isupper() else "a", text.lstrip("-=+"))
    return re.sub(r"\d+", "#", lettered)


@lru_cache(_CACHED_TEXTS)
def plain_odds(text: str) -> float:
    """Judge a text where nothing is known of the symbol's tags."""
    if _VALUE.fullmatch(text):
        return FORMS.value
    if _DESIGNATOR.fullmatch(text):
        return FORMS.designator
    if _NAME.fullmatch(text):
        return FORMS.name
    return FORMS.number if _NUMBER.fullmatch(text) else FORMS.other


def is_designator(text: str) -> bool:
    return bool(_DESIGNATOR.fullmatch(text)) and not _VALUE.fullmatch(text)


def is_value(text: str) -> bool:
    return bool(_VALUE.fullmatch(text))


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text))


class KnownForms:
    """The spellings of one symbol's tags so far."""

    def __init__(self, tags: Iterable[str]) -> None:
        tags = list(tags)
        self.prefixes = Counter(map(prefix_of, tags))
        self._patterns = Counter(map(pattern_of, tags))

    def odds(self, text: str, without: str | None = None) -> float:
        """Judge a text by the known tags, less the one tag `without`, so that no item vouches for itself.

        The more kinds of tag there have been, the likelier is a new kind (Witten and Bell's smoothing).
        """
        by_pattern = _smoothed(self._patterns, pattern_of(text), without and pattern_of(without), plain_odds(text))
        by_pattern *= FORMS.other_prefix
        return _smoothed(self.prefixes, prefix_of(text), without and prefix_of(without), by_pattern)


def _smoothed(counts: Counter[str], form: str, left_out: str | None, fallback: float) -> float:
    total = counts.total()
    kinds = len(counts)
    count = counts[form]
    if left_out is not None:
        total -= 1
        kinds -= counts[left_out] == 1
        count -= form == left_out
    return (count + kinds * fallback) / (total + kinds) if total else fallback
