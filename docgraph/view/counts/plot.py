"""A count in a notebook."""

from collections import defaultdict
from collections.abc import Iterable

from matplotlib.axes import Axes

from docgraph.retrieval.counting.counts import Counts, Item
from docgraph.view.galleries import show_image
from docgraph.view.style import grid, plain_label, show_message
from docgraph.view.tiles import TileCutter

_TILES_IN_ROW = 8
_MOST_DOUBTFUL = 3  # of a row's tiles
_LABEL_LENGTH = 12  # characters that fit above a tile


def draw_counts(counts: Counts, ax: Axes, *, most: int) -> None:
    totals = dict(list(counts.totals.items())[:most])
    if not totals:
        show_message(ax, "There is no symbol to count.")
        return
    counted = _by_symbol(counts)
    doubtful = _by_symbol(counts.doubtful)
    rows = [_to_check(counted[name], doubtful[name]) for name in totals]
    # All tiles are cut in one call, which reads each page once.
    tiles = iter(TileCutter(counts.collection).cut([(item.document, item.box) for row in rows for item, _ in row]))

    columns = 2 + _TILES_IN_ROW
    cells = grid(ax, len(totals) * columns, columns=columns, cell_inches=(1.05, 0.7))
    for number, (name, row) in enumerate(zip(totals, rows)):
        total_cell, example_cell, *tile_cells = cells[number * columns : (number + 1) * columns]
        summary = f"{plain_label(name, _LABEL_LENGTH)}\n{totals[name]}"
        if doubtful[name]:
            summary += f" (+{len(doubtful[name])}?)"
        total_cell.text(0.5, 0.5, summary, ha="center", va="center", fontsize=9)
        show_image(example_cell, counts._pictures[name], "example")
        for cell, (_, title) in zip(tile_cells, row):
            show_image(cell, next(tiles), title)


def _by_symbol(items: Iterable[Item]) -> dict[str, list[Item]]:
    """Group items by symbol, best first."""
    groups = defaultdict(list)
    for item in sorted(items, key=lambda item: -item.score):
        groups[item.symbol].append(item)
    return groups


def _to_check(counted: list[Item], doubtful: list[Item]) -> list[tuple[Item, str]]:
    """Choose the items on both sides of the cut, where any mistakes are, each with its caption."""
    below = [(item, f"{item.score:.2f}?") for item in doubtful[:_MOST_DOUBTFUL]]
    worst = counted[len(below) - _TILES_IN_ROW :]
    above = [(item, plain_label(f"{item.tag or ''} {item.score:.2f}", _LABEL_LENGTH + 4)) for item in worst]
    return above + below
