"""The pages of any image, PDF, SVG or DXF, as pixels."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits
from docgraph.core.linework import Label
from docgraph.io.drawings.formats import VECTOR_SUFFIXES, drawing_format
from docgraph.io.drawings.image import IMAGE_SUFFIXES, pixel_aspect, read_frames, to_eight_bits, to_grey
from docgraph.io.files import PathLike
from docgraph.parallel.serving import still_working

RASTER_SUFFIXES = (*IMAGE_SUFFIXES, ".pdf", *VECTOR_SUFFIXES)
type ImageLike = PathLike | Image.Image | np.ndarray


@dataclass(frozen=True)
class Raster:
    """One page. `page` is None in a file of one; `scale` is the pixels in one of the input's own units.

    The pixels are square. Where those of the input are not, as in a fax, `scale` holds across the page, and a unit
    down the page is `aspect` times as long.
    """

    grey: np.ndarray
    page: int | None = None
    scale: float = 1.0
    labels: Sequence[Label] = ()  # the words that the file holds as text, in its own units
    aspect: float = 1.0

    @property
    def size(self) -> tuple[float, float]:
        """The page's width and height, in the input's own units."""
        height, width = self.grey.shape
        if self.aspect == 1:
            return width / self.scale, height / self.scale
        return float(round(width / self.scale)), float(round(height / self.scale / self.aspect))

    def own_pixels(self) -> np.ndarray:
        """Return the page in the proportions of the input's own units, so that its boxes fit it."""
        if self.aspect == 1:
            return self.grey
        width, height = map(round, self.size)
        return np.asarray(Image.fromarray(self.grey).resize((width, height), Image.Resampling.BOX))


def read_rasters(path: PathLike, limits: Limits = LIMITS, password: str | None = None) -> Iterator[Raster]:
    """Yield a file's pages. The format is told by the content, since files are often misnamed."""
    match drawing_format(path):
        case "image":
            for frame in read_frames(path, limits):
                still_working()
                yield _with_square_pixels(frame.grey, frame.number, frame.aspect)
        case "pdf":
            yield from _pdf_rasters(path, limits, password)
        case _:
            yield from _vector_rasters(path, limits)


def _with_square_pixels(grey: np.ndarray, page: int | None, aspect: float) -> Raster:
    """Stretch the direction that has fewer pixels, so that no detail is lost."""
    if aspect == 1:
        return Raster(grey, page)
    height, width = grey.shape
    scale = max(1, 1 / aspect)
    size = round(width * scale), round(height * scale * aspect)
    stretched = Image.fromarray(grey).resize(size, Image.Resampling.BILINEAR)
    return Raster(np.asarray(stretched), page, scale, aspect=aspect)


def _vector_rasters(path: PathLike, limits: Limits) -> Iterator[Raster]:
    from docgraph.io.drawings.render_page import render_page
    from docgraph.io.drawings.vectors import read_vector_pages, report_undrawn

    pages = read_vector_pages(path, limits)
    report_undrawn(path, sum((page.undrawn for page in pages), Counter()))
    for page in pages:
        still_working()
        grey, scale = render_page(page, path, limits)
        yield Raster(grey, page.linework.page, scale, page.linework.labels)


def _pdf_rasters(path: PathLike, limits: Limits, password: str | None) -> Iterator[Raster]:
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
    # A copy inherits the densities of its file, even one that was resized to make its pixels square.
    aspect = pixel_aspect(image) if image.format else 1.0
    return _with_square_pixels(to_grey(image), None, aspect)


def _image_from_array(pixels: np.ndarray) -> Image.Image:
    is_numeric = pixels.dtype.kind in "biuf"
    is_grey = pixels.ndim == 2
    is_rgb_or_rgba = pixels.ndim == 3 and pixels.shape[2] in (3, 4)
    if not (pixels.size and is_numeric and (is_grey or is_rgb_or_rgba)):
        raise UsageError(f"an array of shape {pixels.shape} and type {pixels.dtype} is not an image")
    if pixels.dtype != np.uint8:
        pixels = to_eight_bits(np.nan_to_num(pixels.astype(np.float32)).clip(0))
    return Image.fromarray(pixels)
