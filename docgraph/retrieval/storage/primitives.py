"""A vector drawing's primitives, as named arrays."""

from collections.abc import Mapping
from dataclasses import fields

import numpy as np

from docgraph.core.primitives import PagePrimitives, Primitives
from docgraph.retrieval.storage.blobs import pack, unpack

_PAGE_ARRAYS = [field.name for field in fields(PagePrimitives) if field.name != "primitives"]


def primitives_to_arrays(primitives: Primitives) -> dict[str, np.ndarray]:
    return {field.name: getattr(primitives, field.name) for field in fields(Primitives)}


def primitives_from_arrays(arrays: Mapping[str, np.ndarray]) -> Primitives:
    return Primitives(*(arrays[field.name] for field in fields(Primitives)))


def pack_page_primitives(page: PagePrimitives) -> bytes:
    """Pack them uncompressed, since they are only on their way: an index keeps the lines that they are made from."""
    arrays = {name: getattr(page, name) for name in _PAGE_ARRAYS}
    return pack(primitives_to_arrays(page.primitives) | arrays, compression=0)


def unpack_page_primitives(blob: bytes) -> PagePrimitives:
    arrays = unpack(blob)
    return PagePrimitives(primitives_from_arrays(arrays), *(arrays[name] for name in _PAGE_ARRAYS))
