"""Raster images, as grey pixels the way a viewer shows them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from docgraph.core.errors import InputError, cause_of
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff", ".bmp", ".gif", ".webp")
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP")
_REDUCED_COPY, _SUBFILE_TYPE = 1, 254  # a TIFF's thumbnails carry this bit in this tag

# Pillow's own limit would refuse an A0 sheet. Ours is checked before any pixel is decoded.
Image.MAX_IMAGE_PIXELS = None


@contextmanager
def _decoding(path: PathLike) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="PIL")  # about damaged metadata, which is not used
            yield
    except UnidentifiedImageError:
        raise InputError(path, "it is not a PNG, JPEG, TIFF, BMP, GIF, WebP or PDF file") from None
    except (InputError, MemoryError):
        raise
    except Exception as error:  # decoders raise almost anything on a damaged file
        raise InputError(path, f"the image is damaged: {cause_of(error)}") from error


def read_frames(path: PathLike, limits: Limits) -> Iterator[tuple[int | None, np.ndarray]]:
    """Each page's number (None in a file of one) and pixels. Only a TIFF has pages: other frames are animation."""
    with _decoding(path):
        image = Image.open(path, formats=_FORMATS)
    with image:
        with _decoding(path):
            frames = _tiff_pages(image, path, limits) if image.format == "TIFF" else [0]
        for number, frame in enumerate(frames, 1):
            with _decoding(path):
                image.seek(frame)
                limits.check("pixels", image.width * image.height, path)
                grey = to_grey(image)
            yield number if len(frames) > 1 else None, grey


def _tiff_pages(image: Image.Image, path: PathLike, limits: Limits) -> list[int]:
    count = getattr(image, "n_frames", 1)
    limits.check("pages", count, path)
    pages = [0]
    for frame in range(1, count):
        image.seek(frame)
        if not image.getexif().get(_SUBFILE_TYPE, 0) & _REDUCED_COPY:
            pages.append(frame)
    return pages


def to_grey(image: Image.Image) -> np.ndarray:
    """Eight-bit grey, turned as the EXIF says, with transparency as the paper."""
    image.load()  # a TIFF turns itself here, and drops its tag
    if image.getexif().get(0x0112, 1) != 1:
        image = ImageOps.exif_transpose(image)
    if image.mode.startswith(("I", "F")):
        deep = np.nan_to_num(np.asarray(image, np.float32))
        deep -= min(float(deep.min()), 0)
        return np.round(deep * (255 / (float(deep.max()) or 1))).astype(np.uint8)
    if image.mode == "LAB":
        return np.asarray(image.getchannel("L"))
    if not image.has_transparency_data:
        return np.asarray(image.convert("L"))
    grey, alpha = image.convert("RGBA").convert("LA").split()
    # White lines on nothing are meant for a dark background.
    shown = grey.histogram(alpha)
    is_light = alpha.getextrema()[0] == 0 and not any(shown[:200])
    return np.asarray(Image.composite(grey, Image.new("L", image.size, 0 if is_light else 255), alpha))
