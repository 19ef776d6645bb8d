"""An analysed document, and its exports."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from docgraph.core.display import Drawable
from docgraph.core.document import Document, Region
from docgraph.core.errors import InputError, check_choice
from docgraph.io.files import PathLike
from docgraph.io.layouts.alto.writer import alto_xml
from docgraph.io.layouts.hocr.writer import hocr
from docgraph.io.layouts.html import layout_html
from docgraph.io.layouts.page_xml.writer import page_xml
from docgraph.io.layouts.prose import markdown, plain_text
from docgraph.io.layouts.records import document_xml, fields_csv, to_record
from docgraph.io.output import write_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SUFFIXES = {
    "page": ".page.xml",
    "alto": ".alto.xml",
    "hocr": ".hocr",
    "xml": ".xml",
    "html": ".html",
    "markdown": ".md",
    "text": ".txt",
    "json": ".json",
    "csv": ".csv",
}
# PAGE is not here, as it has a file for each page.
_WRITERS: dict[str, Callable[[Document], str]] = {
    "alto": alto_xml,
    "hocr": hocr,
    "xml": document_xml,
    "html": layout_html,
    "markdown": markdown,
    "text": plain_text,
    "json": lambda document: json.dumps(to_record(document)) + "\n",
    "csv": lambda document: fields_csv([document]),
}


@dataclass(frozen=True, repr=False)
class Analysis(Document, Drawable):
    """What `analyze` found in one file.

    Attributes
    ----------
    path : pathlib.Path
        The file.
    pages : sequence of Page
        Its pages, each with its regions and their reading order.
    class_ : str or None
        The class that a model gave it, or that the file states.
    fields : mapping of str to str
        The text of each field as the page spells it. A field that was learned from a table is empty where it is absent.
    labels : sequence of str
        All the labels of its class, found or not.
    values : mapping of str to Value
        Each field as a date, an amount, a number or text, with its page, box, confidence and rule.
    """

    def __repr__(self) -> str:
        of_class = f", class {self.class_}" if self.class_ else ""
        return f"<Analysis of {self.path.name!r}: {len(self.pages)} pages{of_class}>"

    @property
    def tables(self) -> list[Region]:
        """The tables of all the pages, in reading order. Each has its `cells`, and `to_frame()`."""
        return [region for page in self.pages for region in page.in_order() if region.cells]

    def to_dict(self) -> dict[str, Any]:
        """Describe the document in plain data.

        Returns
        -------
        dict
            What `docgraph analyze --json` prints.
        """
        return to_record(self)

    def to_text(self) -> str:
        """Give the document's text in reading order.

        Returns
        -------
        str
            A blank line separates regions, and a form feed separates pages.
        """
        return plain_text(self)

    def to_markdown(self) -> str:
        """Give the document's text in reading order, with its headings and tables.

        Returns
        -------
        str
            Markdown, in which the page's own text is escaped.
        """
        return markdown(self)

    def export(self, to: str) -> list[str]:
        """Convert the document to another format, without writing it.

        Parameters
        ----------
        to : {"page", "alto", "hocr", "xml", "html", "markdown", "text", "json", "csv"}
            The format.

        Returns
        -------
        list of str
            The content of each file. There is one file, except that PAGE has one for each page.
        """
        return self._contents(to, source_name=self.path.name)

    def save(self, folder: PathLike, to: str, *, name: str | None = None, force: bool = False) -> list[Path]:
        """Write the document in another format.

        Parameters
        ----------
        folder : path
            Where to write. It is made if need be.
        to : str
            The format, as for `export`.
        name : str, optional
            The files' name without a suffix. By default it is the document's own.
        force : bool
            Overwrite whatever files are there, and not only unedited earlier results.
            The analysed file itself is never overwritten.

        Returns
        -------
        list of pathlib.Path
            The files that were written.
        """
        contents = self._contents(to, source_name=_path_from(folder, self.path))
        stem = name or self.path.stem
        encoding = "utf-8-sig" if to == "csv" else "utf-8"
        paths = []
        for number, content in enumerate(contents, 1):
            page_part = f"-{number:04}" if len(contents) > 1 else ""
            path = Path(folder, stem + page_part + _SUFFIXES[to])
            if path.exists() and self.path.exists() and path.samefile(self.path):
                raise InputError(self.path, "its export would overwrite it; choose another folder")
            write_text(path, content, encoding, force=force)
            paths.append(path)
        return paths

    def plot(self, ax: "Axes | None" = None, *, most: int = 3) -> "Axes":
        """Draw the first pages, each with its regions, labels and reading order.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 3
            The largest number of pages to show.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)

    def _contents(self, to: str, source_name: str) -> list[str]:
        """`source_name` is how a PAGE file refers to the analysed one."""
        check_choice("the format", to, _SUFFIXES)
        if to != "page":
            return [_WRITERS[to](self)]
        contents = []
        for number, page in enumerate(self.pages, 1):
            source = page.source or (source_name, number)
            class_ = self.class_ if number == 1 else None
            contents.append(page_xml(replace(page, source=source, class_=class_)))
        return contents


def _path_from(folder: PathLike, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return path.absolute().as_posix()
