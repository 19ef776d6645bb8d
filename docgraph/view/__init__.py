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
from docgraph.retrieval.assemblies.results import Assemblies, Assembly
from docgraph.retrieval.connections.connections import Connections
from docgraph.retrieval.connections.graph import ConnectionGraph
from docgraph.retrieval.counting.counts import Counts
from docgraph.retrieval.hits import Hits
from docgraph.retrieval.maps.map import Map
from docgraph.retrieval.spot import Spots
from docgraph.retrieval.visual.shapes import ShapeClasses
from docgraph.retrieval.visual.symbols import Symbol, Symbols
from docgraph.view import galleries, graphs, hits, maps, pages, patterns
from docgraph.view.assemblies import draw_assemblies, draw_assembly
from docgraph.view.confusion import draw_confusion
from docgraph.view.connections import draw_connection_graph, draw_connections
from docgraph.view.counts.plot import draw_counts
from docgraph.view.counts.sheets import save_marked_sheets as save_marked_sheets
from docgraph.view.map_page import map_page
from docgraph.view.style import FIGURE_LABEL

_DRAW_BY_TYPE: dict[type, Callable[..., None]] = {
    ConnectionGraph: draw_connection_graph,  # before Graph, which it is too
    Connections: draw_connections,
    Graph: graphs.draw_graph,
    Pattern: patterns.draw_pattern,
    MinedPattern: patterns.draw_mined_pattern,
    MinedPatterns: patterns.draw_mined_patterns,
    Hits: hits.draw_hits,
    Spots: galleries.draw_spots,
    Counts: draw_counts,
    Assembly: draw_assembly,
    Assemblies: draw_assemblies,
    Symbol: galleries.draw_symbol,
    Symbols: galleries.draw_symbols,
    ShapeClasses: galleries.draw_shapes,
    Map: maps.draw_map,
    Evaluation: draw_confusion,
    Page: pages.draw_page,
    Document: pages.draw_document,
}
_IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
_HTML_SUFFIXES = (".html", ".htm")
_NOTEBOOK_DPI = 100
_FILE_DPI = 130


def plot(thing: Any, ax: Axes | None = None, **options: Any) -> Axes:
    """Draw a result on `ax`, or on a new figure.

    This is the back end of each result's `plot` method, which lists the `options`, their defaults and their meaning.
    """
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(label=FIGURE_LABEL, layout="constrained")
    ax.set_axis_off()
    draw = next(function for kind, function in _DRAW_BY_TYPE.items() if isinstance(thing, kind))
    draw(thing, ax, **options)
    return ax


def to_png(thing: Any) -> bytes:
    """Draw a result as a notebook shows it."""
    buffer = io.BytesIO()
    _draw_off_screen(thing).savefig(buffer, format="png", dpi=_NOTEBOOK_DPI)
    return buffer.getvalue()


def save(thing: Any, path: PathLike, *, force: bool = False, **options: Any) -> None:
    """Write a result's plot as PNG, SVG or PDF. The `options` are those of its `plot` method."""
    if Path(path).suffix.lower() not in _IMAGE_SUFFIXES:
        raise UsageError(f"{path}: the name of an image file must end in {', '.join(_IMAGE_SUFFIXES)}")
    with output(path, force=force) as draft:
        _draw_off_screen(thing, **options).savefig(draft, dpi=_FILE_DPI)


def save_map(made: Map, path: PathLike, thumbnails: bool, *, force: bool = False) -> None:
    """Write a map as a self-contained web page or as an image, as the file's suffix says."""
    if Path(path).suffix.lower() in _HTML_SUFFIXES:
        write_text(path, map_page(made, thumbnails), force=force)
    else:
        save(made, path, force=force, thumbnails=thumbnails)


def _draw_off_screen(thing: Any, **options: Any) -> Figure:
    """Avoid pyplot, which would keep the figure alive and may need a screen."""
    figure = Figure(layout="constrained")
    figure.set_label(FIGURE_LABEL)
    thing.plot(figure.subplots(), **options)
    return figure
