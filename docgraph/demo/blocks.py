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
_CHARACTERS = list("eeettaaooiinnsshrrdlcumwfgypbvkTAMS12,.-—")  # roughly as frequent as in English

# A page is a grid of cells. All lengths are in pixels.
_PAGE_SHAPE = (1700, 1300)
_COLUMNS = 2
_ROWS = 4
_CELL_WIDTH = 550
_CELL_HEIGHT = 330
_CELL_GAP = 80
_PAGE_MARGIN = 50
_CELL_BLEED = 9  # a block whose centre lies this far outside a cell still has the cell's type
_RULE_SPACING = 130


def draw_blocks(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a page's grey pixels, and for each pixel the number in `TYPES` of what was drawn there."""
    random = np.random.default_rng(seed)
    font_size = random.uniform(16, 36)
    grey = np.full(_PAGE_SHAPE, 255, np.uint8)
    type_numbers = np.zeros(_PAGE_SHAPE, np.uint8)
    for column, row in np.ndindex(_COLUMNS, _ROWS):
        is_text_cell = (column + row) % 2 == 1
        type_number = TYPES.index("text") if is_text_cell else int(random.integers(len(TYPES)))
        grey[_cell(column, row)] = _draw_cell(TYPES[type_number], font_size, random)
        type_numbers[_cell(column, row, _CELL_BLEED)] = type_number
    return _as_scanned(grey, random), type_numbers


def _cell(column: int, row: int, bleed: int = 0) -> tuple[slice, slice]:
    left = _PAGE_MARGIN + column * (_CELL_WIDTH + _CELL_GAP)
    top = _PAGE_MARGIN + row * (_CELL_HEIGHT + _CELL_GAP)
    return slice(top - bleed, top + _CELL_HEIGHT + bleed), slice(left - bleed, left + _CELL_WIDTH + bleed)


def _draw_cell(block_type: str, font_size: float, random: np.random.Generator) -> np.ndarray:
    if block_type == "text":
        return _text(font_size * random.choice([1, 1, 1, 0.8, 1.4, 2, 3]), random)
    if block_type == "graphic":
        return _graphic(random)
    if block_type == "picture":
        return _picture(random)
    return _ruling_lines(block_type == "horizontal-line", font_size, random)


def _text(font_size: float, random: np.random.Generator) -> np.ndarray:
    image = Image.new("L", (_CELL_WIDTH, _CELL_HEIGHT), 255)
    font = ImageFont.truetype(f"{matplotlib.get_data_path()}/fonts/ttf/{random.choice(_FONTS)}.ttf", font_size)
    line_spacing = font_size * random.uniform(1.0, 1.6)
    for top in np.arange(0, _CELL_HEIGHT - 1.3 * font_size, line_spacing):
        word_count = random.choice([1, 3, 14, 14])
        space = " " * random.integers(1, 4)
        words = ["".join(random.choice(_CHARACTERS, random.integers(1, 10))) for _ in range(word_count)]
        ImageDraw.Draw(image).text((0, top), space.join(words), 0, font)
    return np.asarray(image)


def _graphic(random: np.random.Generator) -> np.ndarray:
    kind = str(random.choice(list(GLYPHS)))
    drawing, _ = draw_drawing(kind, seed=int(random.integers(1000)))
    return np.asarray(drawing.resize((_CELL_WIDTH, _CELL_HEIGHT), Image.Resampling.BOX))


def _picture(random: np.random.Generator) -> np.ndarray:
    coarse_tones = random.uniform(0, 190, size=random.integers(3, 20, 2))
    tones = cv2.resize(coarse_tones, (_CELL_WIDTH, _CELL_HEIGHT), interpolation=cv2.INTER_CUBIC)
    return _with_noise(tones, 40, random)


def _ruling_lines(is_horizontal: bool, font_size: float, random: np.random.Generator) -> np.ndarray:
    pixels = np.full((_CELL_HEIGHT, _CELL_WIDTH), 255, np.uint8)
    thickness = int(random.integers(1, max(3, int(font_size / 3))))
    rows = pixels if is_horizontal else pixels.T
    longest = rows.shape[1]
    shortest = min(int(3 * font_size), longest - 1)
    for top in range(0, len(rows) - thickness, _RULE_SPACING):
        rows[top : top + thickness, : random.integers(shortest, longest)] = 0
    return pixels


def _as_scanned(grey: np.ndarray, random: np.random.Generator) -> np.ndarray:
    blurred = cv2.GaussianBlur(grey, (0, 0), random.uniform(0.3, 1.1))
    faded = blurred * 0.85 + 20
    return _with_noise(faded, 7, random)


def _with_noise(tones: np.ndarray, max_deviation: float, random: np.random.Generator) -> np.ndarray:
    noise = random.normal(0, random.uniform(0, max_deviation), tones.shape)
    return np.clip(tones + noise, 0, 255).astype(np.uint8)
