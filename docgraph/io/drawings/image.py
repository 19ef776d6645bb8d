"""Raster images, as grey pixels the way a viewer shows them."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError
from PIL.TiffImagePlugin import TiffImageFile

from docgraph.core.errors import InputError, cause_of
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike

IMAGE_SUFFIXES = (
    *(".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff", ".bmp", ".gif", ".webp"),
    *(".jp2", ".j2k", ".j2c", ".jpc", ".jpx", ".jpf", ".pbm", ".pgm", ".ppm", ".pnm"),
)
IMAGE_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "JPEG2000", "PPM")
_UNKNOWN_FORMAT = "it is not a PNG, JPEG, JPEG 2000, TIFF, BMP, GIF, WebP, PNM, PDF, SVG or DXF file"
_SUBFILE_TYPE_TAG = 254
_REDUCED_COPY_BIT = 1  # a TIFF's thumbnails carry it in their subfile type
_ORIENTATION_TAG = 0x0112
_UPRIGHT = 1
_ON_ITS_SIDE = (5, 6, 7, 8)  # the orientations that swap rows and columns
_RESOLUTION_TAGS = (282, 283)  # across and down
# Of a pixel's longer side to its shorter. A fine fax, at 204 by 196 dpi, is as good as square, and the most
# oblong fax has 408 by 98. Anything more is a writer's mistake.
_OBLONG_ASPECTS = (1.05, 4.3)
_LIGHT_GREY = 200  # of 255: lines that are all this light would vanish on white paper

# Pillow's own limit would refuse an A0 sheet. Ours is checked before any pixel is decoded.
Image.MAX_IMAGE_PIXELS = None


class ImageFrame(NamedTuple):
    number: int | None  # None in a file of one page
    grey: np.ndarray
    aspect: float  # a pixel's height over its width


@contextmanager
def _decoding(path: PathLike) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="PIL")  # about damaged metadata, which is not used
            yield
    except UnidentifiedImageError:
        raise InputError(path, _UNKNOWN_FORMAT) from None
    except InputError, MemoryError:
        raise
    except Exception as error:  # decoders raise almost anything on a damaged file
        raise InputError(path, f"the image is damaged: {cause_of(error)}") from error


def read_frames(path: PathLike, limits: Limits) -> Iterator[ImageFrame]:
    """Yield each page of an image file. Frames are pages only in a TIFF."""
    with _decoding(path):
        image = Image.open(path, formats=IMAGE_FORMATS)
    with image:
        with _decoding(path):
            frames = _tiff_pages(image, path, limits) if image.format == "TIFF" else [0]
        for number, frame in enumerate(frames, 1):
            with _decoding(path):
                image.seek(frame)
                aspect = pixel_aspect(image)
                limits.check("pixels", round(image.width * image.height * max(aspect, 1 / aspect)), path)
                grey = to_grey(image)
            yield ImageFrame(number if len(frames) > 1 else None, grey, aspect)


def decode_image(file: BinaryIO, path: PathLike) -> np.ndarray:
    """Decode an image that is embedded in the file at `path`."""
    with _decoding(path), Image.open(file, formats=IMAGE_FORMATS) as image:
        return to_grey(image)


def _tiff_pages(image: Image.Image, path: PathLike, limits: Limits) -> list[int]:
    count = getattr(image, "n_frames", 1)
    limits.check("pages", count, path)
    pages = [0]
    for frame in range(1, count):
        image.seek(frame)
        if not image.getexif().get(_SUBFILE_TYPE_TAG, 0) & _REDUCED_COPY_BIT:
            pages.append(frame)
    return pages


def pixel_aspect(image: Image.Image) -> float:
    """Return a pixel's height over its width, as the page is shown. Ask before a TIFF loads and drops its turn."""
    try:
        across, down = map(float, _densities(image))
        aspect = across / down
    except TypeError, ValueError, ZeroDivisionError:
        return 1.0
    least, most = _OBLONG_ASPECTS
    if not (least < aspect < most or 1 / most < aspect < 1 / least):
        return 1.0
    return 1 / aspect if image.getexif().get(_ORIENTATION_TAG) in _ON_ITS_SIDE else aspect


def _densities(image: Image.Image) -> Sequence[Any]:
    """Return the pixels to a unit of length, across and down. The unit may be unknown."""
    if isinstance(image, TiffImageFile):  # its `info` may still describe an earlier frame
        return [image.tag_v2.get(tag) for tag in _RESOLUTION_TAGS]
    for key in ("jfif_density", "aspect"):
        across, down = image.info.get(key, (1, 1))
        if across != down:
            return across, down
    return image.info.get("dpi", (1, 1))


def to_grey(image: Image.Image) -> np.ndarray:
    """Convert to eight-bit grey, turned as the EXIF says, and with transparent parts as paper."""
    image.load()  # a TIFF turns itself here, and drops its tag
    if image.getexif().get(_ORIENTATION_TAG, _UPRIGHT) != _UPRIGHT:
        image = ImageOps.exif_transpose(image)
    if image.mode.startswith(("I", "F")):
        values = np.nan_to_num(np.asarray(image, np.float32))
        values -= min(float(values.min()), 0)
        return to_eight_bits(values)
    if image.mode == "LAB":
        return np.asarray(image.getchannel("L"))
    if not image.has_transparency_data:
        return np.asarray(image.convert("L"))
    grey, alpha = image.convert("RGBA").convert("LA").split()
    # White lines on nothing are meant for a dark background.
    visible_greys = grey.histogram(alpha)
    has_clear_pixels = alpha.getextrema()[0] == 0
    is_light_on_nothing = has_clear_pixels and not any(visible_greys[:_LIGHT_GREY])
    background = Image.new("L", image.size, 0 if is_light_on_nothing else 255)
    return np.asarray(Image.composite(grey, background, alpha))


def to_eight_bits(values: np.ndarray) -> np.ndarray:
    """Scale values that are not negative so that the largest becomes 255."""
    largest = float(values.max()) or 1
    return np.round(values * (255 / largest)).astype(np.uint8)
