"""A document's layout: pages, frames, regions, lines and words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.core.errors import UsageError
from docgraph.core.scripts import are_unspaced

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

RegionType = Literal["text", "picture", "graphic", "table", "horizontal-line", "vertical-line"]
Level = Literal["words", "lines", "regions", "frames"]
Unit = Literal["pixel", "point", "mm10", "inch1200"]
RULES = ("horizontal-line", "vertical-line")

# The last two are the hyphens of Fraktur type, as transcribers write them.
_HYPHENS = ("-", "\u00ad", "\u2010", "\u2e17", "¬")


class Word(NamedTuple):
    """One word on a page.

    Attributes
    ----------
    box : Box
        Where it stands.
    text : str
        Its characters; empty on a scan that was not read by OCR.
    size : float
        The font's size, in the page's units. On a scan it is estimated.
    font : str
        The font's name; empty on a scan.
    bold : bool
        Whether the font is bold. On a scan it is estimated.
    """

    box: Box
    text: str
    size: float
    font: str = ""
    bold: bool = False


class Line(NamedTuple):
    """One line of text.

    Attributes
    ----------
    box : Box
        Where it stands.
    text : str
        Its words, with spaces between them.
    words : sequence of Word
        Its words, where the input gives them.
    """

    box: Box
    text: str
    words: Sequence[Word] = ()


class WordPart(NamedTuple):
    """A word of a line that is one part of a hyphenated word, whose `whole` spelling an ALTO file states."""

    line_box: Box
    position: int
    text: str
    is_first: bool
    whole: str


@dataclass(frozen=True)
class Cell:
    """One cell of a table.

    Attributes
    ----------
    row, column : int
        Its first row and column, counted from 0.
    box : Box
        Its place in the grid, which is larger than its text.
    text : str
        Its lines as running text; empty in an empty cell.
    row_span, column_span : int
        How many rows and columns it covers.
    is_header : bool
        Whether it is in the rows that head the columns.
    lines : sequence of Line
        Its lines, from the top.
    """

    row: int
    column: int
    box: Box
    text: str = ""
    row_span: int = 1
    column_span: int = 1
    is_header: bool = False
    lines: Sequence[Line] = field(default=(), repr=False)


@dataclass(frozen=True)
class Region:
    """A set of lines that belong together, such as a paragraph; or a picture, graphic, table or ruling line.

    Attributes
    ----------
    id : str
        Its name, which is unique on its page.
    box : Box
        Where it stands.
    type : str
        One of "text", "picture", "graphic", "table", "horizontal-line" and "vertical-line".
    text : str
        Its lines as running text. A table has a line for each row, and a tab between cells.
    lines : sequence of Line
        Its lines, from the top.
    label : str or None
        Its role, such as "title", as a model or the input file gives it.
    rule : int or None
        The number of the model's rule that weighed most for the label.
    confidence : float or None
        How confident the model is of the label.
    matched : tuple of str
        The ids of the other regions in that rule's match.
    cells : sequence of Cell
        A table's cells, row by row.
    word_parts : sequence of tuple
        The parts of its hyphenated words, with the whole spellings that an ALTO file states for them.
    """

    id: str
    box: Box
    type: RegionType = "text"
    text: str = ""
    lines: Sequence[Line] = field(default=(), repr=False)
    label: str | None = None
    rule: int | None = None
    confidence: float | None = None
    matched: tuple[str, ...] = field(default=(), repr=False)
    cells: Sequence[Cell] = field(default=(), repr=False)
    word_parts: Sequence[WordPart] = field(default=(), repr=False)

    def style(self) -> tuple[str, float, bool]:
        """Describe the type in which the region is set, by its word of median size.

        Returns
        -------
        font : str
            The font's name.
        size : float
            The font's size, or 0 where no word is known.
        bold : bool
            Whether the font is bold.
        """
        words = [word for line in self.lines for word in line.words]
        if not words:
            return "", 0.0, False
        words.sort(key=lambda word: (word.size, word.bold))
        median = words[len(words) // 2]
        return median.font, median.size, median.bold

    def to_frame(self) -> "pd.DataFrame":
        """Give a table's cells as text, just as the page spells them.

        Returns
        -------
        pandas.DataFrame
            The header's rows name the columns, with a level for each. A heading is repeated over the columns that it
            spans, and any cell down its rows. Without a header, the columns are numbered.

        Raises
        ------
        UsageError
            If the region has no cells.
        """
        import pandas as pd

        if not self.cells:
            raise UsageError(f"region {self.id} is no table with cells")
        grid = np.array(text_grid(self.cells), object)
        for cell in self.cells:
            n_columns = cell.column_span if cell.is_header else 1
            grid[cell.row : cell.row + cell.row_span, cell.column : cell.column + n_columns] = grid[
                cell.row, cell.column
            ]
        header, body = np.split(grid, [count_header_rows(self.cells)])
        if len(header) > 1:
            return pd.DataFrame(body, columns=pd.MultiIndex.from_arrays(list(header)))
        return pd.DataFrame(body, columns=header[0] if len(header) else None)


@dataclass(frozen=True, repr=False)
class Page(Drawable):
    """One page's regions, with their order and their frames.

    Attributes
    ----------
    width, height : float
        Its size, in its `unit`.
    regions : sequence of Region
        All its regions.
    order : sequence of str
        The regions' ids as they are read, without the ruling lines.
    frames : sequence of sequence of str
        For each area that white space surrounds, the ids of the regions in it.
    skew : float
        How far a scan is turned, in degrees counter-clockwise: near 90 or -90 on its side, and near 180 or -180
        upside-down.
    spread : float or None
        A scan's spread factor: above 1 for an airy page, and lower for a crowded one.
    source : (str, int) or None
        The image or PDF that a layout file describes, and the page's number in it.
    class_ : str or None
        The document's class, as a PAGE file states it.
    picture : callable or None
        Reads the page's grey pixels from its file again.
    unit : {"pixel", "point", "mm10", "inch1200"}
        What its size and boxes are measured in. The last two are ALTO's: 1/10 mm and 1/1200 inch.
    """

    width: float
    height: float
    regions: Sequence[Region]
    order: Sequence[str] = ()
    frames: Sequence[Sequence[str]] = ()
    skew: float = 0.0
    spread: float | None = None
    source: tuple[str, int] | None = None
    class_: str | None = None
    picture: Callable[[], np.ndarray] | None = field(default=None, compare=False)
    unit: Unit = "pixel"

    def __repr__(self) -> str:
        return f"<Page: {self.width:g} by {self.height:g}, {len(self.regions)} regions>"

    def in_order(self) -> list[Region]:
        """List the regions as they are read.

        Returns
        -------
        list of Region
            The regions that `order` names.
        """
        by_id = {region.id: region for region in self.regions}
        return [by_id[region_id] for region_id in self.order]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        level: Level = "regions",
        edges: bool = False,
        order: bool = True,
        why: str | None = None,
        keep_size: bool = False,
    ) -> "Axes":
        """Draw the page's layout, with a colour for each type of region.

        The page's image lies beneath, if its file can still be read.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        level : {"words", "lines", "regions", "frames"}, default "regions"
            Which boxes to draw. Labels and the reading order are shown only with regions.
        edges : bool, default False
            Join each box to its neighbours.
        order : bool, default True
            Draw the reading order as a numbered path.
        why : str, optional
            A region's id or a label. Those regions turn red, and the others that their rules matched turn orange.
        keep_size : bool, default False
            Leave the size of a new figure as matplotlib sets it, instead of fitting it to the drawing.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, level=level, edges=edges, order=order, why=why, keep_size=keep_size)


