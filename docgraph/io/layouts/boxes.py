"""What the readers of layout files share."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from docgraph.core.box import Box
from docgraph.core.document import Page, Region, RegionType
from docgraph.core.errors import InputError
from docgraph.io.files import PathLike


def numbers(values: Iterable[Any], path: PathLike, place: str) -> list[float]:
    try:
        found = [float(value) for value in values]
    except (TypeError, ValueError, OverflowError):
        found = []
    if not found or not all(math.isfinite(value) and abs(value) < 1e9 for value in found):
        raise InputError(path, f"{place}: a position or a size is missing, or is no number")
    return found


def rule_type(box: Box) -> RegionType:
    return "horizontal-line" if box.width >= box.height else "vertical-line"


def page_of(size: Sequence[float], regions: Sequence[Region], order: Iterable[str], path: PathLike) -> Page:
    """A region with no id gets one. Two with the same id are an error."""
    named = [region if region.id else replace(region, id=f"unnamed{i}") for i, region in enumerate(regions, 1)]
    ids: set[str] = set()
    for region in named:
        if region.id in ids:
            raise InputError(path, f"two regions have the id {region.id!r}")
        ids.add(region.id)
    reach = Box.around([(0, 0, 1, 1), *(region.box for region in named)])
    width, height = (given if given > 0 else least for given, least in zip(size, reach[2:]))
    return Page(width, height, named, [name for name in dict.fromkeys(order) if name in ids])


def xml_ids(page: Page, prefix: str = "") -> dict[str, str]:
    """Each region's id as XML allows it. Ids that docgraph makes for other elements begin with an underscore."""
    return {
        r.id: prefix + r.id if re.fullmatch(r"[A-Za-z][\w.-]*", r.id, re.ASCII) else f"_{prefix}region{i}"
        for i, r in enumerate(page.regions)
    }


def whole(box: Box) -> tuple[int, ...]:
    return tuple(max(0, round(corner)) for corner in box)
