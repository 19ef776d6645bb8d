"""The lines and words of an hOCR element."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

from docgraph.core.document import Line, Word
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import NO_BOX, best_box
from docgraph.io.layouts.hocr.markup import classes_of, property_of, read_box

# Tesseract gives the last three to single lines, and the specification to blocks.
_LINE_CLASSES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat"}
_WORD_CLASSES = {"ocrx_word", "ocr_word"}
_CHARACTER_CLASSES = {"ocrx_cinfo", "ocr_cinfo", "ocr_glyph", "alternatives"}
_INDENTATION = re.compile(r"\n\s*")


def pieces(parent: Any, is_unit: Callable[[Any], bool]) -> Iterator[Any]:
    """Yield the outermost elements below `parent` that are units, and as strings the text between them."""
    yield parent.text or ""
    for child in parent.iterchildren("*"):
        if is_unit(child):
            yield child
        else:
            yield from pieces(child, is_unit)
        yield child.tail or ""


def is_line(element: Any) -> bool:
    if not classes_of(element) & _LINE_CLASSES:
        return False
    return not any(classes_of(inner) & {"ocr_par", *_LINE_CLASSES} for inner in element.iterdescendants("*"))


def is_word(element: Any) -> bool:
    return bool(classes_of(element) & _WORD_CLASSES)


def read_lines(element: Any, path: PathLike) -> list[Line]:
    """Words and text that stand in no line make one. An element with nothing but text has no lines."""
    if is_line(element):
        return [_read_line(element, path)]
    parts = [element] if is_word(element) else list(pieces(element, lambda inner: is_line(inner) or is_word(inner)))
    if all(isinstance(part, str) for part in parts):
        return []
    lines = []
    for are_lines, run in groupby(parts, lambda part: not isinstance(part, str) and is_line(part)):
        if are_lines:
            lines += [_read_line(line, path) for line in run]
        elif words := _read_words(list(run), path):
            lines.append(Line(best_box(NO_BOX, [word.box for word in words]), _spaced(words), words))
    return lines


def _read_line(element: Any, path: PathLike) -> Line:
    parts = list(pieces(element, is_word))
    has_words = not all(isinstance(part, str) for part in parts)
    words = _read_words(parts, path) if has_words else []
    box = best_box(read_box(element, path), [word.box for word in words])
    return Line(box, _spaced(words) if has_words else read_text(element), words)


def _read_words(parts: list[Any], path: PathLike) -> list[Word]:
    """Kraken writes each space as a word, and those are left out."""
    words = []
    for is_text, run in groupby(parts, lambda part: isinstance(part, str)):
        if is_text:
            words += [Word(NO_BOX, text, 0) for text in "".join(run).split()]
        else:
            words += [_read_word(word, path) for word in run]
    return [word for word in words if word.text]


def _read_word(element: Any, path: PathLike) -> Word:
    box = best_box(read_box(element, path), (read_box(inner, path) for inner in element.iterdescendants("*")))
    text = read_text(element)
    if _has_characters(element):
        text = text.replace(" ", "")
    is_bold = next(element.iter("strong", "b"), None) is not None
    return Word(box, text, 0, property_of(element, "x_font"), is_bold)


def _spaced(words: list[Word]) -> str:
    return " ".join(word.text for word in words)


def _has_characters(element: Any) -> bool:
    return any(classes_of(inner) & _CHARACTER_CLASSES for inner in element.iterdescendants("*"))


def read_text(element: Any) -> str:
    """Where each character has its own element, the line breaks between them are no spaces."""
    texts = element.itertext()
    if any(classes_of(inner) & _CHARACTER_CLASSES - {"alternatives"} for inner in element.iterchildren("*")):
        texts = (_INDENTATION.sub("", text) for text in texts)
    return " ".join("".join(texts).split())
