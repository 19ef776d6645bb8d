"""Assemblies, with their occurrences on the sheets."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.core.pattern import Pattern
from docgraph.io.files import PathLike
from docgraph.io.tables.guards import as_identifier
from docgraph.io.tables.table import write_csv
from docgraph.retrieval.counting.counts import Item
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.symbols.nets.netlist import Net

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_COLUMNS = ["assembly", "description", "support", "tags", "path", "page", *Box._fields, "differences"]


@dataclass(frozen=True)
class AssemblyOccurrence:
    """One group of parts on a sheet.

    Attributes
    ----------
    document : Entry
        The page that shows it.
    box : Box
        The box round its parts and their own supply symbols, in the page's own pixels or points.
    parts : tuple of Item
        Its parts. Those of an exact occurrence are in the order of the pattern's nodes.
    supplies : tuple of Item
        The supply symbols, such as GND, that they are wired to. Other occurrences may share them.
    nets : tuple of Net
        The nets that join them, as the page's `ConnectionGraph` has them.
    differences : tuple of str
        What tells a near miss from the query. An exact occurrence has none.
    """

    document: Entry
    box: Box
    parts: tuple[Item, ...] = field(repr=False)
    supplies: tuple[Item, ...] = field(repr=False)
    nets: tuple[Net, ...] = field(repr=False)
    differences: tuple[str, ...] = ()

    def __repr__(self) -> str:
        names = ", ".join(part.tag or part.symbol for part in self.parts)
        return f"<AssemblyOccurrence: {'; '.join([f'{names} on {self.document.name}', *self.differences])}>"

    @property
    def tags(self) -> list[str]:
        """The tags of those of its parts that have one."""
        return [part.tag for part in self.parts if part.tag is not None]

    @property
    def path(self) -> Path:
        """The file that the page was read from."""
        return self.document.path

    @property
    def page(self) -> int | None:
        """The page number, from 1, or None in a file of one page."""
        return self.document.page


@dataclass(frozen=True, repr=False)
class Assembly(Drawable):
    """A circuit, and where it is.

    Attributes
    ----------
    description : str
        The circuit in one line, such as "+3V3 -- resistor -- LED -- GND".
    pattern : Pattern
        Its parts, then its nets, then its supply symbols. It serves as `like` on any index with these symbols.
    occurrences : tuple of AssemblyOccurrence
        Its exact occurrences, by sheet. No two share a part.
    near_misses : tuple of AssemblyOccurrence
        After a search with `like`, the groups that differ a little, nearest first.
    saving : int
        The number of symbols that need not be drawn if it is drawn only once. Assemblies are ranked by it.
    collection : Index
        The index that was searched.
    """

    description: str
    pattern: Pattern
    occurrences: tuple[AssemblyOccurrence, ...]
    near_misses: tuple[AssemblyOccurrence, ...]
    saving: int
    collection: IndexLike = field(compare=False)

    def __repr__(self) -> str:
        near_misses = f", and {len(self.near_misses)} near misses" if self.near_misses else ""
        return f"<Assembly: {self.support} of {self.description}{near_misses}>"

    @property
    def support(self) -> int:
        """The number of its exact occurrences."""
        return len(self.occurrences)

    def plot(self, ax: "Axes | None" = None, *, most: int = 12) -> "Axes":
        """Draw its occurrences and near misses as the sheets show them, with their parts and wires in colour.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 12
            The largest number of occurrences to show, and of near misses.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)


class Assemblies(Drawable, list[Assembly]):
    """A list of `Assembly`, with the one that explains the most first.

    Attributes
    ----------
    partial : str or None
        Which budget cut the search short, or None if it is complete.
    """

    def __init__(self, assemblies: Iterable[Assembly], partial: str | None = None) -> None:
        super().__init__(assemblies)
        self.partial = partial

    def __repr__(self) -> str:
        summary = f"{len(self)}, with {sum(assembly.support for assembly in self)} occurrences"
        return f"<Assemblies: {summary}, partial: {self.partial}>" if self.partial else f"<Assemblies: {summary}>"

    def to_frame(self) -> "pd.DataFrame":
        """Return the occurrences and the near misses as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each, with `assembly` (its rank, from 1), `description`, `support`, `tags`, `path`, `page`, `x0`,
            `y0`, `x1`, `y1` and `differences`. Tags are joined by commas, and differences by semicolons.
        """
        import pandas as pd

        return pd.DataFrame(self._rows(), columns=_COLUMNS).astype({"page": "Int64"})

    def to_csv(self, path: PathLike, *, force: bool = False) -> None:
        """Write the table of `to_frame` as CSV.

        An apostrophe comes before text that a spreadsheet would change, such as -K3, 007 or 3-4.

        Parameters
        ----------
        path : str or path-like
            The file to write.
        force : bool, default False
            Overwrite a file that docgraph did not write, or that was edited since.
        """
        rows = ([as_identifier(cell) if isinstance(cell, str) else cell for cell in row] for row in self._rows())
        write_csv(path, _COLUMNS, rows, force=force)

    def plot(self, ax: "Axes | None" = None, *, most: int = 12) -> "Axes":
        """Draw one occurrence of each assembly, with its support and tags. A lone one shows all its occurrences.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 12
            The largest number of assemblies to show.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)

    def _rows(self) -> Iterator[list[Any]]:
        for rank, assembly in enumerate(self, 1):
            for each in (*assembly.occurrences, *assembly.near_misses):
                place = [str(each.path), each.page, *each.box]
                tags = ", ".join(each.tags)
                yield [rank, assembly.description, assembly.support, tags, *place, "; ".join(each.differences)]
