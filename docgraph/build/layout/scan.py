"""A scanned page's layout. It comes from the pixels alone; OCR only fills in the text."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import cv2
import numpy as np

from docgraph.build.layout.blocks import Blocks, BlockTyper, find_blocks, smoothed, type_blocks
from docgraph.build.layout.compose import Layout, assembled, text_frames
from docgraph.build.layout.figures import find_figures
from docgraph.build.layout.joins import Joins
from docgraph.build.layout.preprocess import binarise, estimate_skew, spread_factor, text_height
from docgraph.core.box import Box, as_rows, shared_areas
from docgraph.core.document import Line, Region, Word, joined_text, moved
from docgraph.io.drawings.raster import Raster

Recogniser: TypeAlias = Callable[[np.ndarray], list[tuple[Box, str]]]

_EM = 1.55  # in heights of a tallish letter
_ASCENDER = 0.7  # in ems
_LOGO = 5.0  # ems


def scan_layout(
    raster: Raster,
    recognise: Recogniser | None,
    steps: int = 0,
    typer: BlockTyper | None = None,
    joins: Joins | None = None,
) -> Layout:
    dark, ink = binarise(raster.grey)
    skew = estimate_skew(ink)
    dark, ink = _levelled(dark, ink, skew)
    height, spread = text_height(ink), spread_factor(ink)
    blocks = find_blocks(ink, height, spread)
    types = np.array((typer or type_blocks)(blocks.features), object)
    types[(types == "horizontal-line") & (blocks.features[:, 1] < 3)] = "text"  # a dash
    words = _words(ink & np.append(False, types == "text")[blocks.labels], height)
    (lines, pictures), logos = _marks(blocks, types, height), _logos(words, _EM * height)
    pictures, words = np.vstack([pictures, as_rows(logo.box for logo in logos)]), [w for w in words if w not in logos]
    figures, words = find_figures(lines, pictures, words, 2.0 * ink.size, _EM * height)
    frames = [
        [region for region in frame if not _is_dirt(region, height)]
        for frame in text_frames(words, figures, steps, joins)
    ]
    down, across = np.divide(raster.grey.shape, raster.scale).tolist()
    page = assembled(across, down, [*filter(None, frames), *([figure] for figure in figures)])
    regions = _with_text(page.regions, recognise(255 - dark) if recognise and ink.any() else [], raster.scale)
    x, y = np.subtract(ink.shape, raster.grey.shape)[::-1].tolist()

    def placed(box: Box) -> Box:
        return Box(*((corner - margin / 2) / raster.scale for corner, margin in zip(box, (x, y, x, y))))

    page = replace(page, regions=[moved(region, placed) for region in regions], skew=skew, spread=round(spread, 2))
    return Layout(page, partial(turned_box, degrees=skew, size=(across, down)))


def blocks_as_given(raster: Raster) -> tuple[np.ndarray, np.ndarray]:
    dark, ink = binarise(raster.grey)
    ink = _levelled(dark, ink, skew := estimate_skew(ink))[1]
    blocks, (down, across) = find_blocks(ink, text_height(ink), spread_factor(ink)), raster.grey.shape
    boxes = blocks.boxes - np.tile(np.subtract(ink.shape, raster.grey.shape)[::-1] / 2, 2)
    return as_rows(turned_box(Box(*box), skew, (across, down)) for box in boxes) / raster.scale, blocks.features


def turned_box(box: Box, degrees: float, size: tuple[float, float]) -> Box:
    """The box round one that is turned counter-clockwise about the middle of the page."""
    matrix = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), degrees, 1)
    corners = np.array([[x, y, 1] for x in box[::2] for y in box[1::2]]) @ matrix.T
    return Box(*np.append(corners.min(0), corners.max(0)).clip(0, size * 2).tolist())


def _levelled(dark: np.ndarray, ink: np.ndarray, skew: float) -> tuple[np.ndarray, np.ndarray]:
    if not skew:
        return dark, ink
    size = np.array(ink.shape[::-1])
    matrix = cv2.getRotationMatrix2D((size / 2).tolist(), -skew, 1)
    grown = np.ceil(np.abs(matrix[:, :2]) @ size).astype(int)
    matrix[:, 2] += (grown - size) / 2
    level = cv2.warpAffine(ink * np.uint8(255), matrix, grown.tolist()) > 127
    return cv2.warpAffine(dark, matrix, grown.tolist()), level.view(np.uint8)


def _marks(blocks: Blocks, types: np.ndarray, height: float) -> tuple[np.ndarray, np.ndarray]:
    """Lines and graphics, then pictures. A line is drawn thin, however ragged its block."""
    boxes = blocks.boxes.copy()
    for kind, axis in (("horizontal-line", 1), ("vertical-line", 0)):
        middles = boxes[types == kind, axis::2].mean(1, keepdims=True)
        boxes[types == kind, axis::2] = middles + np.array([-0.1, 0.1]) * height
    return boxes[(types != "text") & (types != "picture")], boxes[types == "picture"]


def _logos(words: Sequence[Word], em: float) -> list[Word]:
    """A huge word, even in pieces. A headline has more, and a drop capital is no wider than it is high."""
    huge = [word for word in words if word.size > _LOGO * em]
    whole = Box.around(word.box for word in huge) if huge else Box(0, 0, 0, 0)
    return huge if 1.5 * whole.height < whole.width < 4 * whole.height < 6 * max(w.box.height for w in huge) else []


def _words(ink: np.ndarray, height: float) -> list[Word]:
    """Runs of letters, found by smoothing the middle band of each, which neighbouring lines never share."""
    x, y, across, down, area = cv2.connectedComponentsWithStats(ink)[2][1:].T
    is_dash = (across > 0.8 * height) & (down < 0.4 * height)
    letters = np.flatnonzero(((down > 0.5 * height) & (area > 0.06 * height**2)) | is_dash)
    bands = np.zeros_like(ink)
    for i in letters:
        half = max(1, round(0.15 * np.clip(down[i], height, 1.3 * height)))
        # Letters of two lines that touch would join those lines, so the band of a tall one is kept to its middle.
        bands[max(y[i] + down[i] // 2 - half, 0) : y[i] + down[i] // 2 + half + 1, x[i] : x[i] + across[i]] = 1
    labels = cv2.connectedComponents(smoothed(bands, height, 0))[1][y[letters] + down[letters] // 2, x[letters]]
    order = np.argsort(labels, kind="stable")
    runs = np.split(letters[order], np.flatnonzero(np.diff(labels[order])) + 1) if len(letters) else []
    (bases, sizes, counts), is_even = np.zeros((3, len(runs))), np.zeros(len(runs), bool)
    for n, run in enumerate(runs):
        if len(solid := run[~is_dash[run]]):
            bases[n], counts[n] = np.median(y[solid] + down[solid]), len(solid)
            low, high = np.percentile(bases[n] - y[solid], [40, 90])
            sizes[n], is_even[n] = high / _ASCENDER, high < 1.25 * low
        else:
            bases[n] = y[run].mean() + 0.4 * height
    usual = np.percentile(sizes, 50, weights=counts, method="inverted_cdf") if counts.any() else _EM * height
    sizes = np.where(
        is_even & (sizes < 0.8 * usual), np.minimum(1.5 * sizes, usual), sizes
    )  # no letter has an ascender
    # A short run may have no tall letter, and then says little of its size.
    sizes = np.where((counts < 10) & (sizes < 1.15 * usual), usual, np.maximum(sizes, 0.5 * usual))
    return [
        Word(Box(float(x[run].min()), base - 0.75 * size, float((x + across)[run].max()), base + 0.22 * size), "", size)
        for run, base, size in zip(runs, bases.tolist(), sizes.tolist())
    ]


def _is_dirt(region: Region, height: float) -> bool:
    return region.box.width < 0.45 * height


def _with_text(regions: Sequence[Region], read: list[tuple[Box, str]], scale: float) -> list[Region]:
    """Each word that was read goes to the line that it overlaps most. Sizes go into the input's own units."""
    lines = [line for region in regions for line in region.lines]
    held: list[list[tuple[Box, str]]] = [[] for _ in lines]
    if lines and read:
        shared = shared_areas(as_rows(box for box, _ in read), as_rows(line.box for line in lines))
        for word, row in zip(read, shared):
            if row.any():
                held[row.argmax()].append(word)

    def filled(line: Line, own: list[tuple[Box, str]]) -> Line:
        size = round(float(np.median([word.size for word in line.words])) / scale, 2)
        words = [Word(box, text, size) for box, text in own] or [word._replace(size=size) for word in line.words]
        return Line(line.box, " ".join(text for _, text in own), words)

    made = map(filled, lines, held)
    updated = [[next(made) for _ in region.lines] for region in regions]
    return [
        replace(
            r, lines=own, text=("\n".join if r.type == "table" else joined_text)([line.text for line in own]).strip()
        )
        for r, own in zip(regions, updated)
    ]
