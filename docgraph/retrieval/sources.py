"""The pages of a file as an index takes them: as drawings, or as layouts."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from docgraph.build.drawing.drawing import Drawing, Method, analyse
from docgraph.build.drawing.relations import Neighbourhood
from docgraph.build.layout.pages import ReadOptions, image_layout, read_layouts
from docgraph.build.layout.shapes import layout_drawing
from docgraph.core.errors import UsageError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.raster import ImageLike, as_raster, read_rasters


@dataclass(frozen=True)
class Source:
    method: Method
    neighbourhood: Neighbourhood
    limits: Limits
    password: str | None = None

    def pages(self, path: PathLike) -> Iterator[tuple[Drawing, tuple[float, float]]]:
        """Each page's drawing, and its size in the input's own units."""
        if self.method == "layout":
            for layout in read_layouts(path, self._reading):
                yield layout_drawing(layout.as_given()), (layout.page.width, layout.page.height)
            return
        for raster in read_rasters(path, self.limits, self.password):
            height, width = raster.grey.shape
            yield analyse(raster, self.method, self.neighbourhood), (width / raster.scale, height / raster.scale)

    def query(self, image: ImageLike, page: int) -> Drawing:
        if self.method != "layout":
            return analyse(as_raster(image, self.limits, page), self.method, self.neighbourhood)
        if not isinstance(image, str | os.PathLike):
            return layout_drawing(image_layout(as_raster(image), "the query", self._reading).as_given())
        for layout in islice(read_layouts(image, self._reading), page - 1, page):
            return layout_drawing(layout.as_given())
        raise UsageError(f"{image} has no page {page}")

    @property
    def _reading(self) -> ReadOptions:
        return ReadOptions(password=self.password, language=None, limits=self.limits)
