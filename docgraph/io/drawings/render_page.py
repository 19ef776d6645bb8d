"""A page of an SVG or DXF file as pixels, with its images and words."""

import io
import math

import cv2
import numpy as np

from docgraph.core.box import areas
from docgraph.core.limits import Limits
from docgraph.io.drawings.image import decode_image
from docgraph.io.drawings.render import pixel_shape, render
from docgraph.io.files import PathLike
from docgraph.io.vector.matrices import magnification, scaling, translation
from docgraph.io.vector.page import Picture, VectorPage
from docgraph.io.vector.scans import needs_pixels

_PIXELS_PER_UNIT = 200 / 72  # as for a PDF
# Pixels on the longer side: a lone symbol is enlarged, and a site plan reduced.
_MIN_SIDE = 200
_MAX_SIDE = 10_000


def render_page(page: VectorPage, path: PathLike, limits: Limits) -> tuple[np.ndarray, float]:
    """Return the grey pixels, and how many of them make a unit. A scan keeps its resolution."""
    linework = page.linework
    scale = _PIXELS_PER_UNIT
    if page.pictures and needs_pixels(page):
        largest = page.pictures[int(areas(page.image_boxes).argmax())]
        scale = math.sqrt(largest.pixel_count) / float(magnification(largest.matrix))
    longer_side = max(linework.width, linework.height)
    scale = min(max(scale, _MIN_SIDE / longer_side), _MAX_SIDE / longer_side)
    shape = pixel_shape(linework.width, linework.height, scale)
    limits.check("pixels", math.prod(shape), path)

    grey = render(linework, scale, labels=True)
    for picture, box in zip(page.pictures, page.image_boxes):
        _add_picture(grey, picture, box * scale, scale, path)
    return grey, scale


def _add_picture(grey: np.ndarray, picture: Picture, box: np.ndarray, scale: float, path: PathLike) -> None:
    """The darker of the image and the lines shows, so a white background does not hide a scan."""
    left, top, right, bottom = np.round(box).astype(int)
    area = grey[top:bottom, left:right]
    if not area.size:
        return
    pixels = decode_image(io.BytesIO(picture.content), path)
    reduction = scale * magnification(picture.matrix) / math.sqrt(pixels.size)
    if reduction < 1:
        size = np.ceil(np.array(pixels.shape[::-1]) * reduction).astype(int).clip(1)
        pixels = cv2.resize(pixels, size.tolist(), interpolation=cv2.INTER_AREA)
    rows, columns = pixels.shape
    # OpenCV's whole numbers are the centres of pixels.
    to_area = translation(-left - 0.5, -top - 0.5) @ scaling(scale, scale)
    matrix = to_area @ picture.matrix @ scaling(1 / columns, 1 / rows) @ translation(0.5, 0.5)
    np.minimum(area, cv2.warpAffine(pixels, matrix[:2], area.shape[::-1], borderValue=255), out=area)
