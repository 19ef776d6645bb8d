"""Turn drawings into labelled graphs, with no index file."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, Literal, NamedTuple

import cv2
import numpy as np
from threadpoolctl import threadpool_limits

from docgraph.build.drawing.drawing import analyse, labelled_graph
from docgraph.build.drawing.relations import Neighbourhood
from docgraph.build.drawing.sampling import learn_vocabulary, sample_pages
from docgraph.build.drawing.shapes import Shapes
from docgraph.build.drawing.vocabulary import Vocabulary
from docgraph.core.errors import DocgraphError, UsageError, check_choice
from docgraph.core.graph import Graph
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.drawings.pages import read_drawings
from docgraph.io.drawings.raster import RASTER_SUFFIXES
from docgraph.io.files import Paths, as_paths, find_files
from docgraph.parallel.files import each_file
from docgraph.parallel.progress import Progress
from docgraph.parallel.threads import thread_map
from docgraph.parallel.workers import Workers

DrawingMethod = Literal["default", "paper"]


class _Labelling(NamedTuple):
    """All that it takes to give further drawings the same labels."""

    method: DrawingMethod
    neighbourhood: Neighbourhood
    vocabulary: Vocabulary


class DrawingGraphs(list[Graph]):
    """The list that `drawing_graphs` returns, with a `Graph` for each page.

    It remembers the vocabulary that labelled its graphs, so that it can be passed as `like=`.
    So does a slice of it, and so does a pickled copy.
    """

    def __init__(self, graphs: Iterable[Graph], labelling: _Labelling) -> None:
        super().__init__(graphs)
        self._labelling = labelling

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return DrawingGraphs(super().__getitem__(index), self._labelling)
        return super().__getitem__(index)

    def __repr__(self) -> str:
        return f"<DrawingGraphs: {len(self):,} pages, {sum(graph.n_nodes for graph in self):,} nodes>"


def drawing_graphs(
    paths: Paths,
    *,
    method: DrawingMethod | None = None,
    neighbourhood: Neighbourhood | None = None,
    like: DrawingGraphs | None = None,
    random_state: int = 0,
    password: str | None = None,
    limits: Limits = LIMITS,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> DrawingGraphs:
    """Turn each page of some images, PDF, SVG or DXF files into a labelled graph of its shapes.

    The labels come from a vocabulary that is learned from these very pages, so the labels of two calls cannot be
    compared unless the second passes `like`. The graphs are those that `Index.graph` gives for the same files and
    seed. A file that cannot be read is named in a `SkippedInputWarning`, and the others are still read.

    Parameters
    ----------
    paths : path or iterable of paths
        Drawings, and folders to search for them.
    method : {"default", "paper"}, optional
        With "default", the nodes are components, faces, strokes, discs and groups of strokes. With "paper", they
        are connected components alone, as in [1]_. If it is left out, it is that of `like`, or else "default".
    neighbourhood : {"near", "adjacency", "voronoi"}, optional
        Which components are joined by an edge. If it is left out, it is that of `like`, or else "near".
    like : DrawingGraphs, optional
        The result of an earlier call. Its vocabulary labels these pages, and none is learned, so that patterns
        and transformers that were fitted on the earlier graphs apply to the new ones.
    random_state : int
        The seed for sampling and clustering.
    password : str, optional
        The password of encrypted PDFs.
    limits : Limits
        The sizes past which a file is skipped, and the timeout for one page.
    jobs : int, optional
        The number of worker processes; all cores by default. The result does not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then read the files.
    progress : callable, optional
        It is called with a stage's name, the steps done and the steps in all.

    Returns
    -------
    DrawingGraphs
        A list with a `Graph` for each page, in the order of the files. A graph's `attrs` hold its absolute `path`,
        and its `page` (from 1) if the file has several. A node has a `label` (its coarse class), a `shape` (its
        fine class), a `kind`, `lettering`, and in the input's own pixels or points `x`, `y`, `radius`, `x0`, `y0`,
        `x1` and `y1`. In the default method, an edge has a `label` such as "touches-square-same".

    References
    ----------
    .. [1] E. Barbu, P. Héroux, S. Adam and E. Trupin, "Indexation of Document Images Using Frequent Items".

    Examples
    --------
    >>> import tempfile
    >>> from docgraph.demo.drawings import draw_collection
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     paths = list(draw_collection(folder, each=1))
    ...     graphs = drawing_graphs(paths[:2], method="paper", jobs=1)
    ...     more = drawing_graphs(paths[2], like=graphs, jobs=1)
    >>> len(graphs), len(more)
    (2, 1)
    >>> set(more[0].node_attrs["kind"])
    {'component'}
    """
    method, neighbourhood = _checked_choices(method, neighbourhood, like)
    if not isinstance(random_state, Integral) or random_state < 0:
        raise UsageError(f"random_state must be a whole number from 0 up, not {random_state!r}")
    files = _find_drawings(paths)
    reader = _DrawingReader(method, neighbourhood, password, limits)
    workers = Workers(jobs, scheduler, progress, limits.seconds)

    if like is None:
        vocabulary, graphs_of, unread = _learn_and_label(files, reader, workers, random_state)
    else:
        vocabulary = like._labelling.vocabulary
        graphs_of = {}
        unread = files
    if unread:
        graphs_of.update(each_file(partial(reader.graphs, vocabulary), unread, workers, "Labelling", needed=False))
    if not graphs_of:
        raise DocgraphError("no input could be read")

    for path, graphs in graphs_of.items():
        for graph in graphs:  # a worker on another machine saw only a copy of the file
            graph.attrs = {"path": os.path.abspath(path), **graph.attrs}
    in_order = [graph for path in files for graph in graphs_of.get(path, [])]
    return DrawingGraphs(in_order, _Labelling(method, neighbourhood, vocabulary))


def _checked_choices(
    method: DrawingMethod | None, neighbourhood: Neighbourhood | None, like: DrawingGraphs | None
) -> tuple[DrawingMethod, Neighbourhood]:
    if method is not None:
        check_choice("method", method, DrawingMethod)
    if neighbourhood is not None:
        check_choice("neighbourhood", neighbourhood, Neighbourhood)
    if like is None:
        return method or "default", neighbourhood or "near"
    if not isinstance(like, DrawingGraphs):
        raise UsageError(f"like must be a result of drawing_graphs, or a slice of one, not a {type(like).__name__}")
    earlier = like._labelling
    if method not in (None, earlier.method) or neighbourhood not in (None, earlier.neighbourhood):
        raise UsageError(
            f"the graphs in like were built with method={earlier.method!r} and "
            f"neighbourhood={earlier.neighbourhood!r}, and the new ones must be too"
        )
    return earlier.method, earlier.neighbourhood


def _find_drawings(paths: Paths) -> list[Path]:
    given = as_paths(paths)
    files = find_files(given, RASTER_SUFFIXES)
    if not files:
        places = ", ".join(map(str, given)) or "an empty list of paths"
        raise DocgraphError(f"no image or PDF, and no SVG or DXF, was found in {places}")
    return files


@dataclass(frozen=True, eq=False)
class _UnlabelledPage:
    """What a graph needs of a `Drawing`. The pixels and the strokes are left behind."""

    number: int | None
    box_scale: np.ndarray
    shapes: Shapes
    edges: np.ndarray
    edge_labels: np.ndarray | None

    def labelled(self, vocabulary: Vocabulary) -> Graph:
        fine = vocabulary.label(self.shapes, 1)[:, 0]
        coarse = vocabulary.coarse_of(fine)
        graph = labelled_graph(self.shapes.rounded(), fine, coarse, self.edges, self.edge_labels, self.box_scale)
        if self.number:
            graph.attrs["page"] = self.number
        return graph


@dataclass(frozen=True)
class _DrawingReader:
    """Reads one file in a worker process."""

    method: DrawingMethod
    neighbourhood: Neighbourhood
    password: str | None
    limits: Limits

    def pages(self, path: Path) -> list[_UnlabelledPage]:
        cv2.setNumThreads(1)  # the other cores have files of their own
        pages = []
        for page in read_drawings(path, self.limits, self.password):
            drawing = analyse(page, self.method, self.neighbourhood)
            self.limits.check("nodes", len(drawing.shapes), path)
            scale = drawing.sketch.box_scale
            pages.append(_UnlabelledPage(page.page, scale, drawing.shapes, drawing.edges, drawing.edge_labels))
        return pages

    def graphs(self, vocabulary: Vocabulary, path: Path) -> list[Graph]:
        return [page.labelled(vocabulary) for page in self.pages(path)]


def _learn_and_label(
    files: list[Path], reader: _DrawingReader, workers: Workers, seed: int
) -> tuple[Vocabulary, dict[Path, list[Graph]], list[Path]]:
    """Return the vocabulary, the graphs of the files that were read to learn it, and the files that were not."""

    def read(batch: list[Path]) -> dict[Path, list[_UnlabelledPage]]:
        return dict(each_file(reader.pages, batch, workers, "Reading", needed=False))

    sample = sample_pages(files, read, lambda pages: pages, seed)
    vocabulary = learn_vocabulary(
        sample.pages, lambda page: page.shapes, reader.method, seed, workers.jobs, workers.progress
    )

    def label(pages: list[_UnlabelledPage]) -> list[Graph]:
        return [page.labelled(vocabulary) for page in pages]

    with threadpool_limits(1):  # as in a worker, so that a near tie between two labels falls the same way
        graphs_of = dict(zip(sample.contents, thread_map(label, sample.contents.values(), workers.jobs)))
    return vocabulary, graphs_of, sample.unread
