"""A legend's examples, checked against an index, and kept in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.box import Box
from docgraph.core.errors import InputError, UsageError, skip
from docgraph.core.limits import Limits
from docgraph.io.drawings.raster import as_raster
from docgraph.retrieval.counting.legend import LegendRow
from docgraph.retrieval.lookup import Example, Lookup
from docgraph.retrieval.storage.entries import Entry, read_digest
from docgraph.retrieval.storage.legend import KeptExample, KeptPlace, load_legend
from docgraph.retrieval.storage.store import Store


@dataclass(frozen=True, eq=False)
class CheckedExample:
    """An example that can be looked for. `crop` has its grey pixels, and `place` is None for an image."""

    name: str
    tag: str | None
    crop: np.ndarray
    place: tuple[Entry, Box] | None
    example: Example


def check_examples(rows: Sequence[LegendRow], lookup: Lookup, limits: Limits) -> list[CheckedExample]:
    """Open each row's example. One that cannot be used is reported and left out, but one at least must be usable."""
    examples = []
    for row in rows:
        try:
            examples.append(_checked(row, lookup, limits))
        except InputError as error:
            skip(row.error(str(error)) if row.number else error)  # a crop in a folder has no row, and names itself
        except UsageError as error:
            skip(row.error(str(error)))
    if not examples:
        raise InputError(rows[0].source if rows[0].number else "the legend", "none of its examples can be used")
    return examples


def _checked(row: LegendRow, lookup: Lookup, limits: Limits) -> CheckedExample:
    if not row.name:
        raise UsageError("the name is blank")
    if isinstance(row.example, str) and not row.example:
        raise UsageError("the example is blank")
    lookup.symbol_query([row.example], [])  # it refuses an example that shows nothing
    if not isinstance(row.example, tuple):
        return CheckedExample(row.name, row.tag, as_raster(row.example, limits).grey, None, row.example)
    document, corners = row.example
    place = lookup.entry(document), Box(*map(float, corners))
    return CheckedExample(row.name, row.tag, lookup.raster(*place).grey, place, place)


def as_kept(example: CheckedExample, store: Store) -> KeptExample:
    place = None
    if example.place:
        entry, box = example.place
        place = KeptPlace(read_digest(store, entry), entry.page, box)
    return KeptExample(example.name, example.tag, example.crop, place)


def kept_rows(store: Store) -> Iterator[LegendRow]:
    """Read the kept legend. An example whose sheet has been removed or revised since is replaced by its crop."""
    query = "SELECT id FROM documents JOIN files USING (path) WHERE digest = ? AND page IS ? ORDER BY id"
    for number, kept in enumerate(load_legend(store), 1):
        example: Example = kept.crop
        if kept.place:
            document = store.value(query, kept.place.digest, kept.place.page)
            if document is not None:
                example = (document, kept.place.box)
        yield LegendRow(kept.name, example, kept.tag, f"the legend in {store.path}", number)
