"""Whether a value that was read is the one that a table gives."""

from rapidfuzz import fuzz

from docgraph.build.layout.graph.kinds import key_of
from docgraph.core.document import Value
from docgraph.learn.values.occurrences import OCCURRENCES
from docgraph.learn.values.parsing import plain_figure, possible_amounts, possible_dates, serial_date

_PROSE_SIMILARITY = 95  # of 100: a table spells formulas and quotes otherwise than the page


def is_entry(value: Value, entry: str) -> bool:
    """Compare dates and amounts as such, and text by its letters and digits. A list must have all the items."""
    if isinstance(value.value, list):
        items = filter(None, map(str.strip, entry.split(";")))
        return all(_is_item(value, item) for item in items)
    if value.value is not None and value.kind in ("date", "amount"):
        return value.value in _readings(entry, value.kind)
    key, wanted = key_of(value.text), key_of(entry)
    return key == wanted or (len(wanted) >= OCCURRENCES.prose and fuzz.ratio(key, wanted) >= _PROSE_SIMILARITY)


def _readings(entry: str, kind: str) -> list[object]:
    entry = plain_figure(entry)
    if kind == "date":
        return [*possible_dates(serial_date(entry) or entry).values()]
    return [*possible_amounts(entry).values()]


def _is_item(value: Value, item: str) -> bool:
    if isinstance(value.value, list) and value.kind in ("date", "amount"):
        return any(reading in value.value for reading in _readings(item, value.kind))
    least = OCCURRENCES.similarity if value.kind == "text" else 100
    return fuzz.partial_ratio(key_of(item), key_of(value.text)) >= least
