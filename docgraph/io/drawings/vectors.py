"""The pages of an SVG or DXF file, as vectors."""

from collections import Counter
from dataclasses import replace

import numpy as np

from docgraph.core.errors import InputError, warn
from docgraph.core.limits import Limits
from docgraph.io.drawings.formats import drawing_format
from docgraph.io.files import PathLike
from docgraph.io.vector.page import VectorPage


def read_vector_pages(path: PathLike, limits: Limits) -> list[VectorPage]:
    try:
        with np.errstate(all="ignore"):  # a line with a point that is not a number is dropped and reported
            pages = _read(path, limits)
    except RecursionError:
        raise InputError(path, "its groups and blocks are nested too deeply") from None
    if len(pages) == 1:
        return pages
    return [replace(page, linework=replace(page.linework, page=number)) for number, page in enumerate(pages, 1)]


def _read(path: PathLike, limits: Limits) -> list[VectorPage]:
    if drawing_format(path) == "svg":
        from docgraph.io.drawings.svg.page import read_svg

        return [read_svg(path, limits)]
    from docgraph.io.drawings.dxf.pages import read_dxf

    return read_dxf(path, limits)


def report_undrawn(path: PathLike, undrawn: Counter[str]) -> None:
    if undrawn:
        kinds = ", ".join(f"{kind} ({count:,})" for kind, count in undrawn.most_common())
        warn(f"{path}: these could not be drawn: {kinds}")
