"""One document's rows in an index."""

import io
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import sparse

from docgraph.build.drawing.drawing import Drawing
from docgraph.build.drawing.shapes import Shapes
from docgraph.core.runs import offsets_of
from docgraph.core.sketch import Sketch
from docgraph.retrieval.blobs import pack, pack_bag, unpack, unpack_sketch
from docgraph.retrieval.model import Description
from docgraph.retrieval.store import Store
from docgraph.symbols.lexicon import OCCURRENCE

_THUMBNAIL = 256  # pixels on the longer side


@dataclass(frozen=True)
class Entry:
    """An indexed page, or a text from a table. Its `id` stays the same until the index is built or refitted.

    `page` is None in a file of one; the size is in the input's own pixels or points. `key` is a text's own id.
    """

    id: int
    path: Path
    page: int | None
    width: float
    height: float
    key: str | None = None
    class_: str | None = None

    @property
    def first(self) -> int:
        """The id of its file's first page."""
        return self.id + 1 - (self.page or 1)

    @property
    def name(self) -> str:
        return self.key or self.path.name + (f", page {self.page}" if self.page else "")


def thumbnail(ink: np.ndarray) -> bytes:
    """A PNG. Reducing makes lines faint, so they are darkened again."""
    shrink = min(1, _THUMBNAIL / max(ink.shape))
    size = max(1, round(ink.shape[1] * shrink)), max(1, round(ink.shape[0] * shrink))
    cover = np.asarray(Image.fromarray(ink * np.uint8(255)).resize(size, Image.Resampling.BOX, reducing_gap=1)) / 255
    file = io.BytesIO()
    Image.fromarray(255 - 17 * np.round(15 * cover**0.6).astype(np.uint8)).save(file, "PNG")
    return file.getvalue()


def packed_parts(drawing: Drawing, description: Description) -> dict[str, bytes]:
    shapes = {field.name: getattr(drawing.shapes, field.name) for field in fields(Shapes) if field.name != "descriptor"}
    edges = {"edges": drawing.edges} | ({} if drawing.edge_labels is None else {"edge_labels": drawing.edge_labels})
    terms = np.flatnonzero(description.bag)
    # Fractions of a pixel would double the size.
    rounded = {"box": shapes.pop("box").round(), "centre": (shapes.pop("centre") * 4).round() / 4}
    return {
        "shapes": pack(shapes | rounded | {"labels": description.labels[:, :1].astype(np.int16)}),
        "edges": pack(edges),
        "bag": pack_bag(terms, description.bag[terms]),
    }


def read_entries(store: Store, ids: Iterable[int] | None = None) -> dict[int, Entry]:
    query = "SELECT * FROM documents"
    rows = store.rows(query) if ids is None else store.among(f"{query} WHERE id IN LIST", map(int, ids))
    return {number: Entry(number, Path(os.fsdecode(path)), *rest) for number, path, *rest in sorted(rows)}


def read_bags(store: Store, documents: Sequence[int], name: str, width: int) -> sparse.csr_array:
    if not (stored := [read_arrays(store, document, name) for document in documents]):
        return sparse.csr_array((0, width), dtype=np.float32)
    counts, terms = (np.concatenate([bag[column] for bag in stored]) for column in ("counts", "terms"))
    return sparse.csr_array((counts, terms, offsets_of([len(bag["terms"]) for bag in stored])), (len(stored), width))


def read_arrays(store: Store, document: int, name: str) -> dict[str, np.ndarray]:
    with store.guarded():
        return unpack(store.part(document, name))


def read_sketch(store: Store, document: int) -> Sketch:
    with store.guarded():
        return unpack_sketch(store.part(document, "sketch"))


def read_shapes(store: Store, document: int) -> tuple[Shapes, np.ndarray]:
    """The shapes, without their descriptors, and their fine labels as one column."""
    arrays = read_arrays(store, document, "shapes")
    labels = arrays.pop("labels").astype(np.int32)
    return Shapes(**arrays, descriptor=np.zeros((len(labels), 0))), labels


def read_occurrences(store: Store, document: int) -> np.ndarray:
    """Records of type `OCCURRENCE`, in the input's own units."""
    rows = store.rows("SELECT symbol, score, x0, y0, x1, y1 FROM occurrences WHERE document = ?", document)
    return np.array([(symbol, score, box) for symbol, score, *box in rows], OCCURRENCE)
