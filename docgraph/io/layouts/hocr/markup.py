"""The HTML of an hOCR file, and the properties in its titles."""

import re
from typing import Any

from lxml import etree, html

from docgraph.core.box import Box
from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike, read_bytes
from docgraph.io.layouts.boxes import NO_BOX, parse_outline
from docgraph.io.text import decode
from docgraph.io.xml import declared_encoding, place_of, without_declaration

_SELF_CLOSED = re.compile(r"<(title|script|style|div|p|span|td|th|tr|a)(\s[^<>]*)?/>", re.IGNORECASE)
_UNFINISHED_TAG = re.compile(r"<[^<>]*\Z")
_CHARSET = re.compile(rb"""<meta[^<>]{0,200}charset\s*=\s*["']?([\w.-]+)""", re.IGNORECASE)
_PROPERTY = re.compile(r'(?:"[^"]*"|[^;])+')
# The ids of what Tesseract adds with `lstm_choice_mode`: other readings of each character.
_CHOICE_IDS = ("lstm_choices", "timestep", "choice_", "symbol_")


def read_html(path: PathLike) -> Any:
    """Parse a whole file or a fragment, and leave only the main reading of its text."""
    content = read_bytes(path)
    text = without_declaration(decode(content, path, declared_encoding(content) or _meta_encoding(content)))
    # To an HTML parser, the <span/> of XHTML opens an element that holds all that follows.
    text = _SELF_CLOSED.sub(r"<\1\2></\1>", text)
    text = _UNFINISHED_TAG.sub("", text)  # older versions of libxml2 fail on a file that is cut off within one
    parser = html.HTMLParser(no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = html.document_fromstring(text, parser=parser)
    except (etree.LxmlError, ValueError) as error:
        raise InputError(path, f"it is not hOCR: {error}") from None
    for fatal in parser.error_log.filter_from_fatals():
        raise InputError(path, f"line {fatal.line}: its HTML cannot be read: {fatal.message.strip()}")
    if text.count("<div") > text.count("</div"):
        warn(f"{path} has a <div> that is never closed, so its end may be cut off")
    _keep_main_reading(root)
    return root


def _meta_encoding(content: bytes) -> str | None:
    match = _CHARSET.search(content)
    return match[1].decode() if match and not match[1].lower().startswith(b"utf") else None


def _keep_main_reading(root: Any) -> None:
    for element in list(root.iterdescendants("*")):
        is_choice = element.get("id", "").startswith(_CHOICE_IDS) and classes_of(element) & {"ocrx_cinfo", "ocr_symbol"}
        if is_choice or element.tag in ("head", "script", "style", "del"):
            element.drop_tree()
        elif element.tag == "br":
            element.tail = f" {element.tail or ''}"


def classes_of(element: Any) -> set[str]:
    return set(element.get("class", "").split())


def property_of(element: Any, name: str) -> str:
    """Read a property such as `image "a.png"` from the title. A missing one is empty."""
    for entry in _PROPERTY.findall(element.get("title", "")):
        words = entry.split(maxsplit=1)
        if len(words) == 2 and words[0] == name:
            return words[1].strip().strip('"')
    return ""


def read_box(element: Any, path: PathLike) -> Box:
    for name in ("bbox", "poly", "x_bboxes"):
        points = property_of(element, name)
        if points:
            return parse_outline(points, path, place_of(element))
    return NO_BOX
