"""A vector page as a reader hands it over, and its way to linework."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from docgraph.core.linework import Label, Linework
from docgraph.core.runs import offsets_of, owners
from docgraph.io.vector.clips import Region, clipped
from docgraph.io.vector.curves import flatten
from docgraph.io.vector.lines import OPACITY, PaintedLines, signed_areas
from docgraph.io.vector.matrices import corners, transformed


class PaintedPaths(NamedTuple):
    """Path i has the points and verbs from `offsets[i]` to `offsets[i + 1]`, and starts with a MOVE."""

    points: np.ndarray
    verbs: np.ndarray
    offsets: np.ndarray
    paint: np.ndarray  # for each path


class Picture(NamedTuple):
    """An embedded image file, and the matrix that places it as a unit square."""

    content: bytes
    pixel_count: int
    matrix: np.ndarray

    def corners(self) -> np.ndarray:
        return transformed(corners(np.array([0, 0, 1, 1])), self.matrix)


@dataclass(frozen=True)
class VectorPage:
    """What a page draws, in page units from the top left."""

    linework: Linework
    image_boxes: np.ndarray  # the visible part of each embedded image
    image_pixels: np.ndarray  # how many pixels each has
    undrawn: Counter[str] = field(default_factory=Counter)  # what could not be drawn, by kind
    pictures: Sequence[Picture] = ()  # the images themselves, except in a PDF, which PDFium renders


def damaged_paths(paths: PaintedPaths) -> Counter[str]:
    """Count the paths of which `to_linework` drops a line, since a point of it is not a number."""
    damaged = np.unique(owners(paths.offsets)[~np.isfinite(paths.points).all(axis=1)])
    return +Counter({"path with an impossible coordinate": len(damaged)})


def to_linework(
    size: tuple[float, float],
    paths: PaintedPaths,
    clips: Sequence[Region],
    blocks: np.ndarray,
    labels: Sequence[Label],
) -> Linework:
    """Flatten and clip paths that are in page units. `blocks` counts in paths, where the result counts in lines."""
    polylines = flatten(paths.points, paths.verbs)
    path = owners(paths.offsets)[polylines.sources]
    lines = PaintedLines(polylines.points, polylines.offsets, path, paths.paint[path])
    lines = _without_repeated_points(_close_fills(_visible(lines)))
    lines = clipped(lines, clips)

    line_ranges = np.searchsorted(lines.path, blocks[:, :2])
    has_lines = line_ranges[:, 1] > line_ranges[:, 0]
    return Linework(
        *size,
        points=lines.points.astype(np.float32),
        offsets=lines.offsets,
        path=_even_odd_paths(lines),
        pen_widths=np.where(lines.paint["stroke"][:, OPACITY] > 0, lines.paint["pen_width"], np.float32(0)),
        stroke_colours=lines.paint["stroke"].copy(),
        fill_colours=lines.paint["fill"].copy(),
        is_dashed=lines.paint["is_dashed"].copy(),
        blocks=np.column_stack([line_ranges, blocks[:, 2]])[has_lines].astype(np.int32),
        labels=labels,
    )


def _visible(lines: PaintedLines) -> PaintedLines:
    """Drop the lines that have no paint, or a point that is not a number."""
    is_visible = (lines.paint["stroke"][:, OPACITY] > 0) | (lines.paint["fill"][:, OPACITY] > 0)
    is_finite = np.isfinite(lines.points)
    if not is_finite.all():
        is_visible[owners(lines.offsets)[~is_finite.all(axis=1)]] = False
    return lines if is_visible.all() else lines.take(np.flatnonzero(is_visible))


def _close_fills(lines: PaintedLines) -> PaintedLines:
    """Close the open lines that are only filled. A stroke shows where its line is open, and so stays open."""
    first = lines.points[lines.offsets[:-1]]
    last = lines.points[lines.offsets[1:] - 1]
    needs_closing = (lines.paint["stroke"][:, OPACITY] == 0) & (first != last).any(axis=1)
    points = np.insert(lines.points, lines.offsets[1:][needs_closing], first[needs_closing], axis=0)
    return lines._replace(points=points, offsets=offsets_of(np.diff(lines.offsets) + needs_closing))


def _without_repeated_points(lines: PaintedLines) -> PaintedLines:
    """A dot, which is a line of no length, keeps two points."""
    if not len(lines.path):
        return lines
    starts = lines.offsets[:-1]
    is_kept = np.append(True, (lines.points[1:] != lines.points[:-1]).any(axis=1))
    is_kept[starts] = True
    lengths = np.add.reduceat(is_kept, starts, dtype=np.int64)
    is_kept[starts[lengths == 1] + 1] = True
    return lines._replace(points=lines.points[is_kept], offsets=offsets_of(np.maximum(lengths, 2)))


def _even_odd_paths(lines: PaintedLines) -> np.ndarray:
    """Number the paths so that the even-odd rule fills them as their own rule does.

    By the nonzero rule, outlines that all run the same way make no holes, so each becomes a path of its own.
    """
    starts_path = np.diff(lines.path, prepend=-1) != 0
    is_nonzero_fill = lines.paint["is_nonzero"] & (lines.paint["fill"][:, OPACITY] > 0)
    if (is_nonzero_fill & ~starts_path).any():
        areas = signed_areas(lines.points, lines.offsets)
        runs_both_ways = np.isin(lines.path, np.intersect1d(lines.path[areas > 0], lines.path[areas < 0]))
        starts_path |= is_nonzero_fill & ~runs_both_ways
    return (np.cumsum(starts_path) - 1).astype(np.int32)
