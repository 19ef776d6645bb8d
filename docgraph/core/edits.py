"""Cutting and joining a page's regions. The order and the frames follow."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from docgraph.core.box import Box
from docgraph.core.document import Page, Region, joined_text


def cut_regions(page: Page, starts: Callable[[Region], Collection[int]]) -> Page:
    """`starts` gives the lines, from 0, at which a region is cut. A piece is named by its region and its first line."""

    def pieces_of(region: Region) -> list[Region]:
        bounds = sorted({0, *starts(region), len(region.lines)})
        parts = [(n, region.lines[n:stop]) for n, stop in zip(bounds, bounds[1:])]
        made = [
            Region(
                f"{region.id}.{n + 1}",
                Box.around(x.box for x in own),
                "text",
                joined_text([x.text for x in own]),
                own,
                region.label,
            )
            for n, own in parts
        ]
        return made if len(made) > 1 else [region]

    pieces = {region.id: pieces_of(region) for region in page.regions}

    def names(ids: Sequence[str]) -> list[str]:
        return [piece.id for name in ids for piece in pieces[name]]

    regions = [piece for own in pieces.values() for piece in own]
    return replace(page, regions=regions, order=names(page.order), frames=[names(frame) for frame in page.frames])


def join_regions(page: Page, groups: Sequence[Sequence[str]]) -> Page:
    """Each group becomes one region, with the id and the label of its first."""
    by_id, gone = {region.id: region for region in page.regions}, {name for group in groups for name in group[1:]}
    for group in (group for group in groups if group[1:]):
        own = [by_id[name] for name in group]
        box, lines = Box.around(region.box for region in own), [line for region in own for line in region.lines]
        by_id[group[0]] = replace(own[0], box=box, text=joined_text([region.text for region in own]), lines=lines)
    frames = [kept for frame in page.frames if (kept := [name for name in frame if name not in gone])]
    regions = [region for name, region in by_id.items() if name not in gone]
    return replace(page, regions=regions, order=[name for name in page.order if name not in gone], frames=frames)