@dataclass(frozen=True)
class Value:
    """What a model read for one field of a document.

    Attributes
    ----------
    text : str
        The value as the page spells it; empty where the document has none.
    value : datetime.date, decimal.Decimal, int, str, list or None
        The same by its `kind`, or a list of such. It is None where the document has none, where the text is no
        date or amount, and for a date whose day and month the examples did not tell apart.
    kind : {"date", "amount", "number", "code", "text"}
        What the field holds.
    page : int or None
        The page on which it stands, counted from 1.
    box : Box or None
        Where it stands on that page.
    confidence : float or None
        The chance that the answer is right, an empty one too.
    rule : int or None
        The number of the model's rule that found it.
    """

    text: str = ""
    value: date | Decimal | int | str | list | None = None
    kind: str = "text"
    page: int | None = None
    box: Box | None = None
    confidence: float | None = None
    rule: int | None = None


@dataclass(frozen=True)
class Document:
    """A file's pages. `labels` lists all that its class has, whether or not a region bears them."""

    path: Path
    pages: Sequence[Page]
    class_: str | None = None
    fields: Mapping[str, str] = field(default_factory=dict)
    labels: Sequence[str] = ()
    values: Mapping[str, Value] = field(default_factory=dict)


def labelled_text(pages: Sequence[Page]) -> dict[str, list[str]]:
    """Collect the texts of each label's regions, in reading order."""
    texts: dict[str, list[str]] = {}
    for page in pages:
        for region in page.in_order():
            if region.label and region.text:
                texts.setdefault(region.label, []).append(region.text)
    return texts


