"""Arrays as bytes for the index file: a line of JSON that lists them, then their data, all compressed."""

import json
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from docgraph.core.sketch import Sketch

_EXACT_STEPS = 16  # to a working pixel, as the strokes of a vector page are rounded


def pack(arrays: Mapping[str, Any], compression: int = 1) -> bytes:
    """Pack named arrays or scalars, little-endian. `compression` is zlib's level, from 0 to 9."""
    listing = []
    contents = []
    for name, value in arrays.items():
        array = np.asarray(value)
        array = array.astype(array.dtype.newbyteorder("<"), copy=False)
        listing.append([name, array.dtype.str, array.shape])
        contents.append(array.tobytes())
    header = json.dumps(listing).encode() + b"\n"
    return zlib.compress(b"".join([header, *contents]), compression)


def unpack(blob: bytes) -> dict[str, np.ndarray]:
    content = zlib.decompress(blob)
    offset = content.index(b"\n") + 1
    arrays = {}
    for name, dtype, shape in json.loads(content[:offset]):
        array = np.frombuffer(content, dtype, count=math.prod(shape), offset=offset)
        arrays[name] = array.reshape(shape).copy()
        offset += array.nbytes
    return arrays


def pack_bag(terms: np.ndarray, counts: np.ndarray) -> bytes:
    return pack({"terms": terms.astype(np.int32), "counts": counts.astype(np.float32)})


def ink_to_arrays(ink: np.ndarray) -> dict[str, Any]:
    """Turn a mask of ink into arrays for `pack`, at a bit a pixel."""
    return {"ink": np.packbits(ink, axis=1), "width": ink.shape[1]}


def ink_from_arrays(arrays: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.unpackbits(arrays["ink"], axis=1, count=int(arrays["width"]))


def pack_sketch(sketch: Sketch) -> bytes:
    """Pack a sketch. Each point lies beside the last, so their steps compress well."""
    origin = np.zeros((1, 2), np.int32)
    # A traced point lies at a pixel's centre, and an exact one on a finer grid.
    places = np.round(sketch.points * _EXACT_STEPS) if sketch.is_exact else sketch.points
    arrays = {
        **ink_to_arrays(sketch.ink),
        "steps": np.diff(places.astype(np.int32), axis=0, prepend=origin),
        "scale": sketch.scale,
        "line_width": sketch.line_width,
        "offsets": sketch.offsets,
        "ends": sketch.ends,
        "joints": sketch.joints,
        "lettering": sketch.lettering,
        "is_exact": sketch.is_exact,
        "letter_boxes": sketch.letter_boxes.round().astype(np.int32),
    }
    if sketch.aspect != 1:
        arrays["aspect"] = sketch.aspect
    return pack(arrays)


def unpack_sketch(blob: bytes) -> Sketch:
    arrays = unpack(blob)
    places = np.cumsum(arrays["steps"], axis=0, dtype=np.int32).astype(np.float32)
    is_exact = bool(arrays.get("is_exact", False))  # format 1 has no exact sketches
    return Sketch(
        ink=ink_from_arrays(arrays),
        scale=float(arrays["scale"]),
        line_width=float(arrays["line_width"]),
        points=places / _EXACT_STEPS if is_exact else places + 0.5,
        offsets=arrays["offsets"],
        ends=arrays["ends"],
        joints=arrays["joints"],
        lettering=arrays["lettering"],
        is_exact=is_exact,
        letter_boxes=arrays.get("letter_boxes", np.zeros((0, 4))),
        aspect=float(arrays.get("aspect", 1)),
    )
