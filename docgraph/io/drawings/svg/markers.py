"""Where a path's markers, such as arrowheads, stand and point."""

import cmath
import math
from collections.abc import Iterator

from docgraph.io.vector.curves import CURVE, MOVE, PathOutline


def marker_places(outline: PathOutline) -> Iterator[tuple[str, complex, float]]:
    """Yield each vertex's kind ("start", "mid" or "end"), its point, and the path's direction there in degrees."""
    controls = [number for number, verb in enumerate(outline.verbs) if verb == CURVE]
    vertices = sorted(set(range(len(outline.verbs))) - set(controls) | set(controls[2::3]))
    for number in vertices:
        direction = _direction(outline, number, 1) - _direction(outline, number, -1)
        kind = "start" if number == 0 else "end" if number == vertices[-1] else "mid"
        yield kind, outline.points[number], math.degrees(cmath.phase(direction))


def _direction(outline: PathOutline, number: int, step: int) -> complex:
    """Give the unit vector to the next different point of the subpath, forward or back, or 0 at its end."""
    other = number + step
    while 0 <= other < len(outline.points) and outline.verbs[max(other, other - step)] != MOVE:
        offset = outline.points[other] - outline.points[number]
        if offset:
            return offset / abs(offset)
        other += step
    return 0
