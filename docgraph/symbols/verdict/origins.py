"""Find the place that a crop was cut from. A box there shows the symbol as drawn, with its size and its wires."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.symbols.spotting import Template
from docgraph.symbols.verdict import poses as affine
from docgraph.symbols.verdict.page import SearchedPage, look_up
from docgraph.symbols.verdict.pieces import depths_in


@dataclass(frozen=True)
class OriginSettings:
    """Lengths are in the crop's line widths. Looser bounds take a near twin for the crop's own place."""

    least_score: float = 0.45  # by the kernel
    hits: int = 40  # of each page, best first
    reach: float = 0.6  # strokes that lie nearer are the same
    reach_in_radii: float = 0.04  # if that is more
    rim: float = 1.5  # a crop cuts strokes short at its edge
    max_mismatch: float = 0.02  # a share of the crop's strokes
    max_stretch: float = 0.06  # a logarithm
    max_slant: float = 0.1  # the sine of twice the angle; a box cannot be turned
    edge_pixels: float = 1.5  # of the page, by which the edge of its ink is uncertain
    probe_step: int = 3  # every so many pixels of a filled or blank area are looked up on the page
    min_graphics: float = 0.3  # the share of the crop that lies on strokes, and not on a vector page's lettering


ORIGINS = OriginSettings()


class Origin(NamedTuple):
    """`pose` takes the crop's sketch to the page, on which `box` is the crop's extent, both in working pixels."""

    mismatch: float
    pose: np.ndarray
    box: np.ndarray


def find_origin(template: Template, extent: np.ndarray, page: SearchedPage) -> Origin | None:
    """Return the place that shows the same picture as the crop, whose sketch holds it within the box `extent`."""
    hits = template.find(page.sheet, ORIGINS.least_score)[: ORIGINS.hits]
    poses = affine.from_kernel(hits["pose"], template.centre)
    is_upright = np.abs(np.sin(2 * np.angle(affine.turns_of(poses)))) < ORIGINS.max_slant
    poses = poses[is_upright & (affine.stretches_of(poses) < ORIGINS.max_stretch)]
    boxes = affine.boxes_of(extent.reshape(2, 2), poses)
    origins = [Origin(_mismatch(template, extent, page, pose, box), pose, box) for pose, box in zip(poses, boxes)]
    best = min(origins, key=lambda origin: origin.mismatch, default=None)
    return best if best and best.mismatch < ORIGINS.max_mismatch else None


def _mismatch(template: Template, extent: np.ndarray, page: SearchedPage, pose: np.ndarray, box: np.ndarray) -> float:
    """Measure the strokes that only the crop has, and those that only the page has, as a share of the crop's."""
    crop = template.sketch
    scale = float(affine.scales_of(pose))
    radius = np.hypot(*np.ptp(crop.points, axis=0)) / 2
    reach = max(ORIGINS.reach * crop.line_width, ORIGINS.reach_in_radii * radius, 1 / scale)
    rim = ORIGINS.rim * crop.line_width
    inner = extent + np.array([rim, rim, -rim, -rim])

    places = affine.moved(crop.points, pose)
    distances = np.hypot(*page.nearest(places, reach * scale)[1].T) / scale
    is_found = (distances < reach) | page.is_ink(places)
    if is_found.mean() < ORIGINS.min_graphics:
        return 1
    is_lacking = ~is_found & (depths_in(inner, crop.points) > 0) & ~page.is_lettered(places)
    if is_lacking.sum() > ORIGINS.max_mismatch * is_found.sum():
        return 1

    on_page = page.sketch.points[depths_in(box, page.sketch.points) > 0]
    points = affine.moved(on_page, affine.inverted(pose))
    points = points[depths_in(inner, points) > 0]
    is_extra = (KDTree(crop.points).query(points)[0] > reach) & (look_up(crop.ink, points) == 0)

    # Strokes alone do not tell a filled shape from its outline.
    depths = cv2.distanceTransform(crop.ink, cv2.DIST_L2, 3) - cv2.distanceTransform(1 - crop.ink, cv2.DIST_L2, 3)
    is_clear_of_edges = np.abs(depths) > 2 * reach + ORIGINS.edge_pixels / scale
    pixels = np.argwhere(is_clear_of_edges)[:: ORIGINS.probe_step, ::-1] + 0.5
    pixels = pixels[depths_in(inner, pixels) > 0]
    wrong_pixels = (page.is_ink(affine.moved(pixels, pose)) != (look_up(depths, pixels) > 0)).sum()

    unlike = is_lacking.sum() + is_extra.sum() / scale + ORIGINS.probe_step * wrong_pixels / crop.line_width
    blur = np.minimum(distances / reach, 1)[is_found].mean()  # which decides between places that both fit
    return float(unlike / is_found.sum() + ORIGINS.max_mismatch / 2 * blur)
