"""A file's pages, each in the reading order that is found with no model."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.layout import Layout
from docgraph.build.layout.pages import ReadOptions, read_layouts
from docgraph.core.box import as_rows
from docgraph.core.document import RULES, Page, Region
from docgraph.core.errors import InputError
from docgraph.io.files import PathLike
from docgraph.order.geometric import reading_order

_MAX_REGIONS = 10_000  # on one page: ordering them takes memory by the square


class OrderedLayout(NamedTuple):
    """A layout whose page is in geometric order. `stated_order` is the order that its file gave, if any."""

    layout: Layout
    stated_order: list[str]

    @property
    def page(self) -> Page:
        return self.layout.page


def read_ordered(path: PathLike, options: ReadOptions) -> list[OrderedLayout]:
    return list(each_ordered(path, options))


def each_ordered(path: PathLike, options: ReadOptions) -> Iterator[OrderedLayout]:
    """Yield one page at a time, so that a long file takes little memory."""
    for layout in read_layouts(path, options):
        page = layout.page
        if len(page.regions) > _MAX_REGIONS:
            cause = f"a page has {len(page.regions):,} regions, and at most {_MAX_REGIONS:,} can be ordered"
            raise InputError(path, cause)
        stated_order = [region.id for region in page.in_order() if region.type not in RULES]
        ordered_page = replace(page, order=_geometric_order(layout, options))
        yield OrderedLayout(replace(layout, page=ordered_page), stated_order)


def _geometric_order(layout: Layout, options: ReadOptions) -> list[str]:
    return [region_id for regions in layout.reading_groups() for region_id in _ordered_ids(regions, options)]


def _are_emphasised(regions: list[Region]) -> np.ndarray:
    """Flag the regions that begin in bold type, or in larger type than the longest one does."""
    first_words = {region.id: region.lines[0].words[0] for region in regions if region.lines and region.lines[0].words}
    typed = [region for region in regions if region.id in first_words and first_words[region.id].font]
    if not typed:
        return np.zeros(len(regions), bool)
    longest = max(typed, key=lambda region: len(region.text))
    body_size = first_words[longest.id].size
    emphasised = {
        region.id for region in typed if first_words[region.id].bold or first_words[region.id].size > body_size
    }
    return np.array([region.id in emphasised for region in regions])


def _ordered_ids(regions: list[Region], options: ReadOptions) -> list[str]:
    boxes = as_rows(region.box for region in regions)
    order = reading_order(
        boxes,
        right_to_left=options.right_to_left,
        side_headings=not options.legacy,
        is_emphasised=_are_emphasised(regions),
    )
    return [regions[index].id for index in order]
