"""Maps as pictures and as pages."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.offsetbox import AnnotationBbox, OffsetImage
from PIL import Image

from docgraph.core.errors import UsageError
from docgraph.retrieval.maps.map import Map
from docgraph.view.front_end import data_address, page
from docgraph.view.style import colour, literal, resize

_LEGEND = 18  # groups, which is all the colours that there are
_MAILED = 3000  # thumbnails in a file, so that it stays small enough to mail
_GRID = 16  # thumbnails across


def _groups(made: Map) -> tuple[list[str], np.ndarray]:
    names, numbers = np.unique([str(group) for group in made.groups], return_inverse=True)
    return names.tolist(), numbers


def _unit_square(points: np.ndarray) -> np.ndarray:
    return (points - (points.min(0) + points.max(0)) / 2) / (np.ptp(points, axis=0).max() or 1) + 0.5


def _uncrowded(places: np.ndarray) -> list[int]:
    """As many items as can show a thumbnail without hiding another's."""
    shown: list[int] = []
    for i in np.random.default_rng(0).permutation(len(places)).tolist():
        if not shown or np.abs(places[shown] - places[i]).max(1).min() > 1 / _GRID:
            shown.append(i)
    return shown


def _thumbnail(made: Map, item: int, side: int) -> Image.Image:
    if made.index is None or made.documents[item].key:
        raise UsageError("only a map of pages has thumbnails")
    picture = made.index.thumbnail(made.documents[item])
    picture.thumbnail((side, side))
    return picture


def draw_map(made: Map, ax: Axes, *, thumbnails: bool = False) -> None:
    resize(ax, *((12, 10) if thumbnails else (8, 6.5)))
    places, (names, numbers) = _unit_square(made.points), _groups(made)
    dots = [
        ax.scatter(places[numbers == n, 0], places[numbers == n, 1], s=22, color=colour(n), alpha=0.8, linewidths=0)
        for n in range(len(names))
    ]
    if any(names):
        labels = [f"{literal(name) or 'none'} ({np.sum(numbers == n)})" for n, name in enumerate(names)]
        ax.legend(dots[:_LEGEND], labels[:_LEGEND], fontsize=9, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    for item in _uncrowded(places) if thumbnails else []:
        side = ax.figure.figure.get_figheight() * 72 / _GRID * 0.8
        picture = OffsetImage(np.asarray(_thumbnail(made, item, 128).convert("RGB")), zoom=side / 128)
        ax.add_artist(
            AnnotationBbox(picture, places[item], pad=0.05, bboxprops={"ec": colour(numbers[item]), "lw": 1.2})
        )
    ax.set(xlim=(-0.05, 1.05), ylim=(-0.05, 1.05), aspect="equal")
    ax.set_title(f"{len(places)} items, stress {made.stress:.2f}", fontsize=9)


def map_data(made: Map, thumbnails: bool) -> dict[str, Any]:
    """What the front end's map needs. Its y runs down."""
    places, is_pictured = _unit_square(made.points * [1, -1]), bool(made.documents) and not made.documents[0].key
    return {
        **{"points": places.round(5).tolist(), "names": list(map(str, made.names)), "stress": made.stress},
        **{"pictured": is_pictured, "thumbnails": thumbnails and is_pictured},
    }


def map_page(made: Map, thumbnails: bool) -> str:
    """One file that loads nothing."""
    start = map_data(made, thumbnails) | {
        "title": "Map",
        "still": True,
        "colourings": {"group": [*map(str, made.groups)]},
    }
    items = range(0, len(made.names), len(made.names) // _MAILED + 1) if start["pictured"] else ()
    return page({"start": start, "pictures": {item: data_address(_thumbnail(made, item, 200), 200) for item in items}})
