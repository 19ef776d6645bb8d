"""The order that a PAGE file states for its regions, lines and words."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from docgraph.io.layouts.page_xml.custom import custom_value
from docgraph.io.layouts.references import named_elements, region_order, states_an_order


def stated_order(page: Any, regions: Sequence[Any]) -> Iterator[int]:
    """Yield positions in `regions`, by the <ReadingOrder> or else by the index in each region's `custom`."""
    reading_order = page.find("ReadingOrder")
    named = []
    if states_an_order(reading_order):
        named = named_elements(_referenced_ids(reading_order), page, "id")
    if not named:
        named = sorted((region for region in page if stated_index(region) < math.inf), key=stated_index)
    return region_order(named, regions, in_stated_order)


def in_stated_order(siblings: Iterable[Any]) -> list[Any]:
    """Sort regions, lines or words by their indices. One with no index stays behind the one that it follows."""
    keyed = []
    index = -math.inf
    for sibling in siblings:
        if stated_index(sibling) < math.inf:
            index = stated_index(sibling)
        keyed.append((index, sibling))
    return [sibling for _, sibling in sorted(keyed, key=lambda pair: pair[0])]


def stated_index(element: Any) -> float:
    """Give the element's index among its siblings, or infinity where it states none."""
    index = element.get("index") or custom_value(element, "readingOrder", "index")
    try:
        return int(index or "")
    except ValueError:
        return math.inf


def _referenced_ids(group: Any) -> Iterator[str]:
    """Yield the ids of a reading order, through its nested groups."""
    for member in in_stated_order(group):
        if member.get("regionRef"):
            yield member.get("regionRef")
        yield from _referenced_ids(member)
