"""Plots, notebook displays and pages. Each type's `plot` method ends up here."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from docgraph.core.document import Document, Page
from docgraph.core.errors import UsageError
from docgraph.core.graph import Graph
from docgraph.core.pattern import Pattern
from docgraph.io.files import PathLike
from docgraph.io.output import output, write_text
from docgraph.learn.evaluation import Evaluation
from docgraph.mine.results import MinedPattern, MinedPatterns
from docgraph.retrieval.hits import Hits
from docgraph.retrieval.maps.map import Map
from docgraph.retrieval.spot import Spots
from docgraph.retrieval.visual.shapes import ShapeClasses
from docgraph.retrieval.visual.symbols import Symbol, Symbols
from docgraph.view import galleries, graphs, maps, pages
from docgraph.view.confusion import draw_confusion

_PLOTS: dict[type, Callable[..., None]] = {
    Graph: graphs.draw_graph,
    Pattern: graphs.draw_pattern,
    MinedPattern: graphs.draw_mined,
    MinedPatterns: graphs.draw_all_mined,
    Hits: galleries.draw_hits,
    Spots: galleries.draw_spots,
    Symbol: galleries.draw_symbol,
    Symbols: galleries.draw_symbols,
    ShapeClasses: galleries.draw_shapes,
    Map: maps.draw_map,
    Evaluation: draw_confusion,
    Page: pages.draw_page,
    Document: pages.draw_document,
}
_PICTURES = (".png", ".svg", ".pdf")


def plot(thing: Any, ax: Axes | None = None, **options: Any) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(label="docgraph", layout="constrained")[1]
    ax.set_axis_off()
    next(draw for kind, draw in _PLOTS.items() if isinstance(thing, kind))(thing, ax, **options)
    return ax


def _figure(thing: Any, **options: Any) -> Figure:
    """Without pyplot, which would keep the figure and want a screen."""
    figure = Figure(layout="constrained")
    figure.set_label("docgraph")
    plot(thing, figure.subplots(), **options)
    return figure


def to_png(thing: Any) -> bytes:
    file = io.BytesIO()
    _figure(thing).savefig(file, format="png", dpi=100)
    return file.getvalue()


def save(thing: Any, path: PathLike, *, force: bool = False, **options: Any) -> None:
    if Path(path).suffix.lower() not in _PICTURES:
        raise UsageError(f"{path}: the name of a picture must end in {', '.join(_PICTURES)}")
    with output(path, force=force) as draft:
        _figure(thing, **options).savefig(draft, dpi=130)


def save_map(made: Map, path: PathLike, thumbnails: bool, *, force: bool = False) -> None:
    if Path(path).suffix.lower() in (".html", ".htm"):
        write_text(path, maps.map_page(made, thumbnails), force=force)
    else:
        save(made, path, force=force, thumbnails=thumbnails)
