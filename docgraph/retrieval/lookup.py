"""From the ways in which users name a document or an example, to the thing itself."""

import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from docgraph.core.errors import InputError, UsageError
from docgraph.core.limits import Limits
from docgraph.io.drawings.raster import ImageLike, Raster, as_raster
from docgraph.io.files import PathLike
from docgraph.retrieval.records import Entry, read_entries, read_sketch
from docgraph.retrieval.spot import Query
from docgraph.retrieval.store import Store
from docgraph.symbols.lexicon import template_of
from docgraph.symbols.spotting import Template

Document: TypeAlias = Entry | int | PathLike
Example: TypeAlias = ImageLike | tuple[Document, Sequence[float]]


class Lookup:
    def __init__(self, store: Store, limits: Limits) -> None:
        self._store, self._limits = store, limits

    @cached_property
    def entries(self) -> list[Entry]:
        return list(read_entries(self._store).values())

    def entry(self, document: Document) -> Entry:
        if isinstance(document, Entry):
            return document
        if isinstance(document, int | np.integer):
            found = list(read_entries(self._store, [document]).values())
        else:
            name, _, page = os.fspath(document).rpartition("#")
            found = self._named(os.fspath(document), 1) or (self._named(name, int(page)) if page.isdecimal() else [])
        if len(found) != 1:
            raise UsageError(f"{document} names {'several pages' if found else 'no page'} of {self._store.path}")
        return found[0]

    def raster(self, document: Document, box: Sequence[float] | None) -> Raster:
        if (entry := self.entry(document)).key:
            raise UsageError(f"{entry.name} is a text, and has no picture")
        sketch = read_sketch(self._store, entry.id)
        ink = sketch.ink
        if box is not None:
            if len(box) != 4 or not np.isfinite(box).all():
                raise UsageError(f"a box is four numbers, x0, y0, x1 and y1, not {box}")
            x0, y0, x1, y1 = np.clip(np.round(np.multiply(box, sketch.scale)), 0, 2**30).astype(int)
            if not (ink := ink[y0:y1, x0:x1]).size:
                raise UsageError(
                    f"the box {list(box)} holds nothing of {entry.name} ({entry.width:g} by {entry.height:g})"
                )
        return Raster((1 - ink) * np.uint8(255), entry.page, sketch.scale)

    def query(self, examples: Iterable[Example], unlike: Iterable[Example]) -> Query:
        if not (listed := list(examples)):
            raise UsageError("give at least one example of the symbol")
        against: Any = [unlike] if isinstance(unlike, str | os.PathLike) else unlike
        crops, templates = zip(*map(self._crop_and_template, listed))
        return Query(
            self._name(listed[0]), [*templates], [self._crop_and_template(each)[1] for each in against], [*crops]
        )

    def _named(self, name: str, page: int) -> list[Entry]:
        parts, whole = Path(name).parts, Path(os.path.abspath(name))
        pages = [entry for entry in self.entries if (entry.page or 1) == page]
        return (
            [e for e in pages if e.key == name]
            or [e for e in pages if e.path == whole]
            or [e for e in pages if parts and e.path.parts[-len(parts) :] == parts]
        )

    def _name(self, example: Example) -> str:
        if isinstance(example, tuple):
            return f"{self.entry(example[0]).name}:" + ",".join(f"{corner:g}" for corner in example[1])
        return os.fspath(example) if isinstance(example, str | os.PathLike) else "the example"

    def _crop_and_template(self, example: Example) -> tuple[Raster, Template]:
        crop = self.raster(*example) if isinstance(example, tuple) else as_raster(example, self._limits)
        if (template := template_of(crop)) is None:
            raise InputError(self._name(example), "it shows no strokes to look for")
        return crop, template
