"""The pages of any image or PDF, as pixels."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from PIL import Image

from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits
from docgraph.core.linework import Label
from docgraph.io.drawings.image import IMAGE_SUFFIXES, read_frames, to_eight_bits, to_grey
from docgraph.io.files import PathLike, read_bytes
from docgraph.parallel.serving import still_working

RASTER_SUFFIXES = (*IMAGE_SUFFIXES, ".pdf")
ImageLike: TypeAlias = PathLike | Image.Image | np.ndarray

_PDF_HEADER_REACH = 1024  # bytes: viewers allow junk before the header


@dataclass(frozen=True)
class Raster:
    """One page. `page` is None in a file of one; `scale` is the pixels in one of the input's own units."""

    grey: np.ndarray
    page: int | None = None
    scale: float = 1.0
    labels: Sequence[Label] = ()  # the words that the file holds as text, in its own units


def is_pdf(path: PathLike) -> bool:
    return b"%PDF-" in read_bytes(path, _PDF_HEADER_REACH)


def read_rasters(path: PathLike, limits: Limits = LIMITS, password: str | None = None) -> Iterator[Raster]:
    """Yield a file's pages. The format is told by the content, since files are often misnamed."""
    if not is_pdf(path):
        for number, grey in read_frames(path, limits):
            still_working()
            yield Raster(grey, number)
        return
    from docgraph.io.pdf.document import open_pdf

    with open_pdf(path, limits, password) as document:
        for number in range(1, len(document) + 1):
            still_working()
            grey, scale = document.render(number - 1)
            yield Raster(grey, number if len(document) > 1 else None, scale)


def as_raster(image: ImageLike, limits: Limits = LIMITS, page: int = 1) -> Raster:
    """Take the pixels of one page of a file, a Pillow image, or an array of pixels."""
    if isinstance(image, str | os.PathLike):
        for raster in read_rasters(image, limits):
            if (raster.page or 1) == page:
                return raster
        raise UsageError(f"{image} has no page {page}")
    if isinstance(image, np.ndarray):
        image = _image_from_array(image)
    if not isinstance(image, Image.Image):
        raise UsageError(f"expected a path, a Pillow image or an array, not {type(image).__name__}")
    return Raster(to_grey(image))


def _image_from_array(pixels: np.ndarray) -> Image.Image:
    is_numeric = pixels.dtype.kind in "biuf"
    is_grey = pixels.ndim == 2
    is_rgb_or_rgba = pixels.ndim == 3 and pixels.shape[2] in (3, 4)
    if not (pixels.size and is_numeric and (is_grey or is_rgb_or_rgba)):
        raise UsageError(f"an array of shape {pixels.shape} and type {pixels.dtype} is not an image")
    if pixels.dtype != np.uint8:
        pixels = to_eight_bits(np.nan_to_num(pixels.astype(np.float32)).clip(0))
    return Image.fromarray(pixels)
