"""Error-tolerant matching of one symbol's strokes on a sheet, verified by geometry."""

from dataclasses import astuple, dataclass, field

import cv2
import numpy as np

from docgraph.core.native import native
from docgraph.core.sketch import Sketch

HIT = np.dtype([("score", "f4"), ("box", "f4", 4), ("pose", "f4", 7), ("flaws", "f4", 9)])


@dataclass(frozen=True)
class FlawWeights:
    """A hit's score is exp(-sum(weight * flaw)). Each flaw is a share, so scores compare across symbols."""

    missing: float = 1.1  # of the symbol's strokes, not on the sheet
    missing_part: float = 0.15  # the same, in the worst twelfth of the symbol
    extra: float = 0.8  # of the sheet's strokes inside the symbol's hull, not in the symbol
    fill: float = 1.0  # of its filled area that is blank, or of its blank area that is filled
    clutter: float = 0.5  # strokes just outside it, which suggest that it is part of something else
    lettering: float = 0.15  # of its strokes, that fall on lettering
    stretch: float = 0.3
    small: float = 0.2  # anything fits where it is only a few line widths across
    slant: float = 0.08  # a turn that is no multiple of a right angle


@dataclass(frozen=True)
class SpotSettings:
    tolerance: float = 0.07  # how far a stroke may stray, as a share of the symbol's radius
    scale_range: float = 3.0  # by this factor either way, in the input's pixels or in line widths
    anchor_pairs: int = 20
    anchor_faces: int = 2
    misses: int = 2  # of the first sample points, before a guess is dropped
    few_strokes: int = 8
    good_enough: float = 0.93  # a place with this score is not tried again at another angle
    letter_weight: float = 0.35  # of lettering inside a symbol, which often differs between copies
    weights: FlawWeights = field(default_factory=FlawWeights)


SPOT = SpotSettings()
_SHEET_NEIGHBOURS, _SYMBOL_NEIGHBOURS = 14, 8  # a sheet has other joints between a symbol's own
_PORTRAIT_SIDE = 8
_NO_SEEDS = np.zeros((0, 5), np.float32)


def _lines(sketch: Sketch, neighbours: int) -> "native.Lines":
    strokes = sketch.points, sketch.tangents, sketch.offsets, sketch.ends, sketch.joints
    return native.Lines(sketch.ink, *strokes, sketch.lettering.view(np.uint8), neighbours)


class Sheet:
    """A sketch made ready for any number of symbols. `faces` has a row of x, y and radius for each."""

    def __init__(self, sketch: Sketch, faces: np.ndarray) -> None:
        self.scale, self.n_joints = sketch.scale, len(sketch.joints)
        self.native = native.Sheet(_lines(sketch, _SHEET_NEIGHBOURS), faces[:, :2], faces[:, 2])


class Template:
    """One example of a symbol. Its sketch has a blank margin, in which a hit's surroundings are judged."""

    def __init__(self, sketch: Sketch, faces: np.ndarray, settings: SpotSettings = SPOT) -> None:
        self.sketch, self.settings = sketch, settings
        ink = sketch.ink
        hull = cv2.convexHull(cv2.findNonZero(ink)).reshape(-1, 2)
        radius = float(np.hypot(*np.ptp(hull, axis=0))) / 2
        inside = cv2.fillConvexPoly(np.zeros_like(ink), hull, 1)
        from_hull, from_ink, depth = (
            cv2.distanceTransform(mask, cv2.DIST_L2, 3) for mask in (1 - inside, 1 - ink, ink)
        )
        solid = depth > max(1.1 * sketch.line_width, 0.08 * radius)
        zones = (from_hull < 0.35 * radius).astype(np.uint8) + (from_hull < 0.04 * radius + 1)
        zones[(cv2.dilate(solid.view(np.uint8), np.ones((7, 7), np.uint8)) & ink) > 0] = 3
        blank = (inside > 0) & (from_ink > max(0.6 * sketch.line_width, 0.06 * radius))
        enclosed = blank & (cv2.floodFill(ink.copy(), None, (0, 0), 1)[1] == 0)
        blank = enclosed if enclosed.sum() > 0.25 * blank.sum() else blank
        faces = faces[np.argsort(-faces[:, 2])[: settings.anchor_faces]]
        self.native = native.Symbol(
            _lines(sketch, _SYMBOL_NEIGHBOURS),
            zones,
            hull + 0.5,
            _some_pixels(solid),
            _some_pixels(blank),
            faces[:, :2],
            faces[:, 2],
            settings.letter_weight,
            settings.tolerance,
            settings.anchor_pairs,
        )
        self._weights = np.array(astuple(settings.weights), np.float32)

    def find(
        self, sheet: Sheet, least_score: float, scales: tuple[float, float] | None = None, seeds: np.ndarray = _NO_SEEDS
    ) -> np.ndarray:
        """Records of type `HIT`, best first, in the sheet's working pixels.

        With `seeds`, only those are tried. Each is x and y in the example, x and y on the sheet, and a scale.
        """
        same_size, spread = sheet.scale / self.sketch.scale, self.settings.scale_range
        scales = scales or (min(same_size, 1) / spread, min(max(same_size, 1) * spread, 1000))
        # A symbol of few strokes fits too many places to be allowed as many misses.
        misses = self.settings.misses - (len(self.sketch.ends) < self.settings.few_strokes)
        rows = self.native.find(
            sheet.native, self._weights, *scales, least_score, self.settings.good_enough, misses, seeds
        )
        return rows.reshape(-1).view(HIT)

    def portraits(self, sheet: Sheet, hits: np.ndarray) -> np.ndarray:
        """A unit vector for what each hit looks like, once turned and scaled back onto the example."""
        lengths = np.sqrt(self.native.portraits(sheet.native, hits["pose"], _PORTRAIT_SIDE))
        return lengths / np.maximum(np.linalg.norm(lengths, axis=1, keepdims=True), 1e-9)


def _some_pixels(mask: np.ndarray, most: int = 64) -> np.ndarray:
    pixels = np.argwhere(mask)[:, ::-1] + 0.5
    return np.random.default_rng(0).permutation(pixels)[:most]
