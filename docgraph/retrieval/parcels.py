"""A page on its way into an index, as named parts: first as it was read, then as the index's model describes it."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import groupby
from pathlib import Path
from typing import TypeAlias

import cv2
import numpy as np
from scipy import sparse

from docgraph.build.drawing.drawing import Drawing, analyse
from docgraph.build.drawing.shapes import Shapes
from docgraph.io.drawings.raster import Raster
from docgraph.parallel.serving import still_working
from docgraph.retrieval.blobs import pack, pack_sketch, unpack, unpack_sketch
from docgraph.retrieval.model import Model
from docgraph.retrieval.records import packed_parts, thumbnail
from docgraph.retrieval.sources import Source
from docgraph.retrieval.stage import Parcel

Parts: TypeAlias = dict[str, bytes]


def flattened(pages: Iterable[Parts]) -> Iterator[tuple[str, bytes]]:
    return ((f"{number}/{name}", content) for number, page in enumerate(pages, 1) for name, content in page.items())


def pages_in(parcel: Parcel) -> Iterator[Parts]:
    for _, own in groupby(parcel.parts(), lambda part: part[0].partition("/")[0]):
        still_working()
        yield {name.partition("/")[2]: content for name, content in own}


def page_parcels(parcel: Parcel) -> list[Parcel]:
    return [parcel.within(number) for number in dict.fromkeys(name.partition("/")[0] for name in parcel.names())]


def pack_shapes(shapes: Shapes, members: sparse.csr_array | None, **more: np.ndarray | None) -> bytes:
    arrays = {field.name: getattr(shapes, field.name) for field in fields(Shapes)} | more
    if members is not None:
        arrays |= {"data": members.data, "indices": members.indices, "indptr": members.indptr, "shape": members.shape}
    return pack({name: array for name, array in arrays.items() if array is not None}, 0)


def unpack_shapes(blob: bytes) -> tuple[Shapes, sparse.csr_array | None, dict[str, np.ndarray]]:
    arrays, members = unpack(blob), None
    if "indptr" in arrays:
        members = sparse.csr_array((arrays["data"], arrays["indices"], arrays["indptr"]), tuple(arrays["shape"]))
    return Shapes(*(arrays[field.name] for field in fields(Shapes))), members, arrays


def _as_read(drawing: Drawing, facts: bytes) -> Parts:
    graph = pack_shapes(drawing.shapes, drawing.members, edges=drawing.edges, edge_labels=drawing.edge_labels)
    return {"facts": facts, "sketch": pack_sketch(drawing.sketch), "drawing": graph}


def drawing_of(parts: Parts) -> Drawing:
    shapes, members, arrays = unpack_shapes(parts["drawing"])
    return Drawing(unpack_sketch(parts["sketch"]), shapes, members, arrays["edges"], arrays.get("edge_labels"))


def read_file(source: Source, path: Path) -> Iterator[Parts]:
    cv2.setNumThreads(1)
    return (_as_read(drawing, json.dumps(facts).encode()) for drawing, facts in source.pages(path))


def read_again(source: Source, path: Path) -> Iterator[Parts]:
    """From a parcel of what an index keeps: a layout's whole graph, or a drawing's ink."""
    cv2.setNumThreads(1)
    for parts in pages_in(Parcel(path)):
        if "drawing" not in parts:
            sketch = unpack_sketch(parts["sketch"])
            raster = Raster((1 - sketch.ink) * np.uint8(255), None, sketch.scale)
            parts = _as_read(analyse(raster, source.method, source.neighbourhood), parts["facts"])
        yield parts


def described(model: Model, parts: Parts) -> Parts:
    drawing, facts = drawing_of(parts), json.loads(parts["facts"])
    description = model.describe(drawing)
    found = description.symbols
    boxes = np.clip(found["box"].astype(float) / drawing.sketch.scale, 0, facts["size"] * 2).round(1)
    facts["symbols"] = list(
        zip(found["symbol"].tolist(), found["score"].astype(float).round(3).tolist(), *boxes.T.tolist())
    )
    kept = {name: parts[name] for name in ("sketch", "drawing")[: 1 + (model.method == "layout")]}
    made = {"facts": json.dumps(facts).encode(), "thumbnail": thumbnail(drawing.sketch.ink)}
    return kept | made | packed_parts(drawing, description)
