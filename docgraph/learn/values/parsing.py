"""Dates and amounts, as pages and tables spell them."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import get_args

from docgraph.build.layout.graph.kinds import NUMERIC_DATE, bare, is_amount, month_languages
from docgraph.learn.model.value_field import DateOrder, ValueField

DATE_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
DECIMAL_MARKS = (".", ",")

_MIDNIGHT = re.compile(r"[ T]0?0:00(:00(\.0+)?)?Z?$")  # as spreadsheets and databases write a date
_CURRENCY_CODE = re.compile(r"^[A-Z]{2,3}\.? ?(?=[-−(\d.,])|(?<=[\d)-]) ?(?!CR$|DR$)[A-Z]{2,3}$")
_CREDIT = re.compile(r"^\D*[-−–(]|\d\D?[-−–]\D*$(?<![.,][-−–])(?<![.,]--)|cr\W*$", re.IGNORECASE)
_EXPONENT = re.compile(r"-?\d[.,]\d+[Ee][-+]\d\d?")
_SERIAL = re.compile(r"[1-6][0-9]{4}([.,]0+)?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_NO_CENTS = re.compile(r"[.,] ?[-–]+")


@lru_cache(maxsize=10_000)
def possible_dates(text: str) -> dict[DateOrder, date]:
    """Read a date in each order that gives one. A month's name, or a year of four digits first, leaves no choice."""
    text = bare(_MIDNIGHT.sub("", text)).strip("()")
    numeric = NUMERIC_DATE.fullmatch(text)
    if not numeric:
        named = _named_date(text)
        return dict.fromkeys(DATE_ORDERS, named) if named else {}
    parts = [part for part in numeric.groups() if part and part.isdecimal()]
    if len(parts[0]) == 4:
        year_first = _numeric_date(parts, "ymd")
        return dict.fromkeys(DATE_ORDERS, year_first) if year_first else {}
    dates = {order: _numeric_date(parts, order) for order in DATE_ORDERS}
    return {order: day for order, day in dates.items() if day}


def _numeric_date(parts: list[str], order: DateOrder) -> date | None:
    """dateparser is of no use here, as it swaps day and month where the order asked for fails."""
    part = dict(zip(order, parts))
    year_code = "%Y" if len(part["y"]) == 4 else "%y"
    try:
        return datetime.strptime(f"{part['y']} {part['m']} {part['d']}", f"{year_code} %m %d").date()
    except ValueError:
        return None


def _named_date(text: str) -> date | None:
    languages = month_languages(text)
    if not languages:
        return None
    import dateparser

    order = "YMD" if text[:4].isdecimal() else "DMY" if text[0].isdecimal() else "MDY"
    settings = {"STRICT_PARSING": True, "PARSERS": ["absolute-time"], "DATE_ORDER": order}
    spaced = re.sub(r"(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d]{3})|'", " ", text)
    moment = dateparser.parse(spaced, languages=languages, settings=settings)
    return moment.date() if moment else None


def parse_date(text: str, order: DateOrder | None) -> date | None:
    """Give None where the text is no date, or could be two and no `order` settles it."""
    dates = possible_dates(text)
    if order in dates:
        return dates[order]
    readings = {dates[usual] for usual in ("dmy", "mdy") if usual in dates}
    return readings.pop() if len(readings) == 1 else None


@lru_cache(maxsize=10_000)
def possible_amounts(text: str) -> dict[str, Decimal]:
    """Read an amount with each decimal mark. Only such as "1.200" differs. A credit is negative."""
    text = _CURRENCY_CODE.sub("", bare(text))
    if not is_amount(text):
        return {}
    from price_parser import Price

    sign = -1 if _CREDIT.search(text) else 1
    figure = re.sub(r"[^\d.,]", "", _NO_CENTS.sub("", text))
    stated = stated_mark(figure)
    amounts = {mark: Price.fromstring(figure, decimal_separator=stated or mark).amount for mark in DECIMAL_MARKS}
    if stated and figure.count(stated) > 1:  # OCR took a comma for a point, or the reverse
        whole, _, cents = figure.rpartition(stated)
        amounts = dict.fromkeys(DECIMAL_MARKS, Decimal(f"{re.sub('[.,]', '', whole)}.{cents}"))
    return {mark: sign * amount for mark, amount in amounts.items() if amount is not None}


def stated_mark(text: str) -> str | None:
    """Tell which decimal mark an amount's own spelling shows, if it does."""
    figure = re.sub(r"[^\d.,]", "", text).rstrip(".,")
    marks = re.findall("[.,]", figure)
    if not marks:
        return None
    whole, _, last_group = figure.rpartition(marks[-1])
    if len(last_group) != 3 or len(set(marks)) > 1:
        return marks[-1]
    if len(marks) > 1:
        return "," if marks[-1] == "." else "."
    return marks[-1] if len(whole) > 3 or not whole.strip("0") else None


def parse_amount(text: str, decimal_mark: str | None) -> Decimal | None:
    """With no mark known, three digits after a lone point or comma are thousands."""
    amounts = possible_amounts(text)
    if decimal_mark in amounts:
        return amounts[decimal_mark]
    return max(amounts.values(), key=abs, default=None)


def plain_figure(entry: str) -> str:
    """Spell out a number that a spreadsheet gave with an exponent, and a figure in full-width digits."""
    figure = unicodedata.normalize("NFKC", entry)
    if _EXPONENT.fullmatch(figure):
        return f"{Decimal(figure.replace(',', '.')):f}"
    return figure if possible_amounts(figure) or possible_dates(figure) else entry


def serial_date(entry: str) -> str:
    """Spell as a date the count of days that a spreadsheet keeps for one, from 1927 on; or give "" for other text."""
    if not _SERIAL.fullmatch(entry):
        return ""
    return (_SPREADSHEET_EPOCH + timedelta(int(entry[:5]))).isoformat()


def typed(text: str, field: ValueField) -> date | Decimal | int | str | None:
    if field.kind == "date":
        return parse_date(text, field.date_order)
    if field.kind == "amount":
        return parse_amount(text, field.decimal_mark)
    if field.kind == "number":
        return int(Decimal(text)) if text.isdecimal() else None
    return text


def figure_form(text: str, field: ValueField) -> str:
    """Spell a figure with 0 for each digit and A for each letter. Of an amount, only the cents count."""
    form = re.sub(r"[^\W\d_]", "A", re.sub(r"\d", "0", text))
    if field.kind != "amount":
        return form
    cents = re.search(r"[.,]00?(?=\D*$)", form)
    return cents[0] if cents else ""
