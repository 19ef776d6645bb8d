"""Turn a scan upright and level, and take boxes to and from the page as it was given."""

from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.build.layout.scans.preprocess import estimate_skew, spread_factor, text_height
from docgraph.core.box import Box, as_rows, box_factors, centres, levelled
from docgraph.io.drawings.raster import Raster


@dataclass(frozen=True)
class Pose:
    """How a page lies in its input. The level page has square units, each as long as one across the input."""

    turn: int  # quarters counter-clockwise
    tilt: float  # and further degrees
    given_size: tuple[float, float]  # in the input's own units
    aspect: float  # a unit down the input over one across it

    @property
    def skew(self) -> float:
        """The whole angle in degrees counter-clockwise, above -180 and up to 180."""
        return round(180 - (180 - 90 * self.turn - self.tilt) % 360, 2)

    @property
    def size(self) -> tuple[float, float]:
        """The level page's width and height."""
        width, height = self.given_size
        return (height * self.aspect, width) if self.turn % 2 else (width, height * self.aspect)

    def as_given(self, box: Box) -> Box:
        """Return the box in the input that holds a box of the level page."""
        corners = np.array([[x, y, 1] for x in (box.x0, box.x1) for y in (box.y0, box.y1)]) @ self._tilting(1).T
        around = np.append(corners.min(0), corners.max(0))
        given = levelled(around[None], -self.turn, self.size[::-1])[0] / box_factors(1, self.aspect)
        return Box(*given.clip(0, self.given_size * 2).tolist())

    def as_level(self, box: Box) -> Box:
        """Move a box of the input onto the level page. It keeps its size."""
        width, height = self.given_size
        upright = levelled(as_rows([box]) * box_factors(1, self.aspect), self.turn, (height * self.aspect, width))[0]
        centre = centres(upright)
        shift = self._tilting(-1) @ np.append(centre, 1) - centre
        return Box(*(upright + np.tile(shift, 2)).tolist())

    def _tilting(self, sign: int) -> np.ndarray:
        width, height = self.size
        return cv2.getRotationMatrix2D((width / 2, height / 2), sign * self.tilt, 1)


@dataclass(frozen=True, eq=False)
class LevelScan:
    """A scan turned level, on a canvas that has grown to hold its corners. Lengths are in the canvas's pixels."""

    dark: np.ndarray
    ink: np.ndarray
    pose: Pose
    scale: float  # pixels in a unit of the level page
    margins: tuple[float, ...]  # the canvas's gain on the left and at the top, as x, y, x, y
    text_height: float
    spread: float

    def levelled(self, grey: np.ndarray) -> np.ndarray:
        """Turn the raster's own grey pixels onto the canvas."""
        upright = np.ascontiguousarray(np.rot90(grey, -self.pose.turn))
        return _turned_image(upright, -self.pose.tilt, cv2.BORDER_REPLICATE) if self.pose.tilt else upright

    def on_page(self, box: Box) -> Box:
        """Take a box from the canvas to the level page."""
        return Box(*((corner - margin) / self.scale for corner, margin in zip(box, self.margins)))

    def on_canvas(self, box: Box) -> Box:
        """Take a box from the input to the canvas."""
        return Box(*(corner * self.scale + margin for corner, margin in zip(self.pose.as_level(box), self.margins)))


def level_scan(raster: Raster, dark: np.ndarray, ink: np.ndarray, turn: int) -> LevelScan:
    """Undo the turn of a binarised raster, and then the skew that is left."""
    dark = np.ascontiguousarray(np.rot90(dark, -turn))
    ink = np.ascontiguousarray(np.rot90(ink, -turn))
    upright_shape = ink.shape
    tilt = estimate_skew(ink)
    if tilt:
        dark = _turned_image(dark, -tilt)
        ink = (_turned_image(ink * np.uint8(255), -tilt) > 127).view(np.uint8)
    growth = np.subtract(ink.shape, upright_shape)[::-1]
    pose = Pose(turn, tilt, raster.size, raster.aspect)
    margins = tuple(np.tile(growth / 2, 2).tolist())
    return LevelScan(dark, ink, pose, raster.scale, margins, text_height(ink), spread_factor(ink))


def _turned_image(image: np.ndarray, degrees: float, border: int = cv2.BORDER_CONSTANT) -> np.ndarray:
    size = np.array(image.shape[::-1])
    matrix = cv2.getRotationMatrix2D((size / 2).tolist(), degrees, 1)
    grown_size = np.ceil(np.abs(matrix[:, :2]) @ size).astype(int)
    matrix[:, 2] += (grown_size - size) / 2
    return cv2.warpAffine(image, matrix, grown_size.tolist(), borderMode=border)
