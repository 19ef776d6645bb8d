"""Scanned-looking pages whose blocks have known types, to fit the block tree on."""

import cv2
import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from docgraph.demo.drawings import draw_drawing
from docgraph.demo.glyphs import GLYPHS

TYPES = ("text", "horizontal-line", "vertical-line", "picture", "graphic")
_FONTS = (
    "DejaVuSans",
    "DejaVuSerif",
    "DejaVuSerif-Bold",
    "DejaVuSansMono",
    "STIXGeneral",
    "STIXGeneralItalic",
    "STIXGeneralBol",
)
_SIZE = (1300, 1700)


def _text(size: tuple[int, int], em: float, random: np.random.Generator) -> np.ndarray:
    image = Image.new("L", size, 255)
    font = ImageFont.truetype(f"{matplotlib.get_data_path()}/fonts/ttf/{random.choice(_FONTS)}.ttf", em)
    signs = list("eeettaaooiinnsshrrdlcumwfgypbvkTAMS12,.-—")
    for top in np.arange(0, size[1] - 1.3 * em, em * random.uniform(1.0, 1.6)):
        words = ("".join(random.choice(signs, random.integers(1, 10))) for _ in range(random.choice([1, 3, 14, 14])))
        ImageDraw.Draw(image).text((0, top), (" " * random.integers(1, 4)).join(words), 0, font)
    return np.asarray(image)


def _item(kind: str, size: tuple[int, int], em: float, random: np.random.Generator) -> np.ndarray:
    width, height = size
    if kind == "text":
        return _text(size, em * random.choice([1, 1, 1, 0.8, 1.4, 2, 3]), random)
    if kind == "graphic":
        drawing = draw_drawing(str(random.choice(list(GLYPHS))), int(random.integers(1000)))[0]
        return np.asarray(drawing.resize(size, Image.Resampling.BOX))
    if kind == "picture":
        tones = cv2.resize(random.uniform(0, 190, random.integers(3, 20, 2)), size, interpolation=cv2.INTER_CUBIC)
        return np.clip(tones + random.normal(0, random.uniform(0, 40), tones.shape), 0, 255).astype(np.uint8)
    pixels, thickness = np.full((height, width), 255, np.uint8), int(random.integers(1, max(3, int(em / 3))))
    view = pixels if kind == "horizontal-line" else pixels.T
    for row in range(0, len(view) - thickness, 130):
        view[row : row + thickness, : random.integers(min(int(3 * em), view.shape[1] - 1), view.shape[1])] = 0
    return pixels


def draw_blocks(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """A page's grey pixels, and for each pixel the number in `TYPES` of what was drawn there."""
    random = np.random.default_rng(seed)
    grey, kinds, em = np.full(_SIZE[::-1], 255, np.uint8), np.zeros(_SIZE[::-1], np.uint8), random.uniform(16, 36)
    for x, y in np.ndindex(2, 4):
        kind = 0 if (x + y) % 2 else int(random.integers(len(TYPES)))
        place = np.s_[50 + 410 * y : 380 + 410 * y, 50 + 630 * x : 600 + 630 * x]
        grey[place], kinds[50 + 410 * y - 9 : 389 + 410 * y, 41 + 630 * x : 609 + 630 * x] = (
            _item(TYPES[kind], (550, 330), em, random),
            kind,
        )
    blurred = cv2.GaussianBlur(grey, (0, 0), random.uniform(0.3, 1.1)) * 0.85 + 20
    return np.clip(blurred + random.normal(0, random.uniform(0, 7), grey.shape), 0, 255).astype(np.uint8), kinds
