"""XML, parsed with entities and the network off."""

import io
import re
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
    """The root element, with every tag stripped of its namespace."""
    content = read_bytes(path)
    declared = found[1].decode() if (found := _ENCODING.match(content)) else None
    # An editor that saves in another encoding leaves a declaration of Unicode as it was.
    text = decode(content, path, None if declared and declared.lower().startswith("utf") else declared)
    if "<!ENTITY" in text:
        raise InputError(path, "it declares XML entities, which are never expanded")
    events = etree.iterparse(
        io.BytesIO(_DECLARATION.sub("", text).encode()),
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
        if deep := re.search(r"Excessive depth in document: (\d+)", str(error)):  # the parser reads ahead
            limits.check("nesting", int(deep[1]), path)
        raise InputError(path, f"it is not well-formed XML: {getattr(error, 'msg', error)}") from None
    return events.root


def xml_safe(value: object) -> str:
    """Text with the characters that XML cannot hold replaced."""
    return _FORBIDDEN.sub("\ufffd", str(value))


def xml_text(root: Any, doctype: str | None = None) -> str:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True, doctype=doctype).decode()
