"""Fonts whose characters are nonsense, since their map to Unicode is missing or wrong."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import compress, islice

import numpy as np

from docgraph.io.pdf.spelling import mended
from docgraph.io.pdf.text.characters import Characters
from docgraph.io.pdf.text.words import PdfWord

_SYMBOL_FONT = re.compile(
    r"math|symbol|dingbat|wingding|webding|awesome|icons|barcode|code ?(39|128)"
    r"|^(cm|tx|px|mt|eu)b?(ex|sy|mi)|^ms[ab]m",  # TeX's
    re.IGNORECASE,
)
_NO_CHARACTER = re.compile("[\x7f-\x9f\ue000-\uf8ff\ufffd\U000f0000-\U0010ffff]")  # `mended` gives \ufffd for controls
_PUNCTUATION = ".,;:!?()[]{}\"'‘’“”«»„*%$€£"
_NUMBER = re.compile(r"[-+−]?\d[\d.,:/\-–]*")
_PART = re.compile(r"[^-–—/'’.@_]+")
_VOWEL = re.compile("[aeiouyà-ž]", re.IGNORECASE)
_ONLY_ACCENTED = re.compile("[\xa1-\xff]+")  # Cyrillic or Greek in a font that claims to be Latin
_BEYOND_LATIN = re.compile("[\u0370-\u1fff\u2e80-\ud7ff]")


@dataclass(frozen=True)
class _UnmappedSettings:
    sample: int = 48  # words of a font that are looked at
    unknown_share: float = 0.3  # of its characters, that are controls or for private use
    doubtful_share: float = 0.08  # with more of them, its map is trusted no more than none; ligatures are fewer
    # A font with no map may still have the codes of ASCII, as those of TeX and matplotlib do. Its words tell.
    wordlike_share: float = 0.5  # of its characters

    # A font that has a map may hold part numbers or formulas, so it takes more to call that map wrong.
    min_words: int = 12  # different ones, with four characters or more
    mapped_wordlike_share: float = 0.2  # of those
    vowel_share: float = 0.3  # of the letters; a shifted alphabet has fewer vowels than this, and also
    frequent_share: float = 0.35  # fewer of the letters that are frequent in most languages; English has 0.6
    min_letters: int = 15  # different ones, as gene sequences have few
    min_lengths: int = 5  # different lengths of words, as abbreviations have few

    # Symbols are few, and stand alone.
    min_glyphs: int = 5  # different ones
    min_run: float = 2.5  # the mean length of the words or strings
    page_share: float = 0.7  # of the page's characters: a font with more is its text


_SETTINGS = _UnmappedSettings()


def without_unmapped(words: list[PdfWord], characters: Characters) -> tuple[list[PdfWord], list[str]]:
    """Drop the words of the fonts that give nonsense for text, and name those fonts."""
    words_by_font = defaultdict(list)
    for word in words:
        words_by_font[word.font].append(word)
    names = {
        font: members[0].word.font or "a font with no name"
        for font, members in words_by_font.items()
        if _gives_nonsense(members, characters)
    }
    if not names:
        return words, []
    return [word for word in words if word.font not in names], sorted(set(names.values()))


def _gives_nonsense(words: list[PdfWord], characters: Characters) -> bool:
    if _SYMBOL_FONT.search(words[0].word.font):
        return False
    sample = words[:: len(words) // _SETTINGS.sample + 1]
    texts = [word.word.text for word in sample]
    letters = "".join(texts)
    unknown_share = len(_NO_CHARACTER.findall(letters)) / len(letters)
    if unknown_share > _SETTINGS.unknown_share:
        return _is_text(words, characters)
    has_map = 2 * characters.are_unmapped(np.array([word.start for word in sample])).sum() <= len(sample)
    if has_map and unknown_share <= _SETTINGS.doubtful_share:
        return _has_few_words(texts) or _has_rare_letters(texts)
    n_wordlike = sum(len(text) for text in texts if _is_wordlike(text))
    is_nonsense = n_wordlike < _SETTINGS.wordlike_share * len(letters) or _has_rare_letters(texts)
    return is_nonsense and _is_text(words, characters)


def _is_text(words: list[PdfWord], characters: Characters) -> bool:
    """Tell a font's doubtful characters from a few symbols."""
    places = np.concatenate([np.arange(word.start, word.stop) for word in words])
    glyphs = [characters.text[place] for place in places.tolist()]
    doubtful = {glyph for glyph in set(glyphs) if _NO_CHARACTER.match(mended(glyph))}
    doubtful.update(compress(glyphs, characters.are_unmapped(places)))
    if len(glyphs) > _SETTINGS.page_share * len("".join(characters.text.split())):
        return len(set(glyphs)) >= _SETTINGS.min_glyphs
    # The codes of some letters are those of white space, which cuts words short.
    n_runs = min(len(words), len({word.string for word in words}))
    return len(doubtful) >= _SETTINGS.min_glyphs and len(glyphs) >= _SETTINGS.min_run * n_runs


def _has_few_words(texts: list[str]) -> bool:
    long_texts = {text for text in texts if len(text) > 3}
    if len(long_texts) < _SETTINGS.min_words:
        return False
    sensible = (text for text in long_texts if _is_wordlike(text) or _BEYOND_LATIN.search(text) or _is_code(text))
    enough = math.ceil(_SETTINGS.mapped_wordlike_share * len(long_texts))
    return len(list(islice(sensible, enough))) < enough


def _has_rare_letters(texts: list[str]) -> bool:
    spelled = {text for text in texts if text.isascii() and text.isalpha()}
    letters = "".join(spelled).lower()
    if sum(map(letters.count, "aeiouy")) >= _SETTINGS.vowel_share * len(letters):
        return False
    if sum(map(letters.count, "aeinorst")) >= _SETTINGS.frequent_share * len(letters):
        return False
    is_varied = len(set(letters)) >= _SETTINGS.min_letters and len(set(map(len, spelled))) >= _SETTINGS.min_lengths
    return is_varied and len(spelled) >= _SETTINGS.min_words


def _is_wordlike(text: str) -> bool:
    text = text.replace("\ufffd", "", 1).strip(_PUNCTUATION)  # one may be a ligature
    return bool(_NUMBER.fullmatch(text)) or all(map(_is_spelled, _PART.findall(text)))


def _is_spelled(part: str) -> bool:
    if not part.isalpha():
        return part.isdigit()
    has_usual_case = part.islower() or part.istitle() or part.isupper()
    is_speakable = len(part) < 3 or (_VOWEL.search(part) and not _ONLY_ACCENTED.fullmatch(part))
    return bool(has_usual_case and is_speakable)


def _is_code(text: str) -> bool:
    """Abbreviations, figures with units, serial numbers and leaders are no words, and yet no nonsense."""
    return (text.isascii() and (text.isupper() or any(map(str.isdigit, text)))) or len(set(text)) < 3
