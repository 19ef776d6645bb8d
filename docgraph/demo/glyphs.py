"""The sample symbols, as polylines of complex points about two units long."""

from typing import NamedTuple

import numpy as np


class Glyph(NamedTuple):
    lines: list[np.ndarray]
    fills: tuple[np.ndarray, ...] = ()


def _path(*points: complex) -> np.ndarray:
    return np.array(points, complex)


def _ring(*points: complex) -> np.ndarray:
    return _path(*points, points[0])


def _box(low: complex, high: complex) -> np.ndarray:
    return _ring(low, complex(high.real, low.imag), high, complex(low.real, high.imag))


def _arc(centre: complex, radius: float, start: float = 0, end: float = 360) -> np.ndarray:
    return centre + radius * np.exp(1j * np.radians(np.linspace(start, end, 48)))


_BOW_TIE = _ring(-1 - 0.55j, 1 + 0.55j, 1 - 0.55j, -1 + 0.55j)
_ZIGZAG = [x + 0.35j * (-1) ** number for number, x in enumerate(np.linspace(-0.83, 0.83, 6))]
_CHAIRS = [_box(x - 0.2 + 0.45j * side, x + 0.2 + 0.8j * side) for x in (-0.45, 0.45) for side in (-1, 1)]

# A symbol on a wire or a pipe has its terminals at -1 and 1.
GLYPHS = {
    "circuits": {
        "resistor": Glyph([_path(-1, *_ZIGZAG, 1)]),
        "diode": Glyph([_ring(-1 - 0.8j, 1, -1 + 0.8j), _path(1 - 0.8j, 1 + 0.8j)]),
        "coil": Glyph([_arc(x, 1 / 3, 180, 360) for x in (-2 / 3, 0, 2 / 3)]),
        "lamp": Glyph([_arc(0, 1), _path(-0.7 - 0.7j, 0.7 + 0.7j), _path(-0.7 + 0.7j, 0.7 - 0.7j)]),
    },
    "piping": {
        "valve": Glyph([_BOW_TIE]),
        "closed valve": Glyph([_BOW_TIE], (_BOW_TIE,)),
        "pump": Glyph([_arc(0, 1), _ring(1, -0.5 + 0.86j, -0.5 - 0.86j)]),
        "filter": Glyph([_ring(-1, 1j, 1, -1j), _path(-1j, 1j)]),
    },
    "plans": {
        "bed": Glyph(
            [_box(-1 - 0.6j, 1 + 0.6j), _box(-0.85 - 0.4j, -0.5 + 0.4j), _path(-0.3 - 0.6j, -0.3 + 0.6j, 0.4 - 0.6j)]
        ),
        "table": Glyph([_box(-1 - 0.45j, 1 + 0.45j), *_CHAIRS]),
        "sofa": Glyph(
            [
                _box(-1 - 0.45j, 1 + 0.45j),
                _path(-0.75 + 0.45j, -0.75 - 0.2j, 0.75 - 0.2j, 0.75 + 0.45j),
                _path(-0.2j, 0.45j),
            ]
        ),
        "sink": Glyph([_box(-1 - 0.6j, 1 + 0.6j), _arc(-0.45, 0.38), _arc(0.45, 0.38)]),
    },
}
