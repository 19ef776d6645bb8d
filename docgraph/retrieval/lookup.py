"""From the ways in which users name a document or an example, to the thing itself."""

import os
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from docgraph.core.errors import InputError, UsageError
from docgraph.core.limits import Limits
from docgraph.core.sketch import Sketch
from docgraph.io.drawings.raster import ImageLike, Raster, as_raster
from docgraph.io.drawings.render import render
from docgraph.io.files import PathLike
from docgraph.retrieval.storage.entries import Entry, read_entries
from docgraph.retrieval.storage.labels import read_labels
from docgraph.retrieval.storage.linework import read_linework
from docgraph.retrieval.storage.pages import read_sketch
from docgraph.retrieval.storage.store import Store
from docgraph.symbols.query import GivenExample, SymbolQuery, boxed_example, cropped_example

type DocumentRef = Entry | int | PathLike
type Example = ImageLike | tuple[DocumentRef, Sequence[float]]  # a crop, or a box on an indexed page

_NUMBER = r"\s*(-?(?:\d+\.?\d*|\.\d+))\s*"
_PAGE_AND_BOX = re.compile(rf"(.+?)\s*:{_NUMBER},{_NUMBER},{_NUMBER},{_NUMBER}")


def page_and_box(text: str) -> tuple[str, list[float]] | None:
    """Read an example such as `sheet.pdf#2:x0,y0,x1,y1`. Return None for any other text."""
    found = _PAGE_AND_BOX.fullmatch(text)
    if not found:
        return None
    page, *corners = found.groups()
    return page, [float(corner) for corner in corners]


class Lookup:
    def __init__(self, store: Store, limits: Limits) -> None:
        self._store = store
        self._limits = limits

    @cached_property
    def entries(self) -> list[Entry]:
        return list(read_entries(self._store).values())

    def entry(self, document: DocumentRef) -> Entry:
        """Find the one entry that `document` names."""
        if isinstance(document, Entry):
            return document
        if isinstance(document, int | np.integer):
            matches = list(read_entries(self._store, [document]).values())
        else:
            matches = self._entries_named(os.fspath(document))
        if not matches:
            raise UsageError(f"{document} names no page of {self._store.path}")
        if len(matches) > 1:
            raise UsageError(f"{document} names several pages of {self._store.path}")
        return matches[0]

    def raster(self, document: DocumentRef, box: Sequence[float] | None) -> Raster:
        """Draw a page, or the part of it in `box`, which is in the input's own units, in its working pixels."""
        entry = self.entry(document)
        sketch = self._sketch(entry)
        x0, y0, x1, y1 = _pixel_box(entry, sketch, box)
        linework = read_linework(self._store, entry.id)
        if linework is None:
            grey = (1 - sketch.ink[y0:y1, x0:x1]) * np.uint8(255)
        else:
            grey = render(linework, sketch.scale, np.divide([x0, y0, x1, y1], sketch.scale).tolist(), labels=True)
        return Raster(grey, entry.page, sketch.scale)

    def symbol_query(self, examples: Sequence[Example], unlike: Iterable[Example] | PathLike) -> SymbolQuery:
        """Prepare the examples and counter-examples of one symbol for spotting."""
        if not examples:
            raise UsageError("give at least one example of the symbol")
        if isinstance(unlike, str | os.PathLike):
            unlike = [unlike]
        given = [self._given(example) for example in examples]
        counter_examples = [self._given(example) for example in unlike]
        return SymbolQuery(self._example_name(examples[0]), given, counter_examples)

    def _sketch(self, entry: Entry) -> Sketch:
        if entry.key:
            raise UsageError(f"{entry.name} is a text, and has no picture")
        return read_sketch(self._store, entry.id)

    def _entries_named(self, name: str) -> list[Entry]:
        """A name may end in `#` and a page number. It is tried whole first, as a file's name may hold a `#`."""
        matches = self._entries_of_page(name, 1)
        file_name, _, page = name.rpartition("#")
        if not matches and page.isdecimal():
            return self._entries_of_page(file_name, int(page))
        return matches

    def _entries_of_page(self, name: str, page: int) -> list[Entry]:
        """Take `name` as a text's id, or else as a whole path, or else as the end of a path."""
        candidates = [entry for entry in self.entries if (entry.page or 1) == page]
        by_key = [entry for entry in candidates if entry.key == name]
        if by_key:
            return by_key
        whole_path = Path(os.path.abspath(name))
        by_whole_path = [entry for entry in candidates if entry.path == whole_path]
        ending = Path(name).parts
        if by_whole_path or not ending:
            return by_whole_path
        return [entry for entry in candidates if entry.path.parts[-len(ending) :] == ending]

    def _example_name(self, example: Example) -> str:
        if isinstance(example, tuple):
            document, box = example
            corners = ",".join(f"{corner:g}" for corner in box)
            return f"{self.entry(document).name}:{corners}"
        if isinstance(example, str | os.PathLike):
            return os.fspath(example)
        return "the example"

    def _given(self, example: Example) -> GivenExample:
        if isinstance(example, tuple):
            document, box = example
            entry = self.entry(document)
            sketch = self._sketch(entry)
            _pixel_box(entry, sketch, box)
            given = boxed_example(sketch, box, entry.id, read_labels(self._store, entry.id))
        else:
            given = cropped_example(as_raster(example, self._limits))
        if given is None:
            raise InputError(self._example_name(example), "it shows no strokes to look for")
        return given


def _pixel_box(entry: Entry, sketch: Sketch, box: Sequence[float] | None) -> list[int]:
    """Turn a box into the page's working pixels, and refuse one that is no part of the page."""
    height, width = sketch.ink.shape
    if box is None:
        return [0, 0, width, height]
    if len(box) != 4 or not np.isfinite(box).all():
        raise UsageError(f"a box is four numbers, x0, y0, x1 and y1, not {box}")
    x0, y0, x1, y1 = np.clip(np.round(box * sketch.box_scale), 0, [width, height] * 2).astype(int).tolist()
    if x1 <= x0 or y1 <= y0:
        raise UsageError(f"the box {list(box)} holds nothing of {entry.name} ({entry.width:g} by {entry.height:g})")
    return [x0, y0, x1, y1]
