"""The key of a marked sheet: a colour for each symbol, with its count."""

import colorsys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import matplotlib
from PIL import Image, ImageColor, ImageDraw, ImageFont

from docgraph.retrieval.counting.counts import Item
from docgraph.view.style import PALETTE

type Colour = tuple[int, int, int]

ROW_PIXELS = 48
_FONT_PIXELS = 32
_PEN_PIXELS = 5
_STRONG_COLOURS = 9  # at the start of the palette; its pale ones do not show as thin lines
_GOLDEN_TURN = 0.381966  # of the circle of hues: each next hue falls into the widest gap
_BRIGHTNESSES = (0.95, 0.5, 0.75)
_DASH = 2.5  # pen widths
_NAME_LENGTH = 40  # characters
_GREY = (90, 90, 90)


class KeyRow(NamedTuple):
    text: str
    colour: Colour | None = None
    is_dashed: bool = False


def symbol_colours(names: Iterable[str]) -> dict[str, Colour]:
    """Give each symbol a strong colour of its own, however many there are."""
    colours = {}
    for number, name in enumerate(names):
        if number < _STRONG_COLOURS:
            red, green, blue = ImageColor.getrgb(PALETTE[number])[:3]
        else:
            brightness = _BRIGHTNESSES[number % len(_BRIGHTNESSES)]
            shares = colorsys.hsv_to_rgb(number * _GOLDEN_TURN % 1, 1, brightness)
            red, green, blue = (round(255 * share) for share in shares)
        colours[name] = (red, green, blue)
    return colours


def key_rows(items: Sequence[Item], doubtful: Sequence[Item], colours: Mapping[str, Colour]) -> list[KeyRow]:
    """List the symbols that one sheet shows."""
    counts = Counter(item.symbol for item in items)
    doubts = Counter(item.symbol for item in doubtful)
    rows = [KeyRow(f"Key: {len(items)} counted on this sheet")]
    for name, colour in colours.items():
        if counts[name] or doubts[name]:
            one_line = " ".join(name.split())
            short_name = one_line if len(one_line) <= _NAME_LENGTH else one_line[: _NAME_LENGTH - 1] + "…"
            rows.append(KeyRow(f"{short_name}: {counts[name]}", colour))
    if doubtful:
        rows.append(KeyRow(f"doubtful, not counted: {len(doubtful)}", _GREY, is_dashed=True))
    return rows


def draw_key(rows: Sequence[KeyRow]) -> Image.Image:
    font = _font()
    margin = ROW_PIXELS // 4
    indents = [margin + (ROW_PIXELS if row.colour else 0) for row in rows]
    width = max(indent + round(font.getlength(row.text)) for indent, row in zip(indents, rows)) + margin
    picture = Image.new("RGB", (width, len(rows) * ROW_PIXELS + 2 * margin), "white")
    pen = ImageDraw.Draw(picture)
    pen.rectangle((0, 0, picture.width - 1, picture.height - 1), outline=_GREY, width=2)
    for number, (indent, row) in enumerate(zip(indents, rows)):
        middle = margin + (number + 0.5) * ROW_PIXELS
        pen.text((indent, middle), row.text, "black", font, anchor="lm")
        if row.colour:
            swatch = (margin, middle - _FONT_PIXELS / 2, margin + _FONT_PIXELS, middle + _FONT_PIXELS / 2)
            draw_box(pen, swatch, row.colour, _PEN_PIXELS, row.is_dashed)
    return picture


def draw_box(pen: ImageDraw.ImageDraw, box: Sequence[float], colour: Colour, width: int, is_dashed: bool) -> None:
    left, top, right, bottom = map(round, box)
    if not is_dashed:
        pen.rectangle((left, top, right, bottom), outline=colour, width=width)
        return
    dash = round(_DASH * width)
    for x in range(left, right, dash + width):
        for y in (top, bottom - width + 1):
            pen.rectangle((x, y, min(x + dash - 1, right), y + width - 1), colour)
    for y in range(top, bottom, dash + width):
        for x in (left, right - width + 1):
            pen.rectangle((x, y, x + width - 1, min(y + dash - 1, bottom)), colour)


@cache
def _font() -> ImageFont.FreeTypeFont:
    """Pillow's own font lacks Greek and Cyrillic, which matplotlib's has."""
    return ImageFont.truetype(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), _FONT_PIXELS)
