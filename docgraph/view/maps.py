"""A map as a scatter plot."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.offsetbox import AnnotationBbox, OffsetImage
from PIL import Image

from docgraph.core.errors import UsageError
from docgraph.retrieval.maps.map import Map
from docgraph.view.style import PALETTE, colour, plain_label, resize

_FIGURE_INCHES = (8, 6.5)
_FIGURE_INCHES_WITH_THUMBNAILS = (12, 10)
_AXIS_LIMITS = (-0.05, 1.05)  # the unit square and a margin
_THUMBNAILS_ACROSS = 16
_THUMBNAIL_PIXELS = 128
_THUMBNAIL_FILL = 0.8  # the share of its room that a thumbnail takes
_POINTS_PER_INCH = 72


def draw_map(document_map: Map, ax: Axes, *, thumbnails: bool) -> None:
    width, height = _FIGURE_INCHES_WITH_THUMBNAILS if thumbnails else _FIGURE_INCHES
    resize(ax, width, height)
    positions = fit_unit_square(document_map.points)
    group_names, group_numbers = np.unique([str(group) for group in document_map.groups], return_inverse=True)
    _draw_groups(ax, positions, group_names.tolist(), group_numbers)
    if thumbnails:
        _draw_thumbnails(ax, document_map, positions, group_numbers)
    ax.set(xlim=_AXIS_LIMITS, ylim=_AXIS_LIMITS, aspect="equal")
    ax.set_title(f"{len(positions)} items, stress {document_map.stress:.2f}", fontsize=9)


def fit_unit_square(points: np.ndarray) -> np.ndarray:
    """Centre the points in the unit square. Both axes are scaled alike, so distances keep their proportions."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    extent = np.ptp(points, axis=0).max() or 1
    return (points - centre) / extent + 0.5


def item_thumbnail(document_map: Map, item: int, max_side: int) -> Image.Image:
    if document_map.index is None or document_map.documents[item].key:
        raise UsageError("only a map of pages has thumbnails")
    image = document_map.index.thumbnail(document_map.documents[item])
    image.thumbnail((max_side, max_side))
    return image


def _draw_groups(ax: Axes, positions: np.ndarray, group_names: list[str], group_numbers: np.ndarray) -> None:
    handles = []
    labels = []
    for number, name in enumerate(group_names):
        x, y = positions[group_numbers == number].T
        handles.append(ax.scatter(x, y, s=22, color=colour(number), alpha=0.8, linewidths=0))
        labels.append(f"{plain_label(name) or 'none'} ({len(x)})")
    if any(group_names):
        listed = len(PALETTE)  # further groups repeat the colours
        ax.legend(handles[:listed], labels[:listed], fontsize=9, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _draw_thumbnails(ax: Axes, document_map: Map, positions: np.ndarray, group_numbers: np.ndarray) -> None:
    figure_points = ax.figure.figure.get_figheight() * _POINTS_PER_INCH
    side_points = figure_points / _THUMBNAILS_ACROSS * _THUMBNAIL_FILL
    for item in _uncrowded_items(positions):
        pixels = np.asarray(item_thumbnail(document_map, item, _THUMBNAIL_PIXELS).convert("RGB"))
        image = OffsetImage(pixels, zoom=side_points / _THUMBNAIL_PIXELS)
        frame = {"ec": colour(group_numbers[item]), "lw": 1.2}
        ax.add_artist(AnnotationBbox(image, positions[item], pad=0.05, bboxprops=frame))


def _uncrowded_items(positions: np.ndarray) -> list[int]:
    """Choose as many items as can show a thumbnail without hiding another's."""
    chosen: list[int] = []
    for item in np.random.default_rng(0).permutation(len(positions)).tolist():
        gaps = np.abs(positions[chosen] - positions[item]).max(axis=1)
        if (gaps > 1 / _THUMBNAILS_ACROSS).all():
            chosen.append(item)
    return chosen
