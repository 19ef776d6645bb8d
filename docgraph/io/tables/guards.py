"""Keeping a spreadsheet from running or changing the text in a CSV file."""

import re

_FORMULA_STARTS = ("=", "+", "-", "@")
# Text that a spreadsheet turns into another number, a date or a time: 007, 1.10, 1E5, 3-4, 1/2, 2:30, MAR1, 3-DEC.
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
_ALTERED_BY_SPREADSHEETS = re.compile(
    rf"0\d+|\d{{12,}}|[\d.]+e[-+]?\d+|\d*(?:[-/.,: ]\d+)+|\(\d+\)|\d+%|{_MONTH}[- ]?\d+|\d+[- ]?{_MONTH}|\d+ ?[ap]m",
    re.IGNORECASE,
)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep the zeros of ="007"


def kept_as_text(cell: object) -> object:
    """A spreadsheet runs text that begins like a formula, unless an apostrophe comes first."""
    if isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))):
        return f"'{cell}"
    return cell


def as_identifier(text: str | None) -> str | None:
    """Put an apostrophe before a name or a tag for CSV, if a spreadsheet would change it, as it does 007 and 3-4."""
    return f"'{text}" if text and _ALTERED_BY_SPREADSHEETS.fullmatch(text) else text


def unguarded(text: str) -> str:
    """Take such a guard off a cell that is read."""
    if text.startswith("'") and (text[1:].startswith(_FORMULA_STARTS) or _ALTERED_BY_SPREADSHEETS.fullmatch(text[1:])):
        return text[1:]
    formula = _TEXT_FORMULA.fullmatch(text)
    return formula[1] if formula else text
