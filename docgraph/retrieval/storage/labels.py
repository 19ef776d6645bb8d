"""The words of a drawing, as an index stores them."""

import json
import zlib
from collections.abc import Sequence

from docgraph.core.box import Box
from docgraph.core.linework import Label
from docgraph.retrieval.storage.store import Store


def pack_labels(labels: Sequence[Label]) -> bytes:
    rows = []
    for label in labels:
        numbers = [round(float(number), 3) for number in (*label.box, label.size, label.angle)]
        rows.append([label.text, *numbers])
    return zlib.compress(json.dumps(rows).encode())


def unpack_labels(blob: bytes) -> list[Label]:
    return [Label(Box(*box), text, size, angle) for text, *box, size, angle in json.loads(zlib.decompress(blob))]


def read_labels(store: Store, document: int) -> list[Label]:
    """Read a page's words. A scan has none, and nor has any page of an index of format 1."""
    blob = store.optional_part(document, "labels")
    with store.reporting_errors():
        return [] if blob is None else unpack_labels(blob)
