"""What an index stores of each page: its sketch, shapes, edges, bag, thumbnail and symbols."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import sparse

from docgraph.build.drawing.drawing import Drawing
from docgraph.build.drawing.shapes import Shapes
from docgraph.core.runs import offsets_of
from docgraph.core.sketch import Sketch
from docgraph.retrieval.storage.blobs import pack, pack_bag, unpack, unpack_sketch
from docgraph.retrieval.storage.store import Store
from docgraph.symbols.lexicon import OCCURRENCE

_CENTRE_STEPS = 4  # a centre is stored to a quarter of a working pixel


@dataclass(frozen=True)
class ThumbnailSettings:
    side: int = 256  # pixels on the longer side; more is sharper, and makes the index larger
    gamma: float = 0.6  # reducing makes lines faint, and a power below 1 darkens them again
    shades: int = 15  # of grey besides white; fewer compress better


THUMBNAIL = ThumbnailSettings()


class LabelledShapes(NamedTuple):
    """A page's shapes, without their descriptors, and their fine labels as an array of one column."""

    shapes: Shapes
    labels: np.ndarray


def pack_thumbnail(ink: np.ndarray) -> bytes:
    """Draw a page's ink as a small PNG."""
    height, width = ink.shape
    shrink = min(1, THUMBNAIL.side / max(height, width))
    size = (max(1, round(width * shrink)), max(1, round(height * shrink)))
    reduced = Image.fromarray(ink * np.uint8(255)).resize(size, Image.Resampling.BOX, reducing_gap=1)
    coverage = np.asarray(reduced) / 255
    shade = np.round(THUMBNAIL.shades * coverage**THUMBNAIL.gamma).astype(np.uint8)
    file = io.BytesIO()
    Image.fromarray(255 - (255 // THUMBNAIL.shades) * shade).save(file, "PNG")
    return file.getvalue()


def pack_page(drawing: Drawing, labels: np.ndarray, bag: np.ndarray) -> dict[str, bytes]:
    """Pack the parts "shapes", "edges" and "bag". Of each shape's `labels`, only the best is kept."""
    shapes = drawing.shapes
    unchanged = [field.name for field in fields(Shapes) if field.name not in ("descriptor", "box", "centre")]
    shape_arrays = {name: getattr(shapes, name) for name in unchanged}
    # Exact fractions of a pixel would double the size.
    shape_arrays["box"] = shapes.box.round()
    shape_arrays["centre"] = (shapes.centre * _CENTRE_STEPS).round() / _CENTRE_STEPS
    shape_arrays["labels"] = labels[:, :1].astype(np.int16)

    edge_arrays = {"edges": drawing.edges}
    if drawing.edge_labels is not None:
        edge_arrays["edge_labels"] = drawing.edge_labels

    terms = np.flatnonzero(bag)
    return {"shapes": pack(shape_arrays), "edges": pack(edge_arrays), "bag": pack_bag(terms, bag[terms])}


def read_arrays(store: Store, document: int, part: str) -> dict[str, np.ndarray]:
    with store.reporting_errors():
        return unpack(store.part(document, part))


def read_bags(store: Store, documents: Sequence[int], part: str, n_terms: int) -> sparse.csr_array:
    """Read the part "bag" or "words" of each document, as a row of counts."""
    bags = [read_arrays(store, document, part) for document in documents]
    if not bags:
        return sparse.csr_array((0, n_terms), dtype=np.float32)
    counts = np.concatenate([bag["counts"] for bag in bags])
    terms = np.concatenate([bag["terms"] for bag in bags])
    row_starts = offsets_of([len(bag["terms"]) for bag in bags])
    return sparse.csr_array((counts, terms, row_starts), shape=(len(bags), n_terms))


def read_sketch(store: Store, document: int) -> Sketch:
    with store.reporting_errors():
        return unpack_sketch(store.part(document, "sketch"))


def read_box_scale(store: Store, document: int) -> np.ndarray:
    """Read the factors that take a box from the input's own pixels or points to working pixels."""
    return read_sketch(store, document).box_scale


def read_shapes(store: Store, document: int) -> LabelledShapes:
    arrays = read_arrays(store, document, "shapes")
    labels = arrays.pop("labels").astype(np.int32)
    return LabelledShapes(Shapes(**arrays, descriptor=np.zeros((len(labels), 0))), labels)


def read_occurrences(store: Store, document: int) -> np.ndarray:
    """Read a page's symbols as records of type `OCCURRENCE`, in the input's own units."""
    rows = store.rows("SELECT symbol, score, x0, y0, x1, y1 FROM occurrences WHERE document = ?", document)
    return np.array([(symbol, score, box) for symbol, score, *box in rows], OCCURRENCE)