def text_region(lines: Sequence[Line]) -> Region:
    """Make a region, with no id yet, of at least one line."""
    box = Box.around(line.box for line in lines)
    return Region("", box, "text", joined_text([line.text for line in lines]), lines)


def moved(region: Region, move: Callable[[Box], Box]) -> Region:
    """Copy the region, with every box in it put through `move`."""
    cells = [replace(cell, box=move(cell.box), lines=_moved_lines(cell.lines, move)) for cell in region.cells]
    return replace(region, box=move(region.box), lines=_moved_lines(region.lines, move), cells=cells or ())


def _moved_lines(lines: Sequence[Line], move: Callable[[Box], Box]) -> list[Line]:
    moved_lines = []
    for line in lines:
        words = [Word(move(word.box), word.text, word.size, word.font, word.bold) for word in line.words]
        moved_lines.append(Line(move(line.box), line.text, words))
    return moved_lines


def text_grid(cells: Sequence[Cell]) -> list[list[str]]:
    """Lay the cells' texts out in rows of one length. A cell that spans stands in its first row and column."""
    n_rows = max((cell.row + cell.row_span for cell in cells), default=0)
    n_columns = max((cell.column + cell.column_span for cell in cells), default=0)
    grid = [[""] * n_columns for _ in range(n_rows)]
    for cell in cells:
        grid[cell.row][cell.column] = " ".join(cell.text.split())
    return grid


def count_header_rows(cells: Sequence[Cell]) -> int:
    """Count the rows from the top in which every cell with text is a heading."""
    last_header = max((cell.row + cell.row_span for cell in cells if cell.is_header), default=0)
    return min([last_header, *(cell.row for cell in cells if cell.text and not cell.is_header)])


def table_text(cells: Sequence[Cell]) -> str:
    """Give a line for each row, with a tab between cells, empty ones included."""
    return "\n".join("\t".join(row) for row in text_grid(cells))


def joined_text(lines: Sequence[str]) -> str:
    """Join lines into running text, and mend the words that were hyphenated at their ends.

    Chinese, Japanese and Thai get no space where a line ends.
    """
    text = ""
    for line in filter(None, map(str.strip, lines)):
        ends_in_broken_word = text.endswith(_HYPHENS) and text[-2:-1].isalpha()
        if ends_in_broken_word and line[0].islower():
            text = text[:-1] + line
        # Before a capital, as in "Anglo-Saxon", the hyphen stays.
        elif ends_in_broken_word or not text or are_unspaced(text[-1], line[0]):
            text += line
        else:
            text += " " + line
    return text
