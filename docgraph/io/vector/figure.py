"""Expanded paths, text and images in some space of their own, to be placed in another and at last on a page."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from docgraph.core.box import as_rows
from docgraph.core.linework import Label
from docgraph.core.runs import offsets_of
from docgraph.io.vector.clips import Region, are_shown, common_region, transformed_region, unclipped_parts
from docgraph.io.vector.lines import PAINT, Paint
from docgraph.io.vector.matrices import bounds, corners, magnification, transformed
from docgraph.io.vector.page import PaintedPaths, Picture, VectorPage, damaged_paths, to_linework
from docgraph.io.vector.words import Letters, join_words


class Figure(NamedTuple):
    """A path, text or picture with clip number 0 is not clipped, and one with number n is clipped by `clips[n - 1]`."""

    points: np.ndarray = np.zeros((0, 2))
    verbs: np.ndarray = np.zeros(0, np.int8)
    lengths: np.ndarray = np.zeros(0, np.int64)
    paint: np.ndarray = np.zeros(0, PAINT)
    blocks: np.ndarray = np.zeros((0, 3), np.int64)  # as in linework, but counted in paths
    texts: Sequence[tuple[Letters, int]] = ()
    pictures: Sequence[tuple[Picture, int]] = ()
    clips: Sequence[Region] = ()


def figure_of_paths(
    points: np.ndarray, verbs: np.ndarray, lengths: np.ndarray, matrices: np.ndarray, paints: Sequence[Paint]
) -> Figure:
    """Each path has its own matrix and paint."""
    paint = np.array([(*paint, 0) for paint in paints], PAINT)
    paint["pen_width"] *= np.where(paint["is_pen_fixed"], 1, magnification(matrices))
    return Figure(transformed(points, np.repeat(matrices[:, :2], lengths, axis=0)), verbs, lengths, paint)


def placed(figure: Figure, matrix: np.ndarray, clip: Region | None = None, definition: int | None = None) -> Figure:
    """Clip a figure in its own space, and map it. With a `definition`, the result is a copy of that block."""
    if clip is not None and not _is_within(figure, clip):
        figure = _renumber_clips(figure, np.arange(len(figure.clips) + 1) + 1)
        figure = figure._replace(clips=[clip, *(common_region(clip, inner) for inner in figure.clips)])
    paint = figure.paint.copy()
    paint["pen_width"][~paint["is_pen_fixed"]] *= magnification(matrix)
    blocks = figure.blocks
    if definition is not None:
        blocks = np.concatenate([[[0, len(paint), definition]], blocks])
    return figure._replace(
        points=transformed(figure.points, matrix),
        paint=paint,
        blocks=blocks,
        texts=[(letters.mapped(matrix), number) for letters, number in figure.texts],
        pictures=[(picture._replace(matrix=matrix @ picture.matrix), number) for picture, number in figure.pictures],
        clips=[transformed_region(region, matrix) for region in figure.clips],
    )


def _is_within(figure: Figure, clip: Region) -> bool:
    """Most clips cut nothing, and a region for each copy of a symbol would be slow."""
    if figure.texts or figure.pictures or not np.isfinite(figure.points).all():
        return False
    return not len(figure.points) or clip.covers(shapely.box(*bounds(figure.points)))


def _renumber_clips(figure: Figure, numbers: np.ndarray) -> Figure:
    paint = figure.paint.copy()
    paint["clip"] = numbers[paint["clip"]]
    return figure._replace(
        paint=paint,
        texts=[(letters, numbers[number]) for letters, number in figure.texts],
        pictures=[(picture, numbers[number]) for picture, number in figure.pictures],
    )


def combined(figures: Sequence[Figure]) -> Figure:
    """Draw several figures one after another."""
    parts = [Figure()]
    clips: list[Region] = []
    path_count = 0
    for figure in figures:
        if figure.clips:
            figure = _renumber_clips(figure, np.append(0, np.arange(len(figure.clips)) + len(clips) + 1))
            clips += figure.clips
        parts.append(figure._replace(blocks=figure.blocks + (path_count, path_count, 0)))
        path_count += len(figure.paint)
    return Figure(
        points=np.concatenate([part.points for part in parts]),
        verbs=np.concatenate([part.verbs for part in parts]),
        lengths=np.concatenate([part.lengths for part in parts]),
        # NumPy would compare the fields of every part's type.
        paint=np.frombuffer(b"".join(part.paint.tobytes() for part in parts), PAINT),
        blocks=np.concatenate([part.blocks for part in parts]),
        texts=[text for part in parts for text in part.texts],
        pictures=[picture for part in parts for picture in part.pictures],
        clips=clips,
    )


def extent(figure: Figure) -> np.ndarray | None:
    """Find a box around all that the clips may leave of a figure, or None if that is nothing."""
    point_clips = np.repeat(figure.paint["clip"], figure.lengths)
    outlines: list[tuple[np.ndarray, np.ndarray | int]] = [(figure.points, point_clips)]
    outlines += [(letters.corners(), number) for letters, number in figure.texts]
    outlines += [(picture.corners(), number) for picture, number in figure.pictures]
    points = np.concatenate([points for points, _ in outlines])
    numbers = np.concatenate([np.broadcast_to(number, len(points)) for points, number in outlines])
    clip_boxes = np.vstack([[-np.inf, -np.inf, np.inf, np.inf], as_rows(clip.bounds for clip in figure.clips)])
    points = points.clip(clip_boxes[numbers, :2], clip_boxes[numbers, 2:])
    points = points[np.isfinite(points).all(axis=1)]
    return bounds(points) if len(points) else None


def to_page(figure: Figure, size: tuple[float, float], undrawn: Counter[str]) -> VectorPage:
    """Finish a figure that is in page units."""
    sheet = shapely.Polygon(corners(np.array([0, 0, *size])))
    clips = [sheet, *(common_region(sheet, clip) for clip in figure.clips)]
    paths = PaintedPaths(figure.points, figure.verbs, offsets_of(figure.lengths), figure.paint)
    linework = to_linework(size, paths, clips, figure.blocks, _labels(figure, clips))

    boxes = as_rows(bounds(picture.corners()) for picture, _ in figure.pictures)
    is_shown, boxes = unclipped_parts(boxes, np.array([number for _, number in figure.pictures], int), clips)
    pictures = [picture for picture, _ in compress(figure.pictures, is_shown)]
    pixel_counts = np.array([picture.pixel_count for picture in pictures])
    return VectorPage(linework, boxes, pixel_counts, undrawn + damaged_paths(paths), pictures)


def _labels(figure: Figure, clips: Sequence[Region]) -> list[Label]:
    if not figure.texts:
        return []
    texts, clip_numbers = zip(*figure.texts)
    text_of = np.repeat(np.arange(len(texts)), [len(letters.text) for letters in texts])
    letters = Letters(
        "".join(letters.text for letters in texts),
        np.concatenate([letters.origins for letters in texts]),
        np.concatenate([letters.advances for letters in texts]),
        np.concatenate([letters.ups for letters in texts]),
        runs=text_of,
    )
    labels, firsts = join_words(letters)
    boxes = as_rows(label.box for label in labels)
    return list(compress(labels, are_shown(boxes, np.array(clip_numbers)[text_of[firsts]], clips)))
