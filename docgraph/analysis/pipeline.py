"""`analyze`: one file's way to typed, labelled regions in reading order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from docgraph.analysis.document import Analysis
from docgraph.analysis.reading import OrderedLayout, read_ordered
from docgraph.build.layout.pages import ReadOptions, page_pixels
from docgraph.core.document import Page, Region, Value, labelled_text
from docgraph.core.errors import check_choice
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike
from docgraph.order.chains import Chains
from docgraph.parallel.files import each_file
from docgraph.parallel.workers import Workers

# The learners are imported only where there is a model, as they are slow to load.
if TYPE_CHECKING:
    from docgraph.learn.model.model import Model


def analyze(
    path: PathLike,
    model: "Model | PathLike | None" = None,
    *,
    right_to_left: bool = False,
    language: str | None = "eng",
    steps: int = 0,
    chains: Chains = "joined",
    password: str | None = None,
    limits: Limits = LIMITS,
) -> Analysis:
    """Find the regions of each page of a PDF, a PostScript file or an image, and put them in reading order.

    A PAGE, ALTO, hOCR or COCO file keeps its regions, and any labels and order that no model replaces.
    It is safe to call this from several threads, but only one of them reads a PDF at a time.

    Parameters
    ----------
    path : path
        The file. Its content tells its format.
    model : Model or path, optional
        A model, or its file. It gives the class, the values, the labels and the order.
    right_to_left : bool
        Read columns from the right.
    language : str or None
        Tesseract's name for the language of scans, such as "deu" or "eng+fra". None skips OCR.
    steps : int
        Take so many more white rectangles, which splits frames; or, below 0, so many fewer.
    chains : {"joined", "single", "multiple"}
        How a model's successors become an order: by joining the most confident pairs first,
        or by the algorithm of [2]_ for a single chain or for multiple ones.
    password : str, optional
        The password of an encrypted PDF.
    limits : Limits
        The sizes past which the file is refused.

    Returns
    -------
    Analysis
        The pages with their regions and, with a model, the class, the fields and their values.

    References
    ----------
    .. [1] F. Esposito, D. Malerba and F. A. Lisi, "Machine Learning for Intelligent Processing of Printed Documents".
    .. [2] D. Malerba and M. Ceci, "Learning to order basic components of structured complex objects".

    Examples
    --------
    >>> import tempfile
    >>> from docgraph.demo.documents import write_documents
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     (letter,) = write_documents(Path(folder), ["letter"], [0])
    ...     page = analyze(letter).pages[0]
    >>> any(region.text.startswith("Dear") for region in page.in_order())
    True
    """
    check_choice("chains", chains, Chains)
    options = ReadOptions(password=password, language=language, steps=steps, limits=limits, right_to_left=right_to_left)
    if model is None:
        return _without_model(path, read_ordered(path, options))
    from docgraph.learn.model.model import as_model

    model = as_model(model)
    layouts = read_ordered(path, options_for(model, options))
    return apply_model(path, layouts, model, chains, language)


def _without_model(path: PathLike, layouts: Sequence[OrderedLayout]) -> Analysis:
    pages = [_with_stated_order(ordered.layout.as_given(), ordered.stated_order) for ordered in layouts]
    fields = {label: " ".join(texts) for label, texts in labelled_text(pages).items()}
    class_ = pages[0].class_ if pages else None
    return Analysis(Path(path), pages, class_, fields)


def options_for(model: "Model", options: ReadOptions) -> ReadOptions:
    """Add what the model has learned about segmentation."""
    return replace(options, typer=model._typer, joins=model._theory.joins, legacy=model._theory.legacy)


def apply_model(
    path: PathLike, layouts: Sequence[OrderedLayout], model: "Model", chains: Chains, language: str | None
) -> Analysis:
    """Classify the document, label and order its regions, and read its values. Doubtful ones are read in `language`."""
    from docgraph.learn.fields import label_values
    from docgraph.learn.interpret import interpret
    from docgraph.learn.values.reading.scans import Scan

    # A layout file's regions were drawn by somebody else, so they are never cut or joined.
    is_layout_file = layouts[0].page.picture is None
    scan = Scan([ordered.layout for ordered in layouts], language, path)
    pages = [ordered.page for ordered in layouts]
    style, pages, read = interpret(model._theory, pages, chains, scan, resegment=not is_layout_file)
    model_gives_order = style is not None and bool(style.about("succ") or style.by_lines)
    finished_pages = []
    for ordered, page in zip(layouts, pages):
        if is_layout_file and not model_gives_order:
            page = _with_stated_order(page, ordered.stated_order)
        finished_pages.append(replace(ordered.layout, page=page).as_given())
    if style is None:
        return Analysis(Path(path), finished_pages, None, {}, [])
    values = {name: _as_given(value, layouts) for name, value in read.items()}
    values |= {name: value for name, value in label_values(finished_pages, style.fields).items() if name not in read}
    fields = {name: value.text for name, value in values.items()}
    return Analysis(Path(path), finished_pages, style.name, fields, list(style.values | style.fields), values)


def _as_given(value: Value, layouts: Sequence[OrderedLayout]) -> Value:
    restore = layouts[value.page - 1].layout.restore if value.page else None
    return replace(value, box=restore(value.box)) if restore and value.box else value


def _with_stated_order(page: Page, stated_order: list[str]) -> Page:
    """The regions that the file does not order come last."""
    return replace(page, order=list(dict.fromkeys([*stated_order, *page.order])))


def analyze_each(
    files: Sequence[Path], workers: Workers, *, with_lines: bool = True, **analyze_options: Any
) -> Iterator[Analysis]:
    """Analyse files on worker processes, and yield them in order. One that cannot be read is named and skipped.

    Lines and words are slow to send back, so a caller who needs none turns `with_lines` off.
    """
    function = partial(analyze if with_lines else _analyze_without_lines, **analyze_options)
    options = ReadOptions(password=analyze_options.get("password"), limits=analyze_options.get("limits", LIMITS))
    for path, analysis in each_file(function, files, workers, "Analysing"):
        yield _pointing_at(analysis, path, options)


def _analyze_without_lines(path: Path, **analyze_options: Any) -> Analysis:
    analysis = analyze(path, **analyze_options)
    pages = []
    for page in analysis.pages:
        regions = [_without_lines(region) for region in page.regions]
        pages.append(replace(page, regions=regions))
    return replace(analysis, pages=pages)


def _without_lines(region: Region) -> Region:
    return replace(region, lines=(), cells=[replace(cell, lines=()) for cell in region.cells])


def _pointing_at(analysis: Analysis, path: Path, options: ReadOptions) -> Analysis:
    """A worker on another machine read a copy, so the analysis is pointed back at the user's file."""
    pages = []
    for index, page in enumerate(analysis.pages):
        if page.picture:
            page = replace(page, picture=partial(page_pixels, path.absolute(), index, options))
        pages.append(page)
    return replace(analysis, path=path, pages=pages)
