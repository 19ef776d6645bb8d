"""PAGE's `custom` attribute, which holds properties such as `structure {type:title;}`."""

import re
from typing import Any

from docgraph.io.xml import xml_safe


def custom_value(element: Any, group: str, name: str) -> str | None:
    for part in element.get("custom", "").split("}"):
        heading, _, properties = part.partition("{")
        if heading.split()[-1:] == [group]:
            for entry in properties.split(";"):
                key, _, value = entry.partition(":")
                if key.strip() == name:
                    return _unescaped(value.strip())
    return None


def custom_text(group: str, name: str, value: object) -> str:
    """Write one property, and hide the characters of its value that structure the attribute."""
    escaped = re.sub(r"[;{}:\\\s]", lambda match: f"\\u{ord(match[0]):04x}", xml_safe(value))
    return f"{group} {{{name}:{escaped};}}"


def _unescaped(value: str) -> str:
    """The escapes are Java's, so two of them may make one character."""
    units = re.sub(r"\\u([0-9a-fA-F]{4})", lambda match: chr(int(match[1], 16)), value)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
