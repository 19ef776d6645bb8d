"""Discovered symbols have boxes but no poses, so each copy's is found here."""

import numpy as np

from docgraph.core.box import centres, diagonals
from docgraph.core.sketch import Sketch
from docgraph.symbols.nets.footprints import Footprint
from docgraph.symbols.verdict import poses as affine
from docgraph.symbols.verdict.page import look_up
from docgraph.symbols.verdict.poses import QUARTER_TURNS


def fit_pose(footprint: Footprint, own_box: np.ndarray, box: np.ndarray, sketch: Sketch) -> np.ndarray:
    """Lay `own_box` of the footprint on `box` of the page, by the quarter turn that puts the most of it on ink."""
    turns = QUARTER_TURNS * diagonals(box) / diagonals(own_box)
    poses = affine.placed(turns, centres(own_box), np.tile(centres(box), (len(turns), 1)))
    return poses[look_up(sketch.ink, affine.moved(footprint.landmarks, poses)).sum(1).argmax()]
