"""Arrays as bytes for the index file: a line of JSON that lists them, then their data, all compressed."""

import json
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from docgraph.core.sketch import Sketch


def pack(arrays: Mapping[str, Any], level: int = 1) -> bytes:
    plain = {name: np.asarray(value) for name, value in arrays.items()}
    plain = {name: array.astype(array.dtype.newbyteorder("<"), copy=False) for name, array in plain.items()}
    header = json.dumps([[name, array.dtype.str, array.shape] for name, array in plain.items()])
    return zlib.compress(b"".join([header.encode(), b"\n", *(array.tobytes() for array in plain.values())]), level)


def unpack(blob: bytes) -> dict[str, np.ndarray]:
    content, arrays = zlib.decompress(blob), {}
    at = content.index(b"\n") + 1
    for name, kind, shape in json.loads(content[:at]):
        arrays[name] = np.frombuffer(content, kind, math.prod(shape), at).reshape(shape).copy()
        at += arrays[name].nbytes
    return arrays


def pack_bag(terms: np.ndarray, counts: np.ndarray) -> bytes:
    return pack({"terms": terms.astype(np.int32), "counts": counts.astype(np.float32)})


def mask_arrays(mask: np.ndarray) -> dict[str, Any]:
    return {"ink": np.packbits(mask, axis=1), "width": mask.shape[1]}


def mask_of(arrays: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.unpackbits(arrays["ink"], axis=1, count=int(arrays["width"]))


def pack_sketch(sketch: Sketch) -> bytes:
    """Points lie at pixel centres, each beside the last, so their steps compress well."""
    steps = np.diff(sketch.points.astype(np.int32), axis=0, prepend=np.zeros((1, 2), np.int32))
    named = {name: getattr(sketch, name) for name in ("scale", "line_width", "offsets", "ends", "joints", "lettering")}
    return pack({**mask_arrays(sketch.ink), "steps": steps, **named})


def unpack_sketch(blob: bytes) -> Sketch:
    arrays = unpack(blob)
    points = np.cumsum(arrays["steps"], axis=0, dtype=np.int32).astype(np.float32) + 0.5
    strokes = (arrays[name] for name in ("offsets", "ends", "joints", "lettering"))
    return Sketch(mask_of(arrays), float(arrays["scale"]), float(arrays["line_width"]), points, *strokes)
