"""Cut one line of text out of a scan, and draw it in the ways in which Tesseract may read it better."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.core.box import Box


@dataclass(frozen=True)
class CutSettings:
    """Lengths are in heights of the line, unless a comment says otherwise."""

    reach: float = 0.5  # round a box, within which the marks that it holds in part are followed
    fringe: float = 0.08  # of grey round the ink
    ink_share: float = 0.4  # of the darkness of the box's print
    faintest_ink: float = 0.4  # of a word's darkest pixel; what is fainter may lie outside its box
    least_contrast: int = 45  # grey levels; a box with less holds only paper
    held_share: float = 0.5  # of a mark's pixels; with fewer in the box, it is a neighbour's
    overhang: float = 0.25  # by which a mark may stand out of the box; what goes further touches a neighbour
    accent_gap: float = 0.3  # between a letter and its dot or accent
    speck_gap: float = 0.7  # a stop or a sign stands closer to its word
    speck_area: float = 0.06  # square heights
    paper_percentile: float = 30  # of the darkness in a box
    print_percentile: float = 99
    faintest_print: float = 0.45  # of the line's darkest print: fainter stretches are darkened no further
    line_pixels: int = 32  # the height at which a line is drawn
    side_margin: float = 0.2  # in a wider one, Tesseract imagines dashes and quotes


CUTS = CutSettings()


class Way(NamedTuple):
    """One way to draw a line for Tesseract. Lengths are in heights of the line."""

    stretch: float = 1  # across; Tesseract reads narrow type badly
    margin: float = 0.15  # above and below, which sets how large the letters are to Tesseract's network
    blur: float = 0  # joins dots and broken strokes
    white: float = 0  # the share of the print's darkness up to which all is paper
    black: float = 1  # and from which all is ink
    gamma: float = 1  # above 1 thins the strokes, and below 1 thickens them


BEST_WAY = Way(stretch=1.25, margin=0.33, blur=0.04, white=0.08, gamma=0.6)  # alone, it reads most values right


class Cut(NamedTuple):
    """The darkness of a line against its paper, with nothing else in it, and the box that these pixels fill."""

    box: Box
    dark: np.ndarray


def cut_line(dark: np.ndarray, box: Box) -> Cut | None:
    """Cut out the marks that lie mostly in a box. Return None where it holds none."""
    reach = CUTS.reach * box.height
    left, top, right, bottom = np.add(box, [-reach, -reach, reach, reach]).round().clip(0).astype(int).tolist()
    around = dark[top:bottom, left:right]
    inner = np.subtract(box, [left, top, left, top])
    in_box = _mask(around.shape, inner)
    if not in_box.any():
        return None
    paper = np.percentile(around, CUTS.paper_percentile)
    around = (around - paper).clip(0).astype(np.float32)
    ink = around > max(CUTS.ink_share * np.percentile(around[in_box], CUTS.print_percentile), 1)

    count, labels = cv2.connectedComponents(ink.view(np.uint8))
    held = np.bincount(labels[in_box], minlength=count) / np.bincount(labels.ravel(), minlength=count).clip(1)
    is_own = (held >= CUTS.held_share)[labels] & ink
    is_own &= _mask(around.shape, inner + CUTS.overhang * box.height * np.array([-1, -1, 1, 1]))
    is_own |= ink & in_box & (held > CUTS.held_share / 2)[labels]
    if not is_own.any():
        return None
    is_own &= _main_band(is_own)[:, None]
    fringe = max(round(CUTS.fringe * box.height), 1)
    is_foreign = cv2.dilate((ink & ~is_own).view(np.uint8), np.ones((2 * fringe + 1,) * 2, np.uint8)) > 0
    around[is_foreign & ~is_own] = 0

    x, y, width, height = cv2.boundingRect(is_own.view(np.uint8))
    # Letters at the ends may be too faint to count as ink, so the box keeps its width.
    x0 = max(min(x, round(inner[0])) - 1, 0)
    x1 = max(x + width, round(inner[2])) + 1
    y0 = max(y - 1, 0)
    pixels = around[y0 : y + height + 1, x0:x1]
    return Cut(Box(left + x0, top + y0, left + x0 + pixels.shape[1], top + y0 + len(pixels)), pixels)


def pixels_in(image: np.ndarray, box: Box) -> np.ndarray:
    x0, y0, x1, y1 = (max(round(corner), 0) for corner in box)
    return image[y0:y1, x0:x1]


def runs_of(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where each run of true flags starts, and where it stops."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def tightened(dark: np.ndarray, box: Box) -> Box:
    """Shrink a word's box to the ink of its own line. A box with no ink stays as it is."""
    x0, y0 = max(round(box.x0), 0), max(round(box.y0), 0)
    pixels = pixels_in(dark, box)
    if not pixels.size or np.ptp(pixels) < CUTS.least_contrast:
        return box
    ink = pixels > pixels.min() + CUTS.faintest_ink * np.ptp(pixels)
    ink &= _main_band(ink)[:, None]
    ink &= _between_specks(ink)
    x, y, width, height = cv2.boundingRect(ink.view(np.uint8))
    return Box(x0 + x, y0 + y, x0 + x + width, y0 + y + height)


