"""Read a few values of a scan again, each cut out alone and drawn in several ways, so that the readings can vote."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.build.drawing.tracing.darkness import darkness
from docgraph.build.layout.layout import Layout
from docgraph.build.layout.scans.ocr.cuts import BEST_WAY, Cut, Way, cut_line, drawn
from docgraph.build.layout.scans.ocr.engine import Ocr
from docgraph.build.layout.scans.ocr.rulings import without_rulings
from docgraph.build.layout.scans.ocr.voting import Reading, best_reading
from docgraph.build.layout.scans.orientation import confidence
from docgraph.core.box import Box
from docgraph.io.files import PathLike
from docgraph.io.programs import has_tesseract

__all__ = ["Reading", "best_reading", "read_close_up"]


@dataclass(frozen=True)
class CloseUpSettings:
    """The ways are those whose vote was most often right on till receipts and typewritten forms, best first."""

    ways: tuple[Way, ...] = (
        BEST_WAY,
        Way(stretch=1.15, margin=0.3, blur=0.03, black=0.7),
        Way(stretch=1.3, margin=0.45, gamma=0.7),
        Way(stretch=1.1, margin=0.22, blur=0.02, black=0.8, gamma=0.7),
        Way(stretch=1.35, margin=0.28, white=0.1),
    )
    surroundings: tuple[float, float] = (5, 1.5)  # heights of a box, across and down, in which its rulings show


CLOSE_UP = CloseUpSettings()


def read_close_up(layout: Layout, boxes: Sequence[Box], language: str, path: PathLike) -> list[list[Reading]]:
    """Return a reading of each box for each of the ways, from one run of Tesseract.

    A box holds words of one line, on the levelled `layout.page`. Its list is empty where it holds no ink, the page has
    no picture, or Tesseract is not installed. `path` names the file in an error.
    """
    if not boxes or layout.page.picture is None or not has_tesseract():
        return [[] for _ in boxes]
    dark = darkness(layout.page.picture())
    to_pixels = _to_pixels(layout, dark.shape)
    cuts = [_cut(dark, to_pixels, box) for box in boxes]
    pictures = [drawn(cut, way) for cut in cuts if cut for way in CLOSE_UP.ways]
    lines = Ocr(language, path).read_cut_lines(pictures)
    readings = (Reading(" ".join(word.text for word in words), confidence(words)) for words in lines)
    return [[next(readings) for _ in CLOSE_UP.ways] if cut else [] for cut in cuts]


def _to_pixels(layout: Layout, shape: tuple[int, ...]) -> np.ndarray:
    """Return the affine map from the levelled page to the pixels of its picture, as two rows."""
    page = layout.page
    # `restore` clips to the page as it was given, so it is sampled in the middle.
    step = min(page.width, page.height) / 8
    points = np.array([page.width, page.height]) / 2 + step * np.array([[0, 0], [1, 0], [0, 1]])
    given = np.array([layout.restore(Box(x, y, x, y))[:2] for x, y in points]) if layout.restore else points
    pixels = given * np.divide(shape[::-1], layout.given_size or (page.width, page.height))
    return np.linalg.solve(np.column_stack([points, np.ones(3)]), pixels).T


def _cut(dark: np.ndarray, to_pixels: np.ndarray, box: Box) -> Cut | None:
    """Level the surroundings of a box, in square pixels as fine as the picture's, and cut the box out of them."""
    scale = np.linalg.norm(to_pixels[:, :2], axis=0).max()
    size = np.array([box.width, box.height]) * scale
    if size.min() < 1:
        return None
    margins = np.multiply(CLOSE_UP.surroundings, size[1])
    linear = to_pixels[:, :2] / scale
    origin = to_pixels @ [box.x0, box.y0, 1] - linear @ margins
    matrix = np.column_stack([linear, origin + linear @ [0.5, 0.5] - 0.5])  # OpenCV counts from the pixels' centres
    shape = np.ceil(size + 2 * margins).astype(int).tolist()
    around = cv2.warpAffine(dark, matrix, shape, flags=cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP)
    return cut_line(without_rulings(around, size[1]), Box(*margins, *(margins + size)))
