"""The pages of a file as an index takes them: as drawings, or as layouts with their text."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from docgraph.build.drawing.drawing import Drawing, Method, analyse
from docgraph.build.drawing.relations import Neighbourhood
from docgraph.build.layout.pages import ReadOptions, image_layout, read_layouts
from docgraph.build.layout.shapes import layout_drawing
from docgraph.core.document import Page
from docgraph.core.errors import UsageError
from docgraph.io.drawings.raster import ImageLike, as_raster, read_rasters
from docgraph.io.tables.texts import storable

# A page's "size" in the input's own units; for a layout its "text", and on the first its "class" and "fields".
Facts: TypeAlias = dict[str, Any]
PageReader: TypeAlias = Callable[[Path, ReadOptions], Iterator[tuple[Page, Facts]]]


@dataclass(frozen=True)
class Source:
    """`read_pages` puts a file's regions in order, and may know its class and fields."""

    method: Method
    neighbourhood: Neighbourhood
    options: ReadOptions
    read_pages: PageReader | None = None

    def pages(self, path: Path) -> Iterator[tuple[Drawing, Facts]]:
        if self.method == "layout":
            assert self.read_pages
            for page, facts in self.read_pages(path, self.options):
                text = "\n".join(region.text for region in page.in_order() if region.text).replace("\f", " ")
                yield layout_drawing(page), facts | {"size": (page.width, page.height), "text": storable(text)}
            return
        for raster in read_rasters(path, self.options.limits, self.options.password):
            (height, width), drawing = raster.grey.shape, analyse(raster, self.method, self.neighbourhood)
            self.options.limits.check("nodes", len(drawing.shapes), path)
            yield drawing, {"size": (width / raster.scale, height / raster.scale)}

    def query(self, image: ImageLike, page: int) -> Drawing:
        if self.method != "layout":
            return analyse(as_raster(image, self.options.limits, page), self.method, self.neighbourhood)
        if not isinstance(image, str | os.PathLike):
            return layout_drawing(image_layout(as_raster(image), "the query", self.options).as_given())
        for layout in read_layouts(image, replace(self.options, only_page=page)):
            return layout_drawing(layout.as_given())
        raise UsageError(f"{image} has no page {page}")
