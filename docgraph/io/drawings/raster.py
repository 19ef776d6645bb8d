"""The pages of any image or PDF, as pixels."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from PIL import Image

from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.drawings.image import IMAGE_SUFFIXES, read_frames, to_grey
from docgraph.io.files import PathLike, read_bytes
from docgraph.parallel.serving import still_working

RASTER_SUFFIXES = (*IMAGE_SUFFIXES, ".pdf")
ImageLike: TypeAlias = PathLike | Image.Image | np.ndarray


@dataclass(frozen=True)
class Raster:
    """One page. `page` is None in a file of one; `scale` is the pixels in one of the input's own units."""

    grey: np.ndarray
    page: int | None = None
    scale: float = 1.0


def is_pdf(path: PathLike) -> bool:
    return b"%PDF-" in read_bytes(path, 1024)


def read_rasters(path: PathLike, limits: Limits = LIMITS, password: str | None = None) -> Iterator[Raster]:
    """The format is told by the content, since files are often misnamed."""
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
    """One page of a file, a Pillow image, or an array of pixels."""
    if isinstance(image, str | os.PathLike):
        for raster in read_rasters(image, limits):
            if (raster.page or 1) == page:
                return raster
        raise UsageError(f"{image} has no page {page}")
    if isinstance(image, np.ndarray):
        if (
            not image.size
            or image.dtype.kind not in "biuf"
            or image.ndim < 2
            or image.shape[2:] not in ((), (3,), (4,))
        ):
            raise UsageError(f"an array of shape {image.shape} and type {image.dtype} is no image")
        if image.dtype != np.uint8:
            values = np.nan_to_num(image.astype(np.float32)).clip(0)
            image = np.round(values * (255 / (values.max() or 1))).astype(np.uint8)
        image = Image.fromarray(image)
    if not isinstance(image, Image.Image):
        raise UsageError(f"expected a path, a Pillow image or an array, not {type(image).__name__}")
    return Raster(to_grey(image))
