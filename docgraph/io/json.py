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


def parse_json(text: str, path: PathLike, limits: Limits, first_line: int = 1) -> Any:
    if text.count("[") + text.count("{") > limits.nesting:
        signs = np.frombuffer(_STRING.sub("", text).encode(errors="replace"), np.uint8) | 32  # "[" becomes "{"
        steps = signs[(signs == ord("{")) | (signs == ord("}"))]
        limits.check("nesting", int(np.cumsum(np.where(steps == ord("{"), 1, -1)).max(initial=0)), path)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(path, f"line {error.lineno + first_line - 1}: it is not JSON: {error.msg}") from None
    except (RecursionError, ValueError) as error:
        raise InputError(path, f"its JSON cannot be read: {error}") from None


def read_json(path: PathLike, limits: Limits) -> Any:
    return parse_json(read_text(path), path, limits)
