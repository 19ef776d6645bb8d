"""XML, parsed with entities and the network off."""

import io
import re
from collections.abc import Mapping
from typing import Any

from lxml import etree

from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike, read_bytes
from docgraph.io.text import decode

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_ENCODING = re.compile(rb"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_FORBIDDEN = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def read_xml(path: PathLike, limits: Limits) -> Any:
    """Read a file's root element, with every tag stripped of its namespace."""
    return parse_xml(read_bytes(path), path, limits)


def parse_xml(content: bytes, path: PathLike, limits: Limits) -> Any:
    """Do the same for the content of a file, which `path` names in messages."""
    text = decode(content, path, declared_encoding(content))
    if "<!ENTITY" in text:
        raise InputError(path, "it declares XML entities, which are never expanded")
    events = etree.iterparse(
        io.BytesIO(without_declaration(text).encode()),
        events=("start", "end"),
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        huge_tree=True,
    )
    depth = 0
    try:
        for event, element in events:
            depth += 1 if event == "start" else -1
            if depth > limits.nesting:
                limits.check("nesting", depth, path)
            if event == "end" and "}" in element.tag:
                element.tag = element.tag.rpartition("}")[2]
    except (etree.XMLSyntaxError, ValueError) as error:
        # The parser reads ahead, and so may reach its own limit before the loop above sees ours.
        too_deep = re.search(r"Excessive depth in document: (\d+)", str(error))
        if too_deep:
            limits.check("nesting", int(too_deep[1]), path)
        raise InputError(path, f"it is not well-formed XML: {getattr(error, 'msg', error)}") from None
    return events.root


def without_declaration(text: str) -> str:
    """Decoded text no longer has the encoding that its declaration names."""
    return _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)


def declared_encoding(content: bytes) -> str | None:
    """A declaration of Unicode is not trusted: an editor that saves in another encoding leaves it as it was."""
    declaration = _ENCODING.match(content)
    if not declaration:
        return None
    encoding = declaration[1].decode()
    return None if encoding.lower().startswith("utf") else encoding


def place_of(element: Any) -> str:
    """Say where an element stands in its file, for a message."""
    return f"line {element.sourceline}"


def is_true(attribute: str | None) -> bool:
    return (attribute or "").strip().lower() in ("true", "1")


def add_element(parent: Any, tag: str, attributes: Mapping[str, object]) -> Any:
    """Append a child whose attributes may hold any text."""
    return etree.SubElement(parent, tag, {name: xml_safe(value) for name, value in attributes.items()})


def xml_safe(value: object) -> str:
    """Turn a value into text, and replace the characters that XML cannot hold."""
    return _FORBIDDEN.sub("\ufffd", str(value))


def xml_text(root: Any, doctype: str | None = None) -> str:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True, doctype=doctype).decode()
