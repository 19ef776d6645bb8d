"""Error-tolerant matching of one symbol's strokes on a sheet, verified by geometry.

Pairs of joints and centres of faces propose a pose. The kernel refines it, and scores it both ways: the example's
strokes must be on the sheet, and the sheet's strokes there must be in the example.
"""

from dataclasses import astuple, dataclass, field

import cv2
import numpy as np

from docgraph.build.drawing.shapes import find_faces
from docgraph.build.drawing.tracing.strokes import trace
from docgraph.core.native import native
from docgraph.core.sketch import Sketch
from docgraph.io.drawings.raster import Raster

# A pose is a turn with its scale, a stretch and a shift, as two numbers each, and then whether it is mirrored.
HIT = np.dtype([("score", "f4"), ("box", "f4", 4), ("pose", "f4", 7), ("flaws", "f4", 9)])

_FILLED_ZONE = 3  # the kernel's zones are 0 far from the symbol, 1 round it, 2 in its hull, and this
_FILL_MARGIN = 7  # working pixels: the side of the square by which a filled area's core is grown back
_NO_SEEDS = np.zeros((0, 5), np.float32)


@dataclass(frozen=True)
class FlawWeights:
    """A hit's score is exp(-sum(weight * flaw)). Each flaw is a share, so scores compare across symbols.

    The fields are in the order of the kernel's flaws.
    """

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
    """More anchors and misses, and a wider range of scales, find more damaged copies and take longer."""

    tolerance: float = 0.07  # how far a stroke may stray, as a share of the symbol's radius
    scale_range: float = 3.0  # by this factor either way, in the input's pixels or in line widths
    max_scale: float = 1000
    anchor_pairs: int = 20  # of the example's joints, which propose poses
    anchor_faces: int = 2  # its largest faces, which do too
    symbol_neighbours: int = 8  # the nearest joints that each of the example's is paired with
    sheet_neighbours: int = 14  # more, as a sheet has other joints between a symbol's own
    misses: int = 2  # of the first sample points, before a pose is dropped
    few_strokes: int = 8  # a symbol with fewer fits too many places, and is allowed one miss less
    good_enough: float = 0.93  # a place with this score is not tried again at another angle
    keeps_all_poses: bool = False  # every way in which the symbol can lie at a place, and not only the best
    letter_weight: float = 0.35  # of lettering inside a symbol, which often differs between copies
    weights: FlawWeights = field(default_factory=FlawWeights)


@dataclass(frozen=True)
class ExampleSettings:
    """How an example is divided into the areas in which a hit is judged. Radii are the example's."""

    min_points: int = 8  # on its strokes; with fewer it shows nothing to look for
    surroundings: float = 0.35  # radii from the hull, within which strokes are clutter
    hull_margin: float = 0.04  # radii from the hull, within which they are extra
    filled_line_widths: float = 1.1  # ink that lies deeper than this is a filled area
    filled_radii: float = 0.08  # if it also lies deeper than this
    blank_line_widths: float = 0.6  # paper that lies further from ink than this is blank
    blank_radii: float = 0.06  # if it also lies further than this
    enclosed_share: float = 0.25  # where more of the blank area is enclosed by ink, only that part counts
    probes: int = 64  # pixels of the filled area, and of the blank one, that are looked up on the sheet
    portrait_side: int = 8  # cells


SPOT = SpotSettings()
EXAMPLE = ExampleSettings()


class Sheet:
    """A sketch made ready for any number of symbols. `faces` has a row of x, y and radius for each face."""

    def __init__(self, sketch: Sketch, faces: np.ndarray) -> None:
        self.scale = sketch.scale
        self.n_joints = len(sketch.joints)
        self.native = native.Sheet(_lines(sketch, SPOT.sheet_neighbours), faces[:, :2], faces[:, 2])


