"""Moving the bounds of a rule's intervals out, towards the nearest words that the rule must leave alone."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from docgraph.core.pattern import Interval, Pattern
from docgraph.learn.values.induction.saturation import tolerance_of

_REACHES = (8, 4, 2, 1)  # tolerances by which a bound is moved on trial; it then goes half that way


def widened(body: Pattern, covers: Callable[[list[Pattern]], np.ndarray]) -> Pattern:
    """Return a body that covers the same words. A bound on a node that keeps no word out is dropped."""
    covered = covers([body])[0]
    for part, conditions in enumerate(_conditions(body)):
        for name in [name for name, value in conditions.items() if isinstance(value, Interval)]:
            is_offset = part >= len(body.nodes)
            if is_offset and not math.isfinite(conditions[name].low + conditions[name].high):
                continue  # it only tells a side
            reaches = _REACHES[2:] if is_offset else (math.inf, *_REACHES)
            for direction in (-1, 1):
                shifts = [direction * reach * tolerance_of(name) for reach in reaches]
                is_harmless = (covers([_moved(body, part, name, shift) for shift in shifts]) == covered).all(1)
                if is_harmless.any():
                    body = _moved(body, part, name, shifts[is_harmless.argmax()] / 2)
    return body


def _conditions(body: Pattern) -> list[dict[str, Any]]:
    """Copy those of the nodes, and then those of the edges."""
    return [dict(conditions) for conditions in (*body.nodes, *(edge for _, _, edge in body.edges))]


def _moved(body: Pattern, part: int, name: str, shift: float) -> Pattern:
    """A shift below zero moves the lower bound, and one above zero the upper."""
    conditions = _conditions(body)
    interval = conditions[part][name]
    conditions[part][name] = Interval(round(interval.low + min(shift, 0), 3), round(interval.high + max(shift, 0), 3))
    edges = [(u, v, edge) for (u, v, _), edge in zip(body.edges, conditions[len(body.nodes) :])]
    return Pattern(conditions[: len(body.nodes)], edges, directed=True)
