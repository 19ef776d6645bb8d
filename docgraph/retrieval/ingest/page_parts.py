"""A page on its way into an index, as named parts of bytes.

A page that has been read has its metadata, a "sketch" and a "drawing", and a vector one its "primitives". Once a
codebook has described it, it has its metadata and the parts that the index stores.
A file's archive has a folder for each page.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from scipy import sparse

from docgraph.build.drawing.drawing import Drawing, analyse
from docgraph.build.drawing.shapes import Shapes
from docgraph.io.drawings.pages import DrawingPage
from docgraph.io.drawings.raster import Raster
from docgraph.parallel.serving import still_working
from docgraph.retrieval.ingest.work_folder import Archive
from docgraph.retrieval.storage.blobs import pack, pack_sketch, unpack, unpack_sketch
from docgraph.retrieval.storage.labels import pack_labels
from docgraph.retrieval.storage.linework import pack_linework, unpack_linework
from docgraph.retrieval.storage.pages import pack_page, pack_thumbnail
from docgraph.retrieval.storage.primitives import pack_page_primitives, unpack_page_primitives
from docgraph.retrieval.visual.codebook import Codebook
from docgraph.retrieval.visual.source import PageMetadata, PageSource

type PageParts = dict[str, bytes]

METADATA = "facts"  # the name of the part, as work folders on disk have it
# What an index keeps of a page as it was read, for `refit`. A drawing's graph can be made again from its ink.
SOURCE_PARTS = {"default": ("sketch",), "paper": ("sketch",), "layout": ("sketch", "drawing")}
VECTOR_PARTS = ("linework", "labels")  # which it keeps too, where the page has them


class UnpackedShapes(NamedTuple):
    """Shapes, the strokes that each is made of, and all the arrays that were packed with them."""

    shapes: Shapes
    members: sparse.csr_array | None
    arrays: dict[str, np.ndarray]


def in_page_folders(pages: Iterable[PageParts]) -> Iterator[tuple[str, bytes]]:
    """Name the parts of a file's pages for its archive."""
    for number, parts in enumerate(pages, start=1):
        for name, content in parts.items():
            yield f"{number}/{name}", content


def _folder_of(name: str) -> str:
    return name.partition("/")[0]


def read_pages(archive: Archive) -> Iterator[PageParts]:
    """Yield each page of a file's archive."""
    for folder, parts in groupby(archive.parts(), lambda part: _folder_of(part[0])):
        still_working()
        yield {name.removeprefix(f"{folder}/"): content for name, content in parts}


def page_archives(archive: Archive) -> list[Archive]:
    """Split a file's archive into one for each page, without reading them."""
    folders = dict.fromkeys(map(_folder_of, archive.names()))
    return [archive.folder(folder) for folder in folders]


def pack_metadata(metadata: PageMetadata) -> bytes:
    return json.dumps(metadata).encode()


def pack_shapes(shapes: Shapes, members: sparse.csr_array | None, **extra_arrays: np.ndarray | None) -> bytes:
    """Pack shapes whole, and uncompressed, since they are only on their way."""
    arrays: dict[str, Any] = {field.name: getattr(shapes, field.name) for field in fields(Shapes)}
    arrays.update(extra_arrays)
    if members is not None:
        arrays.update(data=members.data, indices=members.indices, indptr=members.indptr, shape=members.shape)
    return pack({name: array for name, array in arrays.items() if array is not None}, compression=0)


def unpack_shapes(blob: bytes) -> UnpackedShapes:
    arrays = unpack(blob)
    shapes = Shapes(*(arrays[field.name] for field in fields(Shapes)))
    members = None
    if "indptr" in arrays:
        members = sparse.csr_array((arrays["data"], arrays["indices"], arrays["indptr"]), shape=tuple(arrays["shape"]))
    return UnpackedShapes(shapes, members, arrays)


def _pack_drawing(drawing: Drawing) -> PageParts:
    graph = pack_shapes(drawing.shapes, drawing.members, edges=drawing.edges, edge_labels=drawing.edge_labels)
    parts = {"sketch": pack_sketch(drawing.sketch), "drawing": graph}
    if drawing.primitives is not None:
        parts["primitives"] = pack_page_primitives(drawing.primitives)
    return parts


def unpack_drawing(parts: PageParts) -> Drawing:
    shapes, members, arrays = unpack_shapes(parts["drawing"])
    primitives = unpack_page_primitives(parts["primitives"]) if "primitives" in parts else None
    sketch = unpack_sketch(parts["sketch"])
    return Drawing(sketch, shapes, members, arrays["edges"], arrays.get("edge_labels"), primitives)


def read_source_file(source: PageSource, path: Path) -> Iterator[PageParts]:
    """Read the pages of a user's file. This runs in one of several workers, so OpenCV gets one thread."""
    cv2.setNumThreads(1)
    for page in source.pages(path):
        parts = {METADATA: pack_metadata(page.metadata), **_pack_drawing(page.drawing)}
        if page.labels:
            parts["labels"] = pack_labels(page.labels)
        if page.linework is not None:
            parts["linework"] = pack_linework(page.linework)
        yield parts


def read_exported_file(source: PageSource, path: Path) -> Iterator[PageParts]:
    """Read the pages of an archive that was exported from an index: a layout's graph, or a drawing's lines or ink."""
    cv2.setNumThreads(1)
    for parts in read_pages(Archive(path)):
        if "drawing" not in parts:
            parts.update(_pack_drawing(analyse(_stored_page(parts), source.method, source.neighbourhood)))
        yield parts


def _stored_page(parts: PageParts) -> DrawingPage:
    if "linework" in parts:
        return unpack_linework(parts["linework"], parts.get("labels"))
    sketch = unpack_sketch(parts["sketch"])
    return Raster((1 - sketch.ink) * np.uint8(255), None, sketch.scale, aspect=sketch.aspect)


def describe_page(codebook: Codebook, parts: PageParts) -> PageParts:
    """Turn a page as it was read into the parts that the index stores."""
    drawing = unpack_drawing(parts)
    terms = codebook.terms_of(drawing)
    metadata: PageMetadata = json.loads(parts[METADATA])
    metadata["symbols"] = _symbol_rows(terms.symbols, drawing.sketch.box_scale, *metadata["size"])
    return {
        **{name: parts[name] for name in SOURCE_PARTS[codebook.method]},
        **{name: parts[name] for name in VECTOR_PARTS if name in parts},
        METADATA: pack_metadata(metadata),
        "thumbnail": pack_thumbnail(drawing.sketch.ink),
        **pack_page(drawing, terms.labels, terms.bag),
    }


def _symbol_rows(occurrences: np.ndarray, box_scale: np.ndarray, width: float, height: float) -> list[list[float]]:
    """List each occurrence's symbol, score and box, in the input's own units."""
    symbols = occurrences["symbol"].tolist()
    scores = occurrences["score"].astype(float).round(3).tolist()
    boxes = np.clip(occurrences["box"] / box_scale, 0, [width, height, width, height]).round(1).tolist()
    return [[symbol, score, *box] for symbol, score, box in zip(symbols, scores, boxes)]
