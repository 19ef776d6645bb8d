"""Find the copies of a symbol in one drawing, with no index."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np

from docgraph.build.drawing.drawing import trace_page
from docgraph.build.drawing.shapes import find_faces
from docgraph.core.box import Box
from docgraph.core.errors import InputError, UsageError
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.drawings.pages import DrawingPage, page_size, read_drawings
from docgraph.io.drawings.raster import ImageLike, as_raster
from docgraph.symbols.hits import Request, anchor, crops_of, decide, find_crops, listed, search_page
from docgraph.symbols.query import GivenExample, SymbolQuery, cropped_example
from docgraph.symbols.ranking import placement
from docgraph.symbols.verdict.page import SearchedPage


@dataclass(frozen=True)
class Copy:
    """One copy of a symbol in a drawing.

    Attributes
    ----------
    box : Box
        Where it lies, from the top left, in the drawing's own pixels or PDF points.
    score : float
        How well it fits the example, from 0 to 1. A copy scores 0.75 or more, and a place that is only similar less.
    angle : float
        The degrees counter-clockwise by which the example was turned, after any mirroring.
    scale : float
        Its size over the example's, each in its own units.
    mirrored : bool
        Whether the example was mirrored left to right.
    page : int or None
        Its page, from 1, if the drawing is a file with several.
    """

    box: Box
    score: float
    angle: float
    scale: float
    mirrored: bool
    page: int | None


def spot(
    example: ImageLike | Sequence[ImageLike],
    drawing: ImageLike,
    *,
    unlike: ImageLike | Sequence[ImageLike] = (),
    top: int | None = None,
    threshold: float | None = None,
    password: str | None = None,
    limits: Limits = LIMITS,
) -> list[Copy]:
    """Find every copy of a symbol in a drawing, at any angle, mirrored, and at another size or line weight.

    The drawing is traced again on every call. To look for many symbols, or in many files, build an `Index` and
    call its `spot`, which scores in the same way.

    Parameters
    ----------
    example : path, PIL.Image.Image or numpy.ndarray, or a list of them
        A crop of the symbol, or several crops of it in different styles.
    drawing : path, PIL.Image.Image or numpy.ndarray
        An image, a PDF, an SVG or a DXF. All of its pages are searched.
    unlike : path, PIL.Image.Image or numpy.ndarray, or a list of them
        Counter-examples. A place that fits one of them better is no copy.
    top : int, optional
        Return at most this many copies. Without `threshold`, they may then have any score, and scans are ranked
        by similarity alone.
    threshold : float, optional
        The lowest score to return. Without `top`, it is 0.75 by default, which gives the copies.
    password : str, optional
        The password of `drawing`, if that is an encrypted PDF.
    limits : Limits
        The numbers of pixels and pages past which a file is refused.

    Returns
    -------
    list of Copy
        The copies, best first.

    Raises
    ------
    InputError
        If a file cannot be read, or a crop shows no strokes.

    Examples
    --------
    >>> from docgraph.demo.drawings import draw_drawing, draw_symbol
    >>> drawing, planted = draw_drawing("piping", 1)
    >>> copies = spot(draw_symbol("valve"), drawing)
    >>> len(copies), [symbol.name for symbol in planted].count("valve")
    (4, 4)
    """
    if top is not None and not (isinstance(top, Integral) and top >= 1):
        raise UsageError(f"top must be a whole number from 1 up, not {top!r}")
    if threshold is not None and not (isinstance(threshold, Real) and 0 <= threshold <= 1):
        raise UsageError(f"threshold must be a score from 0 to 1, not {threshold!r}")
    query = SymbolQuery("", _examples(example, limits), _examples(unlike, limits))
    if not query.examples:
        raise UsageError("give at least one example of the symbol")

    pages = [_TracedPage(page) for page in _pages(drawing, limits, password)]
    request = Request(top, threshold)
    crops = crops_of([query])
    [query] = anchor([query], (find_crops(crops, page.prepared(), place, request) for place, page in enumerate(pages)))
    findings = [search_page(query, page.prepared(), place, request) for place, page in enumerate(pages)]

    copies = []
    for hit in listed(query, decide(query, findings), findings, request).hits:
        page = pages[hit["page"]]
        copies.append(Copy(*placement(hit, *page.size), page.number))
    return copies


def _examples(crops: ImageLike | Sequence[ImageLike], limits: Limits) -> list[GivenExample]:
    if isinstance(crops, str) or not isinstance(crops, Sequence):
        crops = [crops]
    examples = []
    for crop in crops:
        example = cropped_example(as_raster(crop, limits))
        if example is None:
            name = crop if isinstance(crop, str | os.PathLike) else "the example"
            raise InputError(name, "it shows no strokes to look for")
        examples.append(example)
    return examples


def _pages(drawing: ImageLike, limits: Limits, password: str | None) -> Iterable[DrawingPage]:
    if isinstance(drawing, str | os.PathLike):
        return read_drawings(drawing, limits, password)
    return [as_raster(drawing, limits)]


class _TracedPage:
    """A page between the two passes over a file. Its ink, which is most of its size, takes a bit a pixel."""

    def __init__(self, page: DrawingPage) -> None:
        tracing = trace_page(page)
        self.number = page.page
        self.size = page_size(page)
        self._labels = page.labels
        self._faces = find_faces(tracing).rounded().faces()
        self._width = tracing.sketch.ink.shape[1]
        self._sketch = replace(tracing.sketch, ink=np.packbits(tracing.sketch.ink, axis=1))

    def prepared(self) -> SearchedPage:
        ink = np.unpackbits(self._sketch.ink, axis=1, count=self._width)
        return SearchedPage(replace(self._sketch, ink=ink), self._faces, self._labels)
