"""PDFium's characters, as people spell them."""

import re
import unicodedata

_COMBINING_ACCENTS = dict(
    zip("´`¨ˆ˜¸ˇ˘˙˚˝¯", "\u0301\u0300\u0308\u0302\u0303\u0327\u030c\u0306\u0307\u030a\u030b\u0304")
)
_ACCENT_BEFORE_LETTER = re.compile(f"([{''.join(_COMBINING_ACCENTS)}])([^\\W\\d_])")
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_CONTROLS_AND_SURROGATES = dict.fromkeys([*range(0x20), *range(0xD800, 0xE000)], "\ufffd")
_LINE_END_HYPHENS = {0x02: "-", 0xFFFE: "-"}
_REPLACEMENTS = _LIGATURES | _CONTROLS_AND_SURROGATES | _LINE_END_HYPHENS


def mended(text: str) -> str:
    """Spell ligatures out, and put an accent that was drawn before its letter on that letter."""
    if text.isascii() and text.isprintable():
        return text
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # joins surrogate pairs
    text = text.translate(_REPLACEMENTS)
    text = _ACCENT_BEFORE_LETTER.sub(_accented_letter, text)
    return unicodedata.normalize("NFC", text)


def _accented_letter(match: re.Match[str]) -> str:
    accent, letter = match.groups()
    return letter.replace("ı", "i") + _COMBINING_ACCENTS[accent]  # TeX accents a dotless i
