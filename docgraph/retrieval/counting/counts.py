"""The result of counting: each item, and the totals by sheet."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.io.files import PathLike
from docgraph.io.tables.guards import as_identifier
from docgraph.io.tables.table import write_csv
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.protocol import IndexLike

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from docgraph.io.tables.excel.writer import Tab

_COLUMNS = ["symbol", "tag", "path", "page", *Box._fields, "score", "doubtful"]


@dataclass(frozen=True)
class Item:
    """One copy of a symbol of the legend.

    Attributes
    ----------
    symbol : str
        The symbol's name.
    document : Entry
        The page that shows it.
    box : Box
        Where it stands, in the page's own pixels or points.
    score : float
        How well it fits the example, from 0 to 1.
    tag : str or None
        What the drawing calls it, such as R12 or FV-101.
    """

    symbol: str
    document: Entry
    box: Box
    score: float
    tag: str | None = None

    @property
    def path(self) -> Path:
        """The file that the page was read from."""
        return self.document.path

    @property
    def page(self) -> int | None:
        """The page number, from 1, or None in a file of one page."""
        return self.document.page


class Counts(Drawable, list[Item]):
    """A list of `Item`: all that was counted, by sheet and then by symbol.

    Attributes
    ----------
    totals : dict of str to int
        The count of each symbol, in the legend's order.
    doubtful : list of Item
        The places that may be items, for a person to check. They are not counted.
    collection : Index
        The index that was counted.
    """

    def __init__(
        self, items: Iterable[Item], doubtful: Iterable[Item], index: IndexLike, pictures: Mapping[str, np.ndarray]
    ) -> None:
        """`pictures` has the grey pixels of each symbol of the legend, in its order."""
        ranks = {name: rank for rank, name in enumerate(pictures)}

        def reading_order(item: Item) -> tuple[float, ...]:
            return item.document.id, ranks[item.symbol], item.box.y0, item.box.x0

        super().__init__(sorted(items, key=reading_order))
        self.doubtful = sorted(doubtful, key=reading_order)
        self.collection = index  # `index` is a method of every list
        self._sheets = list(index.documents)
        self._pictures = pictures

    def __repr__(self) -> str:
        summary = f"{len(self)} items of {len(self._pictures)} symbols on {len(self._sheets)} sheets"
        return f"<Counts: {summary}, and {len(self.doubtful)} doubtful>"

    @property
    def totals(self) -> dict[str, int]:
        """The count of each symbol, in the legend's order."""
        counts = Counter(item.symbol for item in self)
        return {name: counts[name] for name in self._pictures}

    def table(self) -> "pd.DataFrame":
        """Count each symbol on each sheet.

        Returns
        -------
        pandas.DataFrame
            A row for each symbol and a column for each sheet, even where nothing was found.
        """
        import pandas as pd

        counts = Counter((item.symbol, item.document) for item in self)
        rows = [[counts[name, sheet] for sheet in self._sheets] for name in self._pictures]
        symbols = pd.Index(list(self._pictures), name="symbol")
        return pd.DataFrame(rows, index=symbols, columns=list(sheet_names(self._sheets).values()), dtype=int)

    def to_frame(self) -> "pd.DataFrame":
        """Return the items as a table, with the doubtful ones last.

        Returns
        -------
        pandas.DataFrame
            A row for each, with `symbol`, `tag`, `path`, `page`, `x0`, `y0`, `x1`, `y1`, `score` and `doubtful`.
        """
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=_COLUMNS).astype({"page": "Int64", "doubtful": bool})

    def to_csv(self, path: PathLike, *, force: bool = False) -> None:
        """Write the table of `to_frame` as CSV.

        An apostrophe comes before a name or a tag that a spreadsheet would change, such as -K3, 007 or 3-4.

        Parameters
        ----------
        path : str or path-like
            The file to write.
        force : bool, default False
            Overwrite a file that docgraph did not write, or that was edited since.
        """
        rows = ([as_identifier(name), as_identifier(tag), *rest] for name, tag, *rest in self._rows())
        write_csv(path, _COLUMNS, rows, force=force)

    def to_excel(self, path: PathLike, *, force: bool = False) -> None:
        """Write a workbook with three tabs: the symbols by sheet, the items, and the doubtful ones.

        Parameters
        ----------
        path : str or path-like
            The xlsx file to write.
        force : bool, default False
            Overwrite a file that docgraph did not write, or that was edited since.
        """
        from docgraph.io.tables.excel.writer import write_workbook

        tabs = [self._totals_tab(), self._items_tab("Items", self), self._items_tab("Doubtful", self.doubtful)]
        write_workbook(path, tabs, force=force)

    def mark(self, folder: PathLike, *, password: str | None = None, force: bool = False) -> list[Path]:
        """Write a copy of each PDF, with a coloured annotation on each item and a key on each page.

        Any other file becomes a marked picture of each page. So does a PDF that is gone or has changed since it was
        indexed, with a warning.

        Parameters
        ----------
        folder : str or path-like
            Where to write.
        password : str, optional
            The password of encrypted PDFs.
        force : bool, default False
            Overwrite files that docgraph did not write, or that were edited since.

        Returns
        -------
        list of pathlib.Path
            The files that were written.
        """
        return Drawable.view().save_marked_sheets(self, folder, password=password, force=force)

    def plot(self, ax: "Axes | None" = None, *, most: int = 12) -> "Axes":
        """Draw a row for each symbol: its example, its count, and the items that fit it worst.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 12
            The largest number of symbols to show.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)

    def _totals_tab(self) -> "Tab":
        from docgraph.io.tables.excel.writer import Tab

        table = self.table()
        doubtful = Counter(item.symbol for item in self.doubtful)
        rows = []
        for name, by_sheet in zip(table.index, table.to_numpy().tolist()):
            rows.append([None, name, sum(by_sheet), doubtful[name], *by_sheet])
        rows.append([None, "Total", len(self), len(self.doubtful), *table.sum().tolist()])
        header = ["Picture", "Symbol", "Total", "Doubtful", *table.columns]
        pictures = [Image.fromarray(grey) for grey in self._pictures.values()]
        return Tab("Counts", header, rows, pictures, ends_in_totals=True, fixed_columns=3)

    def _items_tab(self, title: str, items: Iterable[Item]) -> "Tab":
        from docgraph.io.tables.excel.writer import Tab

        names = sheet_names(self._sheets)
        header = ["Symbol", "Tag", "Sheet", "Page", *Box._fields, "Score"]
        rows = [[item.symbol, item.tag, names[item.document], item.page or 1, *item.box, item.score] for item in items]
        return Tab(title, header, rows)

    def _rows(self) -> list[list[Any]]:
        rows = []
        for items, is_doubtful in ((self, False), (self.doubtful, True)):
            for item in items:
                rows.append([item.symbol, item.tag, str(item.path), item.page, *item.box, item.score, is_doubtful])
        return rows


def sheet_names(sheets: Sequence[Entry]) -> dict[Entry, str]:
    """Name each sheet by its file and page, with the whole path where two files have one name."""
    namesakes = Counter(path.name for path in {sheet.path for sheet in sheets})
    names = {}
    for sheet in sheets:
        is_ambiguous = namesakes[sheet.path.name] > 1
        names[sheet] = str(sheet.path.parent / sheet.name) if is_ambiguous else sheet.name
    return names
