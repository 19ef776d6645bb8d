"""What a word is, by its spelling: a date, an amount, a number, a code, or plain text."""

import re
import unicodedata
from functools import cache
from typing import Literal

Kind = Literal["date", "amount", "number", "code", "text"]

# The languages in which months are known by name. Each costs a few milliseconds to load.
MONTH_LANGUAGES = ("en", "de", "fr", "es", "it", "pt", "nl", "sv", "da", "nb", "fi", "pl", "cs", "ro", "tr", "id", "ru")

CURRENCY = r"(?:[A-Z]{0,2}\$|[£¥€₹₩₽₺₪฿¢])"
_MINUS = r"[-−–]"
_GROUPED = r"\d{1,3}(?:[.,'’ \u00a0\u202f]\d{2,3})*[.,'’ \u00a0\u202f]\d{3}"
_DECIMALS = r" ?[.,] ?(?:\d{1,4}|-{1,2}|–)"
_FIGURE = rf"(?:(?:{_GROUPED}|\d+)(?:{_DECIMALS})?|[.,]\d\d)"
_AMOUNT = re.compile(
    rf"(?:{CURRENCY} ?)?\(?(?:{_MINUS} ?|\+)?(?:{CURRENCY} ?)?{_MINUS}?{_FIGURE}"
    rf"(?: ?{CURRENCY})?\)?(?:{_MINUS}| ?(?:CR|DR|Cr|Dr|cr|dr))?(?: ?{CURRENCY})?"
)
NUMERIC_DATE = re.compile(
    r"(?<!\d)(\d{1,2}|(?:19|20)\d\d) ?([-/.]) ?(\d{1,2}) ?\2 ?((?:19|20)\d\d|\d\d?)(?!\d)"
    r"|(?<!\d)(\d{4}) ?[年년] ?(\d{1,2}) ?[月월] ?(\d{1,2}) ?[日일]"
)
_DAY = r"\d{1,2}(?:st|nd|rd|th|er|º|\.)?"
_MONTH = r"([^\W\d_]{3,12})\.?"
_YEAR = r"(?:(?:19|20)\d\d|'?\d\d)"
_NAMED_DATES = [
    re.compile(rf"{_DAY}(?: of | de |[ /-]?){_MONTH},?(?: de |[ /-]?){_YEAR}"),
    re.compile(rf"{_MONTH}[ /-]?{_DAY}(?:, ?|[ /-]){_YEAR}"),
    re.compile(rf"(?:19|20)\d\d[ /-]{_MONTH}[ /-]{_DAY}"),
]
_HAS_DIGIT = re.compile(r"\d")
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_MONTHS_IN_YEAR = 12
_DAYS_IN_MONTH = 31


def key_of(text: str) -> str:
    """Reduce a text to its letters and digits, without case or accents."""
    if not text.isascii():
        text = "".join(sign for sign in unicodedata.normalize("NFKD", text) if not unicodedata.combining(sign))
    return _NOT_ALPHANUMERIC.sub("", text.casefold())


def word_key(text: str) -> str:
    """Give a word's `key` in the page graph. A word of signs alone, such as "#", is its own key."""
    return key_of(text) or text


def bare(text: str) -> str:
    """Strip the punctuation that a sentence or a form puts round a value."""
    text = text.lstrip(":;#*\"“'‘|_= ").rstrip(".,:;*\"”'’|_ ")
    if text.count("(") != text.count(")"):
        return text.strip("()")
    return text


def kind_of(text: str) -> Kind:
    if not _HAS_DIGIT.search(text):
        return "code" if "@" in text[1:-1] else "text"
    text = bare(text)
    if text.isdecimal():
        return "number"
    if is_date(text.strip("()")):
        return "date"
    return "amount" if is_amount(text) else "code"


def is_amount(text: str) -> bool:
    return bool(_AMOUNT.fullmatch(text))


def is_date(text: str) -> bool:
    """Tell whether the text is a day, a month and a year, in any order."""
    numeric = NUMERIC_DATE.fullmatch(text)
    if numeric:
        return _could_be_date([part for part in numeric.groups() if part and part.isdecimal()])
    return bool(month_languages(text))


def _could_be_date(parts: list[str]) -> bool:
    first, second, third = map(int, parts)
    day_and_month = [(second, third)] if len(parts[2]) < 4 and len(parts[0]) > 1 else []
    if len(parts[0]) < 4 and len(parts[2]) > 1:
        day_and_month.append((first, second))
    return any(1 <= min(pair) <= _MONTHS_IN_YEAR and max(pair) <= _DAYS_IN_MONTH for pair in day_and_month)


def month_languages(text: str) -> list[str]:
    """List the languages in which the text is a date with its month's name."""
    for pattern in _NAMED_DATES:
        found = pattern.fullmatch(text)
        if found:
            month = key_of(found[1])
            if month in _month_names("en"):  # which spares loading the others
                return ["en"]
            return [language for language in MONTH_LANGUAGES if month in _month_names(language)]
    return []


@cache
def _month_names(language: str) -> frozenset[str]:
    from babel.dates import get_month_names

    names = {"sept"} if language == "en" else set()
    for width in ("wide", "abbreviated"):
        for context in ("format", "stand-alone"):
            names.update(map(key_of, get_month_names(width, context, language).values()))
    return frozenset(names)
