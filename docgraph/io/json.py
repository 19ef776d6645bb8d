"""JSON, with its nesting limited."""

import json
import re
from typing import Any

import numpy as np

from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.text import read_text

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_STRING_OR_COMMENT = re.compile(rf"({_STRING.pattern})|//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_STRING_OR_LAST_COMMA = re.compile(rf"({_STRING.pattern})|,(?=\s*+(?:[\]}}]|\Z))")


class Located(dict):
    """A JSON object, with the line on which it begins."""

    line = 0


def read_json(path: PathLike, limits: Limits) -> Any:
    return parse_edited_json(read_text(path), path, limits)


def parse_edited_json(text: str, path: PathLike, limits: Limits, first_line: int = 1) -> Any:
    """Parse JSON that may have comments, a comma after its last item, or tabs and line breaks in its strings."""
    try:
        return parse_json(text, path, limits, first_line, strict=False)
    except InputError:
        text = _STRING_OR_LAST_COMMA.sub(lambda match: match[1] or "", without_comments(text))
        return parse_json(text, path, limits, first_line, strict=False)


def without_comments(text: str) -> str:
    """The lines keep their numbers."""
    return _STRING_OR_COMMENT.sub(lambda match: match[1] or "\n" * match[0].count("\n"), text)


def parse_json(text: str, path: PathLike, limits: Limits, first_line: int = 1, **decoder_options: Any) -> Any:
    """Parse text that begins at `first_line` of the file `path`. The other options go to `json.loads`."""
    if text.count("[") + text.count("{") > limits.nesting:  # with fewer brackets it cannot be too deep
        limits.check("nesting", _depth(text), path)
    try:
        return json.loads(text, **decoder_options)
    except json.JSONDecodeError as error:
        raise InputError(path, f"line {error.lineno + first_line - 1}: it is not JSON: {error.msg}") from None
    except (RecursionError, ValueError) as error:
        raise InputError(path, f"its JSON cannot be read: {error}") from None


def _depth(text: str) -> int:
    without_strings = _STRING.sub("", text).replace("[", "{").replace("]", "}")
    characters = np.frombuffer(without_strings.encode(errors="replace"), np.uint8)
    brackets = characters[(characters == ord("{")) | (characters == ord("}"))]
    steps = np.where(brackets == ord("{"), 1, -1)
    return int(np.cumsum(steps).max(initial=0))


def parse_located_json(text: str, path: PathLike, limits: Limits) -> Any:
    """Parse JSON whose objects each know their line, so that a mistake in one can be pointed at."""
    opening_lines = iter(_opening_lines(text))

    def locate(pairs: list[tuple[str, Any]]) -> Located:
        located = Located(pairs)
        located.line = next(opening_lines, 0)
        return located

    return parse_json(text, path, limits, object_pairs_hook=locate)


def _opening_lines(text: str) -> list[int]:
    """List the line on which each object opens, in the order in which they close, as the parser finishes them."""
    still_open: list[int] = []
    opening_lines = []
    for number, line in enumerate(_STRING.sub("", text).split("\n"), 1):
        for brace in re.findall("[{}]", line):
            if brace == "{":
                still_open.append(number)
            else:
                opening_lines.append(still_open.pop() if still_open else number)
    return opening_lines
