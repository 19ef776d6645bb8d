"""The widths of letters, for formats that name a font but do not hold it."""

import unicodedata
from functools import cache

# Shares of the font size, close to those of Arial, which most drawings use or resemble.
_WIDTHS = {
    0.22: "ijl'|",
    0.28: " !,./:;I[\\]ft",
    0.33: '()-`r{}"',
    0.5: "Jcksvxyz",
    0.61: "FLTZ",
    0.78: "GOQ",
    0.85: "Mm%",
    0.94: "W@",
}
_WIDTH_OF = {letter: width for width, letters in _WIDTHS.items() for letter in letters}
_CAPITAL_WIDTH = 0.69
_OTHER_WIDTH = 0.56
CAPITAL_HEIGHT = 0.72


@cache
def letter_width(letter: str) -> float:
    """Estimate a letter's advance, as a share of the font size."""
    if unicodedata.combining(letter):
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1
    return _WIDTH_OF.get(letter, _CAPITAL_WIDTH if letter.isupper() else _OTHER_WIDTH)