class Template:
    """One example of a symbol. Its sketch has a blank margin, in which a hit's surroundings are judged."""

    def __init__(self, sketch: Sketch, faces: np.ndarray, settings: SpotSettings = SPOT) -> None:
        self.sketch = sketch
        self.settings = settings
        self._weights = np.array(astuple(settings.weights), np.float32)

        hull = cv2.convexHull(cv2.findNonZero(sketch.ink)).reshape(-1, 2)
        self.centre = (hull.min(0) + hull.max(0)) / 2 + 0.5  # which the kernel's poses turn about
        radius = float(np.hypot(*np.ptp(hull, axis=0))) / 2
        in_hull = cv2.fillConvexPoly(np.zeros_like(sketch.ink), hull, 1)
        is_filled = _filled_area(sketch, radius)
        largest_faces = faces[np.argsort(-faces[:, 2])[: settings.anchor_faces]]
        self.native = native.Symbol(
            _lines(sketch, settings.symbol_neighbours),
            _zones(sketch, in_hull, is_filled, radius),
            hull + 0.5,
            _probes(is_filled),
            _probes(_blank_area(sketch, in_hull, radius)),
            largest_faces[:, :2],
            largest_faces[:, 2],
            settings.letter_weight,
            settings.tolerance,
            settings.anchor_pairs,
        )

    def find(
        self, sheet: Sheet, least_score: float, scales: tuple[float, float] | None = None, seeds: np.ndarray = _NO_SEEDS
    ) -> np.ndarray:
        """Return records of type `HIT`, best first, in the sheet's working pixels.

        With `seeds`, only those are tried. Each is x and y in the example, x and y on the sheet, and a scale.
        """
        settings = self.settings
        smallest, largest = scales or self._usual_scales(sheet)
        misses = settings.misses
        if len(self.sketch.ends) < settings.few_strokes:
            misses -= 1
        rows = self.native.find(
            sheet.native,
            self._weights,
            smallest,
            largest,
            least_score,
            settings.good_enough,
            misses,
            seeds,
            settings.keeps_all_poses,
        )
        return rows.reshape(-1).view(HIT)

    def portraits(self, sheet: Sheet, hits: np.ndarray) -> np.ndarray:
        """Return a unit vector for what each hit looks like, once turned and scaled back onto the example."""
        cells = np.sqrt(self.native.portraits(sheet.native, hits["pose"], EXAMPLE.portrait_side))
        return cells / np.maximum(np.linalg.norm(cells, axis=1, keepdims=True), 1e-9)

    def _usual_scales(self, sheet: Sheet) -> tuple[float, float]:
        same_size = sheet.scale / self.sketch.scale  # in the input's units; a scale of 1 is the same in line widths
        smallest = min(same_size, 1) / self.settings.scale_range
        largest = max(same_size, 1) * self.settings.scale_range
        return smallest, min(largest, self.settings.max_scale)


def template_of(raster: Raster, settings: SpotSettings = SPOT) -> Template | None:
    """Trace a crop of one symbol. Return None where it shows no strokes."""
    tracing = trace(raster, is_crop=True)
    if len(tracing.sketch.points) < EXAMPLE.min_points:
        return None
    return Template(tracing.sketch, find_faces(tracing).faces(), settings)


def _lines(sketch: Sketch, neighbours: int) -> native.Lines:
    lettering = sketch.lettering.view(np.uint8)
    return native.Lines(
        sketch.ink, sketch.points, sketch.tangents, sketch.offsets, sketch.ends, sketch.joints, lettering, neighbours
    )


def _distance_to_zero(mask: np.ndarray) -> np.ndarray:
    return cv2.distanceTransform(mask, cv2.DIST_L2, 3)


def _filled_area(sketch: Sketch, radius: float) -> np.ndarray:
    depth = max(EXAMPLE.filled_line_widths * sketch.line_width, EXAMPLE.filled_radii * radius)
    return _distance_to_zero(sketch.ink) > depth


def _blank_area(sketch: Sketch, in_hull: np.ndarray, radius: float) -> np.ndarray:
    clearance = max(EXAMPLE.blank_line_widths * sketch.line_width, EXAMPLE.blank_radii * radius)
    is_blank = (in_hull > 0) & (_distance_to_zero(1 - sketch.ink) > clearance)
    flooded_from_outside = cv2.floodFill(sketch.ink.copy(), None, (0, 0), 1)[1]
    is_enclosed = is_blank & (flooded_from_outside == 0)
    return is_enclosed if is_enclosed.sum() > EXAMPLE.enclosed_share * is_blank.sum() else is_blank


def _zones(sketch: Sketch, in_hull: np.ndarray, is_filled: np.ndarray, radius: float) -> np.ndarray:
    from_hull = _distance_to_zero(1 - in_hull)
    zones = (from_hull < EXAMPLE.surroundings * radius).astype(np.uint8)
    zones += from_hull < EXAMPLE.hull_margin * radius + 1
    near_filled = cv2.dilate(is_filled.view(np.uint8), np.ones((_FILL_MARGIN, _FILL_MARGIN), np.uint8))
    zones[(near_filled & sketch.ink) > 0] = _FILLED_ZONE
    return zones


def _probes(mask: np.ndarray) -> np.ndarray:
    """Return the x and y of a few of the mask's pixels, the same ones on every call."""
    pixels = np.argwhere(mask)[:, ::-1] + 0.5
    return np.random.default_rng(0).permutation(pixels)[: EXAMPLE.probes]
