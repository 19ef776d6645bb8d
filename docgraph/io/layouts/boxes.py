"""What the readers and writers of layout files share."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from docgraph.core.box import Box
from docgraph.core.document import Page, Region, RegionType
from docgraph.core.errors import InputError
from docgraph.io.files import PathLike

_MAX_COORDINATE = 1e9
_XML_ID = re.compile(r"[A-Za-z][\w.-]*", re.ASCII)


def parse_numbers(values: Iterable[Any], path: PathLike, place: str) -> list[float]:
    """Parse one or more positions or sizes. `place` says where they stand in the file, for the message."""
    try:
        numbers = [float(value) for value in values]
    except (TypeError, ValueError, OverflowError):
        numbers = []
    if not numbers or not all(math.isfinite(number) and abs(number) < _MAX_COORDINATE for number in numbers):
        raise InputError(path, f"{place}: a position or a size is missing, or is no number")
    return numbers


def parse_sized_box(values: Iterable[Any], path: PathLike, place: str) -> Box:
    """Parse a box that is given as its left, top, width and height."""
    x, y, width, height = parse_numbers(values, path, place)
    return Box(x, y, x + max(width, 0), y + max(height, 0))


def rule_type(box: Box) -> RegionType:
    """Tell which way a ruling line runs."""
    return "horizontal-line" if box.width >= box.height else "vertical-line"


def page_of(size: Sequence[float], regions: Sequence[Region], order: Iterable[str], path: PathLike) -> Page:
    """Put a page together. A missing size is taken from the regions, and a region with no id gets one."""
    by_id: dict[str, Region] = {}
    for number, region in enumerate(regions, 1):
        if not region.id:
            region = replace(region, id=f"unnamed{number}")
        if region.id in by_id:
            raise InputError(path, f"two regions have the id {region.id!r}")
        by_id[region.id] = region
    content = Box.around([Box(0, 0, 1, 1), *(region.box for region in regions)])
    stated_width, stated_height = size
    width = stated_width if stated_width > 0 else content.x1
    height = stated_height if stated_height > 0 else content.y1
    known_order = [region_id for region_id in dict.fromkeys(order) if region_id in by_id]
    return Page(width, height, list(by_id.values()), known_order)


def xml_ids(page: Page, prefix: str = "") -> dict[str, str]:
    """Map each region's id to one that XML allows. Ids that docgraph makes up begin with an underscore."""
    ids = {}
    for number, region in enumerate(page.regions):
        ids[region.id] = prefix + region.id if _XML_ID.fullmatch(region.id) else f"_{prefix}region{number}"
    return ids


def id_prefix(page_number: int, page_count: int) -> str:
    """Ids must differ across all the pages of a file."""
    return f"p{page_number}_" if page_count > 1 else ""


def whole(box: Box) -> tuple[int, ...]:
    """Round a box to whole pixels, none of them negative."""
    return tuple(max(0, round(corner)) for corner in box)
