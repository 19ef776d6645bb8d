"""Dates, times and durations as a section of a format shows them."""

import locale
import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from babel import Locale, UnknownLocaleError

from docgraph.io.tables.excel.sections import Section, Token

_DATE_CODE = re.compile(r"\[?[ymdhs]")
_SECONDS = {"h": 3600, "m": 60, "s": 1}
_SECONDS_IN_A_DAY = 86_400
_MAX_DECIMALS = 3  # of a second
_LAST_DAY = 2_957_000  # shortly before the year 10,000 in either date system
_MISSING_LEAP_DAY = 60  # Excel counts a 29 February 1900, which never was
_NAME_WIDTHS = {3: "abbreviated", 4: "wide", 5: "narrow"}


def is_date(section: Section) -> bool:
    """Some programs leave the letters of a unit without quotes, as in `0.0 m`, and that is no date."""
    codes = section.codes
    has_digits = "#" in codes or "general" in codes or ("0" in codes and not _count_decimals(section.tokens))
    return any(map(_DATE_CODE.match, codes)) and not has_digits


def shown_date(days: float, section: Section, epoch: datetime) -> str | None:
    """Give None for a value that is no date."""
    if not 0 <= days < _LAST_DAY:
        return None
    n_decimals = _count_decimals(section.tokens)
    seconds, part = divmod(round(days * _SECONDS_IN_A_DAY * 10**n_decimals), 10**n_decimals)
    is_before_leap_day = epoch.year < 1900 and days < _MISSING_LEAP_DAY
    moment = epoch + timedelta(days=is_before_leap_day, seconds=seconds)

    decimals = iter(f"{part:0{n_decimals}}")
    texts = []
    for position, (code, text) in enumerate(section.tokens):
        if code == "0":
            texts.append(next(decimals, "0"))
        elif code.startswith("["):
            texts.append(f"{seconds // _SECONDS[code[1]]:0{len(code) - 2}}")
        elif code in ("am/pm", "a/p"):
            texts.append((text.upper() if code == "am/pm" else text).split("/")[moment.hour >= 12])
        elif _DATE_CODE.match(code):
            texts.append(_field(moment, section, position))
        else:
            texts.append(text)
    return "".join(texts)


def _count_decimals(tokens: Sequence[Token]) -> int:
    match = re.search(r"s\]?\.(0+)", "".join(token.code for token in tokens))
    return min(len(match[1]), _MAX_DECIMALS) if match else 0


def _field(moment: datetime, section: Section, position: int) -> str:
    codes = section.codes
    letter = codes[position][0]
    length = len(codes[position])
    if letter == "y":
        return f"{moment.year % 100:02}" if length <= 2 else str(moment.year)
    if letter == "d" and length > 2:
        return _language(section.locale).days["format"][_NAME_WIDTHS[min(length, 4)]][moment.weekday()]
    if letter == "m" and length > 2:
        # Slavic languages decline a month's name after the number of a day.
        context = "format" if "d" in codes or "dd" in codes else "stand-alone"
        name = _language(section.locale).months[context][_NAME_WIDTHS.get(length, "wide")][moment.month]
        return name.removesuffix(".")
    has_half_days = "am/pm" in codes or "a/p" in codes
    values = {
        "d": moment.day,
        "m": moment.minute if _is_minutes(codes, position) else moment.month,
        "h": (moment.hour % 12 or 12) if has_half_days else moment.hour,
        "s": moment.second,
    }
    return f"{values[letter]:0{min(length, 2)}}"


def _is_minutes(codes: Sequence[str], position: int) -> bool:
    """An m stands for minutes after hours or before seconds, and otherwise for the month."""
    earlier = [code.strip("[")[0] for code in codes[:position] if _DATE_CODE.match(code)]
    later = [code.strip("[")[0] for code in codes[position + 1 :] if _DATE_CODE.match(code)]
    return earlier[-1:] == ["h"] or later[:1] == ["s"]


def _language(name: str) -> Locale:
    """A format that names no language is shown in that of the reader's system, for which English stands."""
    if re.fullmatch("[0-9A-Fa-f]{3,}", name):
        name = locale.windows_locale.get(int(name[-4:], 16), "en")
    try:
        return Locale.parse(re.split("[-_,]", name)[0])
    except UnknownLocaleError, ValueError:
        return Locale("en")
