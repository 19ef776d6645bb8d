"""What all the plots share: colours, safe text, the figure's size and grids."""

import math

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

FIGURE_LABEL = "docgraph"  # marks the figures that docgraph made, which are the only ones that it resizes
FAINT_ALPHA = "22"  # after a colour's hex digits, it makes the translucent fill of a box

# tab20 pairs each strong colour with a pale one. The strong ones come first here, and the two greys are left out.
_STRONG_COLOURS = (0, 2, 4, 6, 8, 10, 12, 16, 18)
_PALE_COLOURS = tuple(number + 1 for number in _STRONG_COLOURS)
PALETTE = [to_hex(colormaps["tab20"](number)) for number in _STRONG_COLOURS + _PALE_COLOURS]

_MESSAGE_INCHES = (4, 0.6)
_CAPTION_INCHES = 0.26  # the height above each cell of a grid
_CELL_MARGIN = 0.04  # on the left and on the right, as a share of a column's width


def colour(number: int) -> str:
    """Return a colour of the palette, which repeats, as "#rrggbb"."""
    return PALETTE[number % len(PALETTE)]


def pale_colour(number: int) -> str:
    """Like `colour`, but starting at the pale colours, on which text can be read."""
    return colour(len(_STRONG_COLOURS) + number)


def plain_label(text: object, max_length: int = 40) -> str:
    """Escape a user's text, so that matplotlib does not read it as mathematics. A long text keeps its end."""
    label = "".join(character if character.isprintable() else "?" for character in str(text))
    if len(label) > max_length:
        label = "…" + label[-(max_length - 1) :]
    return label.replace("$", r"\$")


def resize(ax: Axes, width: float, height: float) -> None:
    """Set the figure's size in inches. A figure that the caller made keeps its size."""
    if ax.figure.get_label() == FIGURE_LABEL:
        ax.figure.figure.set_size_inches(width, height)


def show_message(ax: Axes, message: str) -> None:
    """Write a sentence in place of a plot that would be empty."""
    resize(ax, *_MESSAGE_INCHES)
    ax.text(0.5, 0.5, message, ha="center", va="center", transform=ax.transAxes)


def grid(ax: Axes, count: int, *, columns: int, cell_inches: tuple[float, float]) -> list[Axes]:
    """Divide `ax` into `count` cells, which must be at least one. Each has room for a caption above it."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    cell_width, cell_height = cell_inches
    row_height = cell_height + _CAPTION_INCHES
    resize(ax, columns * cell_width, rows * row_height)

    # From here on, lengths are shares of `ax`.
    width = (1 - 2 * _CELL_MARGIN) / columns
    height = (1 - _CAPTION_INCHES / row_height) / rows
    cells = []
    for number in range(count):
        row, column = divmod(number, columns)
        left = (column + _CELL_MARGIN) / columns
        bottom = (rows - 1 - row) / rows
        cell = ax.inset_axes((left, bottom, width, height))
        cell.set_axis_off()
        cell.set_in_layout(False)
        cells.append(cell)
    return cells


def caption(ax: Axes, text: str) -> None:
    ax.set_title(text, fontsize=8, pad=3)