def _between_specks(ink: np.ndarray) -> np.ndarray:
    """Flag the columns of a word, without the specks that lie far before or after it."""
    profile = ink.sum(0)
    height = np.count_nonzero(ink.any(1))
    starts, stops = runs_of(profile > 0)
    is_first = np.append(True, starts[1:] - stops[:-1] > CUTS.speck_gap * height)
    is_last = np.append(is_first[1:], True)
    weights = np.add.reduceat(profile, starts[is_first])
    is_print = weights >= min(CUTS.speck_area * height**2, weights.max())
    columns = np.arange(len(profile))
    return (columns >= starts[is_first][is_print].min()) & (columns < stops[is_last][is_print].max())


def _main_band(ink: np.ndarray) -> np.ndarray:
    """Flag the rows of the line that has most of the ink, with its dots and accents but no rule or other line."""
    profile = ink.sum(1)
    starts, stops = runs_of(profile > 0)
    weights = np.add.reduceat(profile, starts)
    main = np.argmax(weights * (stops - starts))
    distances = np.maximum(starts - stops[main], starts[main] - stops)
    is_accent = distances < CUTS.accent_gap * (stops[main] - starts[main])
    is_accent &= np.maximum.reduceat(profile, starts) < profile[starts[main] : stops[main]].max()
    is_accent[main] = True
    rows = np.arange(len(ink))
    return (rows >= starts[is_accent].min()) & (rows < stops[is_accent].max())


def drawn(cut: Cut, way: Way) -> np.ndarray:
    """Draw a line in black on white, with its faint stretches as dark as the rest."""
    height = CUTS.line_pixels
    scale = height / cut.box.height
    width = max(round(cut.box.width * scale * way.stretch), 1)
    picture = cv2.resize(cut.dark, (width, height), interpolation=cv2.INTER_CUBIC if scale > 1 else cv2.INTER_AREA)
    picture = np.pad(picture, [(round(way.margin * height),) * 2, (_side_margin(),) * 2])
    if way.blur:
        picture = cv2.GaussianBlur(picture, None, way.blur * height)
    darkest_nearby = cv2.dilate(picture.max(0, keepdims=True), np.ones((1, height), np.uint8))
    faintest = max(CUTS.faintest_print * float(picture.max()), 1)
    shares = picture / np.maximum(cv2.blur(darkest_nearby, (height, 1)), faintest)
    blackness = ((shares - way.white) / (way.black - way.white)).clip(0, 1) ** way.gamma
    return (255 - 255 * blackness).astype(np.uint8)


def on_page(box: Box, cut: Cut, way: Way) -> Box:
    """Take a word's box from the drawn line back to the scan. It gets the height of the line."""
    scale = CUTS.line_pixels / cut.box.height * way.stretch
    ends = cut.box.x0 + (np.array([box.x0, box.x1]) - _side_margin()) / scale
    x0, x1 = ends.clip(cut.box.x0, cut.box.x1).tolist()
    return Box(x0, cut.box.y0, x1, cut.box.y1)


def _side_margin() -> int:
    return round(CUTS.side_margin * CUTS.line_pixels)


def _mask(shape: tuple[int, ...], box: np.ndarray) -> np.ndarray:
    mask = np.zeros(shape, bool)
    x0, y0, x1, y1 = box.round().clip(0).astype(int)
    mask[y0:y1, x0:x1] = True
    return mask
