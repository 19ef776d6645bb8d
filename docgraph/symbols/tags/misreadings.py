"""Mending what OCR confuses, such as 0 and O, by the prefixes that a symbol's tags are known to have."""

from collections.abc import Iterable
from functools import lru_cache

from docgraph.symbols.tags.forms import is_designator, is_value

_CACHED_TEXTS = 50_000
_LONGEST_TAG = 32  # characters
_DIGITS_READ_AS = {
    "0": "OoQD@",
    "1": "Iil|LtT!]",
    "2": "Zz",
    "4": "A&h",
    "5": "Ss$",
    "6": "Gb",
    "7": "?/",
    "8": "B",
    "9": "gq",
}
_CAPITALS_READ_AS = {
    "A": "4",
    "B": "8",
    "C": "(€¢G0",
    "D": "0O",
    "G": "6C",
    "I": "1l|",
    "O": "0",
    "Q": "0O",
    "S": "5$",
    "T": "1I7",
    "V": "Y",
    "Z": "2",
}
_DIGIT_FOR = {misread: digit for digit, misreads in _DIGITS_READ_AS.items() for misread in misreads}
_SEPARATORS = "-_.:/ =+"


def mend(text: str, prefixes: Iterable[str]) -> tuple[str, int]:
    """Give a text the prefix that takes the fewest changes, and count them. One that fits none stays as it is."""
    if len(text) > _LONGEST_TAG:
        return text, 0
    if is_value(text) and text[0].isalpha():  # u1 is a tenth of a microfarad, and not U1
        return text, 0
    if is_designator(text):  # L1 is not a misread 11
        prefixes = [prefix for prefix in prefixes if not prefix.startswith("#")]
    options = [option for prefix in prefixes if (option := _with_prefix(text, prefix))]
    return min(options, key=lambda option: option[1], default=(text, 0))


@lru_cache(_CACHED_TEXTS)
def _with_prefix(text: str, prefix: str) -> tuple[str, int] | None:
    """Read `text` as `prefix`, in which # stands for a number."""
    if not prefix or not text:
        return None if prefix or text else ("", 0)
    first = text[0]
    options = []
    if first in _SEPARATORS:
        options.append((first, 0, _with_prefix(text[1:], prefix)))
    if prefix[0] == "#":
        digit = first if first.isdecimal() else _DIGIT_FOR.get(first)
        if digit:
            options.append((digit, digit != first, _with_prefix(text[1:], prefix[1:])))
            options.append((digit, digit != first, _with_prefix(text[1:], prefix)))
    elif first.upper() == prefix[0].upper():
        options.append((prefix[0], 0, _with_prefix(text[1:], prefix[1:])))
    elif first in _CAPITALS_READ_AS.get(prefix[0], ""):
        options.append((prefix[0], 1, _with_prefix(text[1:], prefix[1:])))
    readings = [(start + rest[0], changes + rest[1]) for start, changes, rest in options if rest]
    return min(readings, key=lambda reading: reading[1], default=None)
