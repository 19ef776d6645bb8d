"""The images that an SVG file holds. One that it only names is never opened."""

import base64
import io
from typing import Any
from urllib.parse import unquote_to_bytes

import numpy as np
from PIL import Image

from docgraph.io.drawings.image import IMAGE_FORMATS
from docgraph.io.drawings.svg.document import href
from docgraph.io.drawings.svg.units import Viewport, fitting, length
from docgraph.io.vector.matrices import scaling, translation
from docgraph.io.vector.page import Picture
from docgraph.io.vector.scene import Reading


def read_picture(element: Any, matrix: np.ndarray, viewport: Viewport, reading: Reading) -> Picture | None:
    header, _, data = href(element).partition(",")
    if not header.startswith("data:"):
        reading.undrawn["image in another file"] += 1
        return None
    try:
        content = unquote_to_bytes(data)
        if header.endswith("base64"):
            content = base64.b64decode(content + b"==")
        with Image.open(io.BytesIO(content), formats=IMAGE_FORMATS) as image:
            columns, rows = image.size
    except OSError, ValueError:
        reading.undrawn["image that cannot be decoded"] += 1
        return None
    reading.limits.check("pixels", columns * rows, reading.path)
    corner = translation(length(element.get("x"), viewport.width), length(element.get("y"), viewport.height))
    frame = Viewport(
        length(element.get("width"), viewport.width, columns), length(element.get("height"), viewport.height, rows)
    )
    to_frame = fitting(element, [0, 0, columns, rows], frame) @ scaling(columns, rows)
    return Picture(content, columns * rows, matrix @ corner @ to_frame)
