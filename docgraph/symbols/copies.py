"""Find the copies of a symbol in one drawing, with no index."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real

from docgraph.build.drawing.shapes import find_faces
from docgraph.build.drawing.tracing.strokes import trace
from docgraph.core.box import Box
from docgraph.core.errors import InputError, UsageError
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.drawings.raster import ImageLike, Raster, as_raster, read_rasters
from docgraph.symbols.ranking import placement, rank, search_sheet
from docgraph.symbols.spotting import Sheet, Template, template_of


@dataclass(frozen=True)
class Copy:
    """One copy of a symbol in a drawing.

    Attributes
    ----------
    box : Box
        Where it lies, from the top left, in the drawing's own pixels or PDF points.
    score : float
        How well it fits the example, from 0 to 1. A score means the same for every symbol.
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
        An image or a PDF. All of its pages are searched.
    unlike : path, PIL.Image.Image or numpy.ndarray, or a list of them
        Counter-examples. A place that fits one of them better is no copy.
    top : int, optional
        Return at most this many copies. Without `threshold`, they may then have any score.
    threshold : float, optional
        The lowest score that counts. Without `top`, it is 0.75 by default.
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
    examples = _templates(example, limits)
    if not examples:
        raise UsageError("give at least one example of the symbol")
    counter_examples = _templates(unlike, limits)

    candidates = []
    page_numbers = []
    page_sizes = []
    for place, raster in enumerate(_pages(drawing, limits, password)):
        candidates.append(search_sheet(examples, counter_examples, _sheet_of(raster), place))
        page_numbers.append(raster.page)
        height, width = raster.grey.shape
        page_sizes.append((width / raster.scale, height / raster.scale))
    if not candidates:
        return []
    hits = rank(candidates, top, threshold).hits
    return [Copy(*placement(hit, *page_sizes[hit["page"]]), page_numbers[hit["page"]]) for hit in hits]


def _templates(crops: ImageLike | Sequence[ImageLike], limits: Limits) -> list[Template]:
    if isinstance(crops, str) or not isinstance(crops, Sequence):
        crops = [crops]
    templates = []
    for crop in crops:
        template = template_of(as_raster(crop, limits))
        if template is None:
            name = crop if isinstance(crop, str | os.PathLike) else "the example"
            raise InputError(name, "it shows no strokes to look for")
        templates.append(template)
    return templates


def _pages(drawing: ImageLike, limits: Limits, password: str | None) -> Iterable[Raster]:
    if isinstance(drawing, str | os.PathLike):
        return read_rasters(drawing, limits, password)
    return [as_raster(drawing, limits)]


def _sheet_of(raster: Raster) -> Sheet:
    tracing = trace(raster)
    return Sheet(tracing.sketch, find_faces(tracing).rounded().faces())
