"""Cutting and joining a page's regions. The order and the frames follow."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from docgraph.core.box import Box
from docgraph.core.document import Page, Region, joined_text


def cut_regions(page: Page, starts: Callable[[Region], Collection[int]]) -> Page:
    """Cut each region before the lines, numbered from 0, that `starts` gives for it."""
    return _replaced(page, {region.id: _pieces(region, starts(region)) for region in page.regions})


def without_labels(page: Page) -> Page:
    return replace(page, regions=[replace(region, label=None) for region in page.regions])


def _replaced(page: Page, pieces_by_id: Mapping[str, Sequence[Region]]) -> Page:
    def piece_ids(region_ids: Sequence[str]) -> list[str]:
        return [piece.id for region_id in region_ids for piece in pieces_by_id[region_id]]

    regions = [piece for pieces in pieces_by_id.values() for piece in pieces]
    frames = [piece_ids(frame) for frame in page.frames]
    return replace(page, regions=regions, order=piece_ids(page.order), frames=frames)


def _pieces(region: Region, starts: Collection[int]) -> list[Region]:
    """A piece is named by its region and its first line, such as "r3.5"."""
    bounds = sorted({0, *starts, len(region.lines)})
    if len(bounds) <= 2:
        return [region]
    pieces = []
    for start, stop in pairwise(bounds):
        lines = region.lines[start:stop]
        box = Box.around(line.box for line in lines)
        text = joined_text([line.text for line in lines])
        pieces.append(Region(f"{region.id}.{start + 1}", box, "text", text, lines, region.label))
    return pieces


def join_regions(page: Page, groups: Sequence[Sequence[str]]) -> Page:
    """Make each group of ids one region, with the id and the label of its first."""
    by_id = {region.id: region for region in page.regions}
    absorbed: set[str] = set()
    for group in groups:
        if len(group) > 1:
            by_id[group[0]] = _joined([by_id[region_id] for region_id in group])
            absorbed.update(group[1:])

    def remaining(region_ids: Collection[str]) -> list[str]:
        return [region_id for region_id in region_ids if region_id not in absorbed]

    regions = [by_id[region_id] for region_id in remaining(by_id)]
    frames = [remaining(frame) for frame in page.frames]
    return replace(page, regions=regions, order=remaining(page.order), frames=[frame for frame in frames if frame])


def _joined(regions: Sequence[Region]) -> Region:
    return replace(
        regions[0],
        box=Box.around(region.box for region in regions),
        text=joined_text([region.text for region in regions]),
        lines=[line for region in regions for line in region.lines],
        cells=(),
    )
