"""Which scripts are written without spaces between their words, and which from right to left."""

import re

_PUNCTUATION = "\u3001-\u303f\uff01-\uff0f\uff1a-\uff20\uff5b-\uff65\ufe10-\ufe1f\ufe30-\ufe4f"
_HAN_AND_KANA = "\u2e80-\u2fdf\u3040-\u312f\u31f0-\u31ff\u3400-\u9fff\uf900-\ufaff\uff10-\uff9f\U00020000-\U000323af"
_HANGUL = "\uac00-\ud7af"
_SOUTHEAST_ASIAN = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff"  # Thai, Lao, Burmese and Khmer

UNSPACED = re.compile(f"[{_PUNCTUATION}{_HAN_AND_KANA}{_SOUTHEAST_ASIAN}]")
FULL_WIDTH = re.compile(f"[{_PUNCTUATION}{_HAN_AND_KANA}{_HANGUL}]")  # these may also be set in vertical columns
RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")

_WIDE_PUNCTUATION = re.compile(f"[{_PUNCTUATION}]")
_SHARED_MARKS = "“”‘’…—·"  # which Chinese and Japanese share with Latin type


def are_unspaced(before: str, after: str) -> bool:
    """Tell whether running text has no space between these two characters. A Latin word keeps its spaces."""
    if _WIDE_PUNCTUATION.match(before) or _WIDE_PUNCTUATION.match(after):
        return True
    others = UNSPACED.sub("", before + after)
    if len(others) == 1 and FULL_WIDTH.search(before + after):
        return others.isdigit() or others in _SHARED_MARKS
    return not others
