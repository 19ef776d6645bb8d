"""Words written into their boxes, in a plain font."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from docgraph.core.linework import Label
from docgraph.io.vector.matrices import rotation, scaling, translation
from docgraph.io.vector.words import ASCENT, DESCENT

_FONT_PIXELS = 48  # words are set at this size, and then fitted
_MAX_LETTERS = 200  # of one word
_INKED_SHARE = 0.12  # of a word's box: with so much ink in it, lines spell the word already
_INK = 200  # a darker pixel


def draw_labels(grey: np.ndarray, labels: Sequence[Label], corner: Sequence[float], scale: float) -> None:
    for label in labels:
        box = (np.reshape(label.box, (2, 2)) - corner) * scale
        left, top = np.floor(box[0]).clip(0).astype(int)
        right, bottom = np.ceil(box[1]).clip(0).astype(int)
        area = grey[top:bottom, left:right]
        if area.size and np.mean(area < _INK) < _INKED_SHARE:
            np.minimum(area, _word_in(area.shape, label, box - (left, top), scale), out=area)


def _word_in(shape: tuple[int, ...], label: Label, box: np.ndarray, scale: float) -> np.ndarray:
    height = (ASCENT + DESCENT) * label.size * scale
    cosine = abs(math.cos(math.radians(label.angle)))
    sine = abs(math.sin(math.radians(label.angle)))
    box_width, box_height = box[1] - box[0]
    width = (box_width - height * sine) / cosine if cosine > sine else (box_height - height * cosine) / sine
    word = _set_word(label.text[:_MAX_LETTERS])
    # Reducing by area first keeps thin strokes, which the warp alone would step over.
    size = np.clip([round(width), round(height)], 1, word.shape[::-1])
    word = cv2.resize(word, size.tolist(), interpolation=cv2.INTER_AREA)
    fitted = scaling(width / size[0], height / size[1]) @ translation(*(1 - size) / 2)
    matrix = translation(*box.mean(axis=0) - 0.5) @ rotation(-label.angle) @ fitted
    return cv2.warpAffine(word, matrix[:2], shape[::-1], borderValue=255)


@cache
def _font() -> Any:
    return ImageFont.load_default(_FONT_PIXELS)


@lru_cache(maxsize=1024)
def _set_word(text: str) -> np.ndarray:
    size = max(math.ceil(_font().getlength(text)), 1), round((ASCENT + DESCENT) * _FONT_PIXELS)
    image = Image.new("L", size, 255)
    ImageDraw.Draw(image).text((0, ASCENT * _FONT_PIXELS), text, fill=0, font=_font(), anchor="ls")
    return np.asarray(image)
