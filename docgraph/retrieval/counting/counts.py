"""The result of counting: each item, and the totals by sheet."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.io.files import PathLike
from docgraph.io.tables.table import write_csv
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.protocol import IndexLike

if TYPE_CHECKING:
    import pandas as pd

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

        Parameters
        ----------
        path : str or path-like
            The file to write.
        force : bool, default False
            Overwrite a file that docgraph did not write, or that was edited since.
        """
        write_csv(path, _COLUMNS, self._rows(), force=force)

    def _rows(self) -> list[list[object]]:
        rows: list[list[object]] = []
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
