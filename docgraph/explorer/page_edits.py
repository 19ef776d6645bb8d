"""The corrections that a user can make to a page. Each returns a new page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from docgraph.core.document import RULES, Page, Region, RegionType
from docgraph.core.edits import cut_regions, join_regions
from docgraph.core.errors import UsageError, check_choice


def set_label(page: Page, ids: Sequence[str], label: str | None) -> Page:
    """The label is now the user's, so no rule accounts for it."""
    return _change_regions(page, ids, label=label, rule=None, matched=())


def set_type(page: Page, ids: Sequence[str], region_type: str) -> Page:
    """A region that becomes a ruling line leaves the reading order, and one that stops being one joins its end."""
    check_choice("the type", region_type, RegionType)
    page = _change_regions(page, ids, type=region_type)
    if region_type in RULES:
        order = [region_id for region_id in page.order if region_id not in ids]
    else:
        order = list(dict.fromkeys([*page.order, *ids]))
    return replace(page, order=order)


def move_in_order(page: Page, region_id: str, places: int) -> Page:
    """Move a region later in the reading order, or earlier if `places` is negative."""
    order = list(page.order)
    if region_id not in order:
        raise UsageError("a ruling line has no place in the order")
    new_position = max(order.index(region_id) + places, 0)
    order.remove(region_id)
    order.insert(new_position, region_id)
    return replace(page, order=order)


def merge_regions(page: Page, ids: Sequence[str]) -> Page:
    ids_in_order = [region_id for region_id in page.order if region_id in ids]
    return join_regions(page, [ids_in_order])


def split_region(page: Page, region_id: str, line: int) -> Page:
    """Cut a region in two before a line, which is counted from 0."""

    def cuts(region: Region) -> list[int]:
        if region.id == region_id and 0 < line < len(region.lines):
            return [line]
        return []

    return cut_regions(page, cuts)


def _change_regions(page: Page, ids: Sequence[str], **changes: Any) -> Page:
    if not set(ids) <= {region.id for region in page.regions}:
        raise UsageError("the page has no such region; open it again")
    if changes.get("type", "table") != "table":
        changes["cells"] = ()
    regions = [replace(region, **changes) if region.id in ids else region for region in page.regions]
    return replace(page, regions=regions)
