"""What all the plots share."""

import math
from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

_PALETTE = [to_hex(colormaps["tab20"](i)) for i in (*range(0, 20, 2), *range(1, 20, 2)) if i not in (14, 15)]


def colour(number: int) -> str:
    return _PALETTE[number % len(_PALETTE)]


def literal(text: Any, longest: int = 40) -> str:
    """Users' text, which matplotlib must not read as mathematics."""
    plain = "".join(sign if sign.isprintable() else "?" for sign in str(text))
    return (plain if len(plain) <= longest else "…" + plain[1 - longest :]).replace("$", r"\$")


def resize(ax: Axes, width: float, height: float) -> None:
    """In inches. A figure that the caller made keeps its size."""
    if ax.figure.get_label() == "docgraph":
        ax.figure.figure.set_size_inches(width, height)


def cells(ax: Axes, count: int, columns: int, size: tuple[float, float], empty: str) -> list[Axes]:
    """Divide `ax` into a grid of cells of `size` inches, each with room for a title above it."""
    if not count:
        resize(ax, 4, 0.6)
        ax.text(0.5, 0.5, empty, ha="center", va="center", transform=ax.transAxes)
        return []
    columns = min(columns, count)
    rows, head = math.ceil(count / columns), 0.26 / (size[1] + 0.26)
    resize(ax, columns * size[0], rows * (size[1] + 0.26))
    made = []
    for number in range(count):
        row, column = divmod(number, columns)
        cell = ax.inset_axes(((column + 0.04) / columns, (rows - 1 - row) / rows, 0.92 / columns, (1 - head) / rows))
        cell.set_axis_off()
        cell.set_in_layout(False)
        made.append(cell)
    return made


def caption(ax: Axes, text: str) -> None:
    ax.set_title(text, fontsize=8, pad=3)
