"""Words that ALTO gives in two parts, with their whole spelling in SUBS_CONTENT."""

import unicodedata
from itertools import takewhile
from typing import Any

FIRST_PART = "HypPart1"
SECOND_PART = "HypPart2"
_HYPHENS = "-\u00ad\u2010\u2e17¬="


def whole_words(root: Any) -> dict[Any, str]:
    """Give the whole word for each <String> that is a part of one.

    A second part whose first is not in the file, as at the top of a page, is left as it is printed.
    """
    marked = root.xpath("//Page//TextLine//String[@SUBS_TYPE and normalize-space(@CONTENT)]")
    strings = [string for string in marked if string.get("SUBS_TYPE") in (FIRST_PART, SECOND_PART)]
    wholes = {string: string.get("SUBS_CONTENT", "").strip() for string in strings}
    for first, second in zip(strings, strings[1:]):
        are_in_order = is_first_part(first) and not is_first_part(second)
        do_agree = not wholes[first] or wholes[second] in ("", wholes[first])
        if are_in_order and do_agree:
            wholes[first] = wholes[second] = _whole_word(wholes[first] or wholes[second], first, second)
    begun = {wholes[string] for string in strings if is_first_part(string)} - {""}
    return {string: wholes[string] for string in strings if wholes[string] in begun}


def is_first_part(string: Any) -> bool:
    return string.get("SUBS_TYPE") == FIRST_PART


def _whole_word(stated: str, first: Any, second: Any) -> str:
    """Some programs leave the punctuation round a word out of its stated spelling."""
    start = first.get("CONTENT", "").strip().rstrip(_HYPHENS)
    end = second.get("CONTENT", "").strip()
    if not stated:
        return start + end
    if stated[0].isalnum():
        stated = _punctuation_before(start) + stated
    if stated[-1].isalnum():
        stated += _punctuation_before(end[::-1])[::-1]
    return stated


def _punctuation_before(text: str) -> str:
    return "".join(takewhile(lambda character: unicodedata.category(character).startswith("P"), text))


def with_hyphen(text: str) -> str:
    return text if not text or text.endswith(tuple(_HYPHENS)) else f"{text}-"
