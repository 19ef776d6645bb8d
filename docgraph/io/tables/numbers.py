"""Small numbers as people and spreadsheets write them."""

import re
import unicodedata
from decimal import Decimal

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?) ?(%?)", re.IGNORECASE)


def parse_number(text: str) -> Decimal | None:
    """Read 2, 2.0, 2E+00, 0,5 or 50%. A comma is always the decimal sign."""
    spelled = unicodedata.normalize("NFKC", text).strip().replace(",", ".").replace("−", "-")
    match = _NUMBER.fullmatch(spelled)
    if not match:
        return None
    return Decimal(match[1]) / 100 if match[2] else Decimal(match[1])
