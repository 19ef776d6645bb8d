"""A vector page's lines, as an index stores them."""

from dataclasses import fields
from typing import Any

from docgraph.core.linework import Linework
from docgraph.retrieval.storage.blobs import pack, unpack
from docgraph.retrieval.storage.labels import unpack_labels
from docgraph.retrieval.storage.store import Store

_STORED_APART = ("labels", "page")


def pack_linework(linework: Linework) -> bytes:
    names = [field.name for field in fields(Linework) if field.name not in _STORED_APART]
    return pack({name: getattr(linework, name) for name in names})


def unpack_linework(blob: bytes, labels: bytes | None) -> Linework:
    arrays: dict[str, Any] = unpack(blob)
    width = float(arrays.pop("width"))
    height = float(arrays.pop("height"))
    return Linework(width, height, **arrays, labels=unpack_labels(labels) if labels else ())


def read_linework(store: Store, document: int) -> Linework | None:
    """Read a page's lines and words. A scan has no lines, and nor has any page of an index of format 1."""
    blob = store.optional_part(document, "linework")
    with store.reporting_errors():
        return None if blob is None else unpack_linework(blob, store.optional_part(document, "labels"))
