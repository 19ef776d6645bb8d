"""Putting a page together from the regions that a layout file gives."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from docgraph.core.box import Box
from docgraph.core.document import Line, Page, Region, RegionType, Word, joined_text
from docgraph.core.errors import warn
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import NO_BOX, box_or
from docgraph.io.layouts.cells import with_full_grid


def page_of(size: Sequence[float], regions: Sequence[Region], order: Iterable[int], path: PathLike) -> Page:
    """Give every region an id of its own and every part a box. `order` holds positions in `regions`.

    A missing size is taken from the regions. A region with neither a position nor text is nothing, and is left out.
    """
    content = Box.around([Box(0, 0, 1, 1), *(region.box for region in regions if region.box is not NO_BOX)])
    stated_width, stated_height = size
    width = stated_width if stated_width > 0 else content.x1
    height = stated_height if stated_height > 0 else content.y1

    kept: dict[int, Region] = {}
    for number, (region, region_id) in enumerate(zip(regions, _unique_ids(regions))):
        placed = _placed(replace(region, id=region_id), Box(0, 0, width, height), path)
        if region.box is not NO_BOX or placed.text:
            kept[number] = placed
    unplaced = [region.id for number, region in kept.items() if regions[number].box is NO_BOX]
    if unplaced:
        warn(f"{path} gives no position for {len(unplaced)} regions, such as {unplaced[0]!r}; each gets the page's box")
    ordered_ids = [kept[number].id for number in dict.fromkeys(order) if number in kept]
    return Page(width, height, list(kept.values()), ordered_ids)


def region_text(region_type: RegionType, line_texts: Sequence[str]) -> str:
    """Join lines into running text. In a table whose cells are unknown, each line is taken for a row."""
    if region_type == "table":
        return "\n".join(filter(None, line_texts))
    return joined_text(line_texts)


def _unique_ids(regions: Sequence[Region]) -> list[str]:
    """The second region with the id "r1" becomes "r1_2"."""
    stated = {region.id for region in regions}
    repeats: Counter[str] = Counter()
    given: dict[str, None] = {}
    for number, region in enumerate(regions, 1):
        stem = region.id or f"unnamed{number}"
        region_id = stem
        while region_id in given or (region_id != region.id and region_id in stated):
            repeats[stem] += 1
            region_id = f"{stem}_{repeats[stem] + 1}"
        given[region_id] = None
    return list(given)


def _placed(region: Region, page_box: Box, path: PathLike) -> Region:
    box = box_or(region.box, page_box)
    if region.word_parts:
        parts = sorted(part._replace(line_box=box_or(part.line_box, box)) for part in region.word_parts)
        region = replace(region, word_parts=parts)
    if not region.cells:
        return replace(region, box=box, lines=_placed_lines(region.lines, box))
    cells = [replace(cell, lines=_placed_lines(cell.lines, box_or(cell.box, box))) for cell in region.cells]
    return with_full_grid(replace(region, box=box, cells=cells), path)


def _placed_lines(lines: Sequence[Line], parent_box: Box) -> list[Line]:
    placed_lines = []
    for line in lines:
        box = box_or(line.box, parent_box)
        placed_lines.append(Line(box, line.text, [_placed_word(word, box) for word in line.words]))
    return placed_lines


def _placed_word(word: Word, line_box: Box) -> Word:
    """The size comes from the line, as these files give font sizes in points and boxes in other units."""
    return word._replace(box=box_or(word.box, line_box), size=line_box.height)
