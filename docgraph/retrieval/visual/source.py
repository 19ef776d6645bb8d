"""Reading pages in the way that an index does: as drawings, or as layouts with their text."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, TypedDict

from docgraph.build.drawing.drawing import Drawing, Method, analyse
from docgraph.build.drawing.relations import Neighbourhood
from docgraph.build.layout.pages import ReadOptions, image_layout, read_layouts
from docgraph.build.layout.shapes import layout_drawing
from docgraph.core.document import Page
from docgraph.core.errors import UsageError
from docgraph.core.linework import Label, Linework
from docgraph.io.drawings.pages import as_drawing, page_size, read_drawings
from docgraph.io.drawings.raster import ImageLike, as_raster
from docgraph.io.text import storable

# What is known of a page beside its graph. The keys are spelled out, since `class` cannot be an attribute.
PageMetadata = TypedDict(
    "PageMetadata",
    {
        "size": list[float],  # the width and height, in the input's own units
        "has_oblong_pixels": bool,  # as a fax has, which an index of format 1 cannot say
        "text": str,  # of a layout
        "class": str | None,  # of a layout's document, where a model gave one
        "fields": dict[str, str],  # likewise
        "symbols": list[list[float]],  # each one's number, score and box, once a codebook has found them
    },
    total=False,
)
type LayoutReader = Callable[[Path, ReadOptions], Iterator[tuple[Page, PageMetadata]]]


class SourcePage(NamedTuple):
    """A page as it was read. Only a drawing has `labels`, and only a vector one `linework`."""

    drawing: Drawing
    metadata: PageMetadata
    labels: Sequence[Label] = ()
    linework: Linework | None = None


@dataclass(frozen=True)
class PageSource:
    """`read_ordered` puts a file's regions in order, and may know its class and fields. Queries do not need it."""

    method: Method
    neighbourhood: Neighbourhood
    options: ReadOptions
    read_ordered: LayoutReader | None = None

    def pages(self, path: Path) -> Iterator[SourcePage]:
        """Read each page of a file that is to be indexed."""
        if self.method == "layout":
            return self._layouts(path)
        return self._drawings(path)

    def query(self, image: ImageLike, page: int) -> Drawing:
        """Read the one page, counted from 1, that is to be searched for."""
        if self.method != "layout":
            return analyse(as_drawing(image, self.options.limits, page), self.method, self.neighbourhood)
        if not isinstance(image, str | os.PathLike):
            return layout_drawing(image_layout(as_raster(image), "the query", self.options).as_given())
        for layout in read_layouts(image, replace(self.options, only_page=page)):
            return layout_drawing(layout.as_given())
        raise UsageError(f"{image} has no page {page}")

    def _layouts(self, path: Path) -> Iterator[SourcePage]:
        assert self.read_ordered
        for page, metadata in self.read_ordered(path, self.options):
            text = "\n".join(region.text for region in page.in_order() if region.text)
            metadata["size"] = [page.width, page.height]
            metadata["text"] = storable(text.replace("\f", " "))  # a form feed parts the pages of a stored text
            yield SourcePage(layout_drawing(page), metadata)

    def _drawings(self, path: Path) -> Iterator[SourcePage]:
        limits = self.options.limits
        for page in read_drawings(path, limits, self.options.password):
            drawing = analyse(page, self.method, self.neighbourhood)
            limits.check("nodes", len(drawing.shapes), path)
            linework = page if isinstance(page, Linework) else None
            metadata: PageMetadata = {"size": page_size(page), "has_oblong_pixels": drawing.sketch.aspect != 1}
            yield SourcePage(drawing, metadata, page.labels, linework)
