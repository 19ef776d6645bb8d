"""A very bold line, or one that is drawn as a filled strip, is traced by its two edges. A wire needs its middle."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.build.drawing.tracing.strokes import middle_lines
from docgraph.core.sketch import Sketch
from docgraph.symbols.nets.footprints import Part
from docgraph.symbols.nets.ink.depths import Depths
from docgraph.symbols.verdict import poses as affine
from docgraph.symbols.verdict.words import components_of


@dataclass(frozen=True)
class BandSettings:
    """A depth is a distance from the paper, so a line's is half its width."""

    bold: float = 1.0  # line widths: the least depth of a band
    boldest: float = 0.15  # part sizes: the greatest
    off_middle: float = 0.6  # of its depth: a band with no stroke so near its middle was traced by its edges
    length: float = 1  # part sizes: so much of such bands a page must have, to be traced again
    solid: float = 1.6  # line widths: the least depth of a short blob that keeps its outline


BANDS = BandSettings()


def with_bands_as_lines(sketch: Sketch, depths: Depths, parts: Sequence[Part], part_size: float) -> Sketch:
    """Trace the ink again, if such bands are wired to items. Filled shapes, such as a diode, keep their outlines."""
    middles = depths.peaks[depths.at(depths.peaks) < BANDS.boldest * part_size]
    if len(middles) < BANDS.length * part_size:
        return sketch
    strokes = KDTree(sketch.points, leafsize=64, balanced_tree=False, compact_nodes=False)  # quick to build
    component_of = components_of(sketch)[0][sketch.stroke_of]
    on_items = np.vstack([affine.moved(part.footprint.landmarks, part.pose) for part in parts])
    distances, nearest = strokes.query(middles)
    is_wired = np.isin(component_of[nearest], component_of[strokes.query(on_items)[1]])
    is_hollow = distances > BANDS.off_middle * depths.at(middles)
    if (is_wired & is_hollow).sum() < BANDS.length * part_size:
        return sketch

    points, offsets, ends, joints = middle_lines(_with_hollow_blobs(sketch, depths.image, part_size), sketch.line_width)
    nearest = strokes.query(points[(offsets[:-1] + offsets[1:]) // 2])[1]
    lettering = sketch.lettering[sketch.stroke_of[nearest]]
    return replace(
        sketch, points=points, offsets=offsets, ends=ends, joints=joints, lettering=lettering, is_exact=False
    )


def _with_hollow_blobs(sketch: Sketch, depths: np.ndarray, part_size: float) -> np.ndarray:
    is_deep = depths > BANDS.bold * sketch.line_width
    _, labels, statistics, _ = cv2.connectedComponentsWithStats(is_deep.view(np.uint8))
    is_blob = np.zeros(len(statistics), bool)
    is_blob[labels[depths > BANDS.solid * sketch.line_width + 0.5]] = True
    is_blob &= statistics[:, [cv2.CC_STAT_WIDTH, cv2.CC_STAT_HEIGHT]].max(1) < part_size
    return sketch.ink & ~is_blob[labels]
