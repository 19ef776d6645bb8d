"""The text of the files that the explorer offers for download."""

import math
import tempfile
from collections.abc import Sequence
from pathlib import Path

from docgraph.io.tables.table import csv_text
from docgraph.retrieval.spot import Spots
from docgraph.retrieval.storage.entries import Entry

_BYTE_ORDER_MARK = "\ufeff"  # tells Excel that the file is UTF-8


def documents_csv(entries: Sequence[Entry]) -> str:
    rows = [(entry.key or str(entry.path), entry.page) for entry in entries]
    return _BYTE_ORDER_MARK + csv_text(["file", "page"], rows)


def counts_csv(spots: Spots) -> str:
    rows = []
    for path, page, count in spots.counts().itertuples(index=False):
        # An image has no page number. Beside numbers, pandas stores that as NaN and makes the numbers floats.
        has_page = page and not math.isnan(page)
        rows.append((str(path), int(page) if has_page else None, count))
    return _BYTE_ORDER_MARK + csv_text(["path", "page", "count"], rows)


def boxes_text(spots: Spots, *, as_csv: bool) -> str:
    """Give what `Spots.to_csv` or `Spots.to_coco` writes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "boxes")
        if as_csv:
            spots.to_csv(path)
        else:
            spots.to_coco(path)
        return path.read_bytes().decode()  # read_text would change the line endings
