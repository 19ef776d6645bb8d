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


class Located(dict):
    """An object, with the line on which it begins."""

    line = 0


def parse_located_json(text: str, path: PathLike, limits: Limits) -> Any:
    """The parser ends objects in the order of their closing braces, which tells where each began."""
    opened, lines = [], []
    for number, line in enumerate(_STRING.sub("", text).split("\n"), 1):
        for brace in re.findall("[{}]", line):
            opened.append(number) if brace == "{" else lines.append(opened.pop() if opened else number)
    starts = iter(lines)

    def located(pairs: list[tuple[str, Any]]) -> Located:
        made = Located(pairs)
        made.line = next(starts, 0)
        return made

    return parse_json(text, path, limits, object_pairs_hook=located)


def parse_json(text: str, path: PathLike, limits: Limits, first_line: int = 1, **hooks: Any) -> Any:
    if text.count("[") + text.count("{") > limits.nesting:
        signs = np.frombuffer(_STRING.sub("", text).encode(errors="replace"), np.uint8) | 32  # "[" becomes "{"
        steps = signs[(signs == ord("{")) | (signs == ord("}"))]
        limits.check("nesting", int(np.cumsum(np.where(steps == ord("{"), 1, -1)).max(initial=0)), path)
    try:
        return json.loads(text, **hooks)
    except json.JSONDecodeError as error:
        raise InputError(path, f"line {error.lineno + first_line - 1}: it is not JSON: {error.msg}") from None
    except (RecursionError, ValueError) as error:
        raise InputError(path, f"its JSON cannot be read: {error}") from None


def read_json(path: PathLike, limits: Limits) -> Any:
    return parse_json(read_text(path), path, limits)
