"""The results of symbol spotting, and their exports."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.io.files import PathLike
from docgraph.io.layouts.coco import write_coco
from docgraph.io.tables.table import write_csv
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.symbols.hits import Posed

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_COLUMNS = ["query", "path", "page", *Box._fields, "score", "angle", "scale", "mirrored"]


@dataclass(frozen=True)
class Spot:
    """One copy of a symbol.

    Attributes
    ----------
    document : Entry
        The page that shows it.
    box : Box
        Where it stands, in the page's own pixels or points.
    score : float
        How well it fits the example, from 0 to 1. A copy scores 0.75 or more.
    angle : float
        The degrees by which the example was rotated counter-clockwise, after any mirroring.
    scale : float
        Its size, as a multiple of the example's.
    mirrored : bool
        Whether the example was mirrored left to right.
    """

    document: Entry
    box: Box
    score: float
    angle: float
    scale: float
    mirrored: bool

    @property
    def path(self) -> Path:
        """The file that the page was read from."""
        return self.document.path

    @property
    def page(self) -> int | None:
        """The page number, from 1, or None in a file of one page."""
        return self.document.page


class Spots(Drawable, list[Spot]):
    """A list of `Spot`: the copies of one symbol, best first.

    Attributes
    ----------
    name : str
        The name of the symbol's first example.
    collection : Index
        The index that was searched.
    unsearched : frozenset of int
        The ids of the pages that were too unlikely to be searched.
    doubtful : list of Spot
        The places that may be copies, for a person to check. They are not in the list itself.
    """

    def __init__(self, spots: Sequence[Spot], index: IndexLike, name: str, unsearched: Collection[int] = ()) -> None:
        super().__init__(spots)
        self.collection = index  # `index` is a method of every list
        self.name = name
        self.unsearched = frozenset(unsearched)
        self.doubtful: list[Spot] = []
        self._posed: list[Posed] = []  # in a count: for each copy, and then for each doubtful place

    def __repr__(self) -> str:
        pages = {spot.document for spot in self}
        return f"<Spots: {len(self)} of {self.name} on {len(pages)} pages>"

    def counts(self) -> "pd.DataFrame":
        """Count the copies on each page that was searched.

        Returns
        -------
        pandas.DataFrame
            A row for each page, even one with no copy, with `path`, `page` and `count`.
        """
        import pandas as pd

        copies = Counter(spot.document for spot in self)
        searched = [entry for entry in self.collection.documents if entry.id not in self.unsearched]
        rows = [(entry.path, entry.page, copies[entry]) for entry in searched]
        return pd.DataFrame(rows, columns=["path", "page", "count"])

    def to_frame(self) -> "pd.DataFrame":
        """Return the copies as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each copy, with `query`, `path`, `page`, `x0`, `y0`, `x1`, `y1`, `score`, `angle`, `scale`
            and `mirrored`.
        """
        import pandas as pd

        return pd.DataFrame(list(_rows([self])), columns=_COLUMNS)

    def to_csv(self, path: PathLike, *, force: bool = False) -> None:
        """Write the table of `to_frame` as CSV.

        Parameters
        ----------
        path : str or path-like
            The file to write.
        force : bool, default False
            Overwrite a file that docgraph did not write, or that was edited since.
        """
        save_csv([self], path, force=force)

    def to_coco(self, path: PathLike, *, force: bool = False) -> None:
        """Write the copies as COCO annotations, with an image for each indexed page.

        Parameters
        ----------
        path : str or path-like
            The JSON file to write.
        force : bool, default False
            Overwrite a file that docgraph did not write, or that was edited since.
        """
        save_coco([self], path, force=force)

    def plot(self, ax: "Axes | None" = None, *, most: int = 60) -> "Axes":
        """Draw the best copies as a contact sheet, each with its score.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 60
            The largest number of copies to show.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)


def _rows(results: Sequence[Spots]) -> Iterator[list[object]]:
    for spots in results:
        for spot in spots:
            yield [spots.name, str(spot.path), spot.page, *spot.box, spot.score, spot.angle, spot.scale, spot.mirrored]


def save_csv(results: Sequence[Spots], path: PathLike, *, force: bool = False) -> None:
    """Write the copies of several symbols as one table."""
    write_csv(path, _COLUMNS, _rows(results), force=force)


def save_coco(results: Sequence[Spots], path: PathLike, *, force: bool = False) -> None:
    """Write the copies of several symbols as COCO annotations, with a category for each symbol."""
    entries = results[0].collection.documents
    images = [(entry.path, entry.page, entry.width, entry.height) for entry in entries]
    image_numbers = {entry.id: number for number, entry in enumerate(entries)}
    categories = []
    for spots in results:
        annotations = [(image_numbers[spot.document.id], spot.box, spot.score) for spot in spots]
        categories.append((spots.name, annotations))
    write_coco(path, images, categories, force=force)
