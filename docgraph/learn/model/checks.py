"""Checks on what a model file holds. Whatever is wrong is reported by its line."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from docgraph.core.errors import InputError
from docgraph.io.files import PathLike
from docgraph.io.json import Located


class RecordReader:
    def __init__(self, path: PathLike) -> None:
        self._path = path

    @contextmanager
    def at(self, record: Any, known: Sequence[str] = ()) -> Iterator[None]:
        """Whatever is wrong within is reported by the line on which `record` begins."""
        place = f"line {record.line}: " if isinstance(record, Located) else ""
        try:
            if not isinstance(record, dict):
                raise TypeError(f"expected an object, not {json.dumps(record)[:40]}")
            strange = [name for name in record if name not in known]
            if known and strange:
                raise ValueError(f"{strange[0]!r} is none of {', '.join(known)}")
            yield
        except KeyError as error:
            raise InputError(self._path, f"{place}{error} is missing") from None
        except (AttributeError, IndexError, OverflowError, TypeError, ValueError) as error:
            raise InputError(self._path, f"{place}{error}") from None


def as_choice(value: Any, choices: Sequence[Any]) -> Any:
    if value not in choices:
        raise ValueError(f"{value!r} is none of {', '.join(map(str, choices))}")
    return value


def as_name(value: Any) -> str | None:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{value!r} is no name in quotes")
    return value


def as_number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise TypeError(f"{value!r} is no number")
    return float(value)


def as_bounds(value: Any) -> tuple[float, float]:
    """Read `[low, high]`, with null for an open end, or one number that is both."""
    if not isinstance(value, list) or len(value) != 2:
        return as_number(value), as_number(value)
    low = -math.inf if value[0] is None else as_number(value[0])
    high = math.inf if value[1] is None else as_number(value[1])
    return low, high
