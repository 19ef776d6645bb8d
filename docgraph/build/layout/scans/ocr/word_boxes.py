"""Mend the boxes of Tesseract's words, which may end within a letter, or reach over a stain or into the next line."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from docgraph.build.layout.scans.ocr.cuts import pixels_in, runs_of, tightened
from docgraph.core.box import Box, as_rows
from docgraph.io.programs import RecognisedWord


@dataclass(frozen=True)
class WordBoxSettings:
    """Lengths are in the median height of a line's words."""

    tallest: float = 1.75  # a taller word has taken in ink of another line, or it is a drop capital
    boundary_reach: float = 0.8  # by which Tesseract may have missed the space between two words
    ink_level: int = 110  # of 255, on a page of even contrast


WORD_BOXES = WordBoxSettings()


def with_true_boxes(words: Sequence[RecognisedWord], dark: np.ndarray) -> list[RecognisedWord]:
    """Give words, which are in Tesseract's order, the boxes of their ink on a page of even contrast."""
    mended = []
    for line in _lines(words):
        boxes = _within_line(as_rows(word.box for word in line))
        _part_at_spaces(boxes, dark)
        mended += [word._replace(box=tightened(dark, Box(*box))) for word, box in zip(line, boxes.tolist())]
    return mended


def _lines(words: Sequence[RecognisedWord]) -> list[list[RecognisedWord]]:
    """Cut the words into runs that go from left to right at one height."""
    lines: list[list[RecognisedWord]] = []
    for word in words:
        if lines and _follows(lines[-1][-1].box, word.box):
            lines[-1].append(word)
        else:
            lines.append([word])
    return lines


def _follows(last: Box, box: Box) -> bool:
    shared = min(last.y1, box.y1) - max(last.y0, box.y0)
    return box.x0 > last.x0 and shared > min(last.height, box.height) / 2


def _within_line(boxes: np.ndarray) -> np.ndarray:
    """Cut the boxes of tall words down to the others. A box that is not wide may hold one large letter, and stays."""
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    usual = np.percentile(heights, 50, weights=widths + 1, method="inverted_cdf")
    is_tall = heights > WORD_BOXES.tallest * usual
    top = boxes[~is_tall, 1].min()
    bottom = boxes[~is_tall, 3].max()
    is_cut = is_tall & (widths > heights) & (boxes[:, 1] < bottom) & (boxes[:, 3] > top)
    boxes[is_cut, 1::2] = boxes[is_cut, 1::2].clip(top, bottom)
    return boxes


def _part_at_spaces(boxes: np.ndarray, dark: np.ndarray) -> None:
    """Move the ends of each two neighbours, in place, to the widest gap in the ink near them."""
    reach = WORD_BOXES.boundary_reach * np.median(boxes[:, 3] - boxes[:, 1])
    for left, right in pairwise(boxes):
        left[2] = min(left[2], right[0])
        if right[0] - left[2] > 2 * reach:
            continue
        start = round(max(left[2] - reach, (left[0] + left[2]) / 2))
        stop = min(right[0] + reach, (right[0] + right[2]) / 2)
        between = pixels_in(dark, Box(start, min(left[1], right[1]), stop, max(left[3], right[3])))
        starts, stops = runs_of(between.max(0, initial=0) < WORD_BOXES.ink_level)
        if len(starts):
            widest = np.argmax(stops - starts)
            left[2] = start + starts[widest]
            right[0] = start + stops[widest]
