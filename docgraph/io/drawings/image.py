"""Raster images, as grey pixels the way a viewer shows them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from docgraph.core.errors import InputError, cause_of
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff", ".bmp", ".gif", ".webp")
IMAGE_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP")
_SUBFILE_TYPE_TAG = 254
_REDUCED_COPY_BIT = 1  # a TIFF's thumbnails carry it in their subfile type
_ORIENTATION_TAG = 0x0112
_UPRIGHT = 1
_LIGHT_GREY = 200  # of 255: lines that are all this light would vanish on white paper

# Pillow's own limit would refuse an A0 sheet. Ours is checked before any pixel is decoded.
Image.MAX_IMAGE_PIXELS = None


@contextmanager
def _decoding(path: PathLike) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="PIL")  # about damaged metadata, which is not used
            yield
    except UnidentifiedImageError:
        raise InputError(path, "it is not a PNG, JPEG, TIFF, BMP, GIF, WebP, PDF, SVG or DXF file") from None
    except (InputError, MemoryError):
        raise
    except Exception as error:  # decoders raise almost anything on a damaged file
        raise InputError(path, f"the image is damaged: {cause_of(error)}") from error


def read_frames(path: PathLike, limits: Limits) -> Iterator[tuple[int | None, np.ndarray]]:
    """Yield each page's number (None in a file of one) and pixels. Frames are pages only in a TIFF."""
    with _decoding(path):
        image = Image.open(path, formats=IMAGE_FORMATS)
    with image:
        with _decoding(path):
            frames = _tiff_pages(image, path, limits) if image.format == "TIFF" else [0]
        for number, frame in enumerate(frames, 1):
            with _decoding(path):
                image.seek(frame)
                limits.check("pixels", image.width * image.height, path)
                grey = to_grey(image)
            yield number if len(frames) > 1 else None, grey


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
