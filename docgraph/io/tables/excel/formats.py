"""A value as its number format shows it. openpyxl does not do this, and the package ssf is no longer kept."""

import math
from collections.abc import Sequence
from datetime import datetime

from docgraph.io.tables.excel.dates import is_date, shown_date
from docgraph.io.tables.excel.digits import general, shown_digits
from docgraph.io.tables.excel.sections import Section, parse_sections


def shown_text(text: str, code: str) -> str:
    section = parse_sections(code)[-1]
    if "@" not in section.codes:
        return text
    return "".join(text if token.code == "@" else token.text for token in section.tokens)


def shown_number(value: float, code: str, epoch: datetime) -> str:
    """`epoch` is the workbook's day 0. A value that the format cannot show is given plainly, and not as ####."""
    sections = [section for section in parse_sections(code)[:3] if "@" not in section.codes]
    section, shows_sign = _section_for(value, sections)
    if section is None or not math.isfinite(value):
        return general(value)
    if is_date(section):
        return shown_date(value, section, epoch) or general(value)
    text = shown_digits(abs(value), section).strip()
    is_rounded_to_zero = text == shown_digits(0, section).strip()
    return f"-{text}" if value < 0 and shows_sign and not is_rounded_to_zero else text


def _section_for(value: float, sections: Sequence[Section]) -> tuple[Section | None, bool]:
    """Choose the section, and tell whether a minus goes before it. One for negative numbers has its own sign."""
    if any(section.condition for section in sections):
        section = next((section for section in sections if section.admits(value)), None)
        return section, section is None or section.admits(0) or section.admits(abs(value))
    if value < 0 and len(sections) > 1:
        return sections[1], False
    if value == 0 and len(sections) > 2:
        return sections[2], False
    return (sections[0] if sections else None), True
