"""A reading order that PAGE or ALTO states by the ids of its elements."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any


def named_elements(ids: Iterable[str], page: Any, id_attribute: str) -> list[Any]:
    """Look up the ids among a page's elements. An unknown id names none, and a repeated one all that bear it."""
    elements_by_id: dict[str, list[Any]] = {}
    for element in page.iterdescendants("*"):
        elements_by_id.setdefault(element.get(id_attribute), []).append(element)
    return [element for name in dict.fromkeys(ids) for element in elements_by_id.get(name, ())]


def states_an_order(reading_order: Any) -> bool:
    """An unordered group with no ordered one in it only lists its members."""
    if reading_order is None:
        return False
    return reading_order.find("UnorderedGroup") is None or reading_order.find(".//OrderedGroup") is not None


def region_order(
    named: Sequence[Any], regions: Sequence[Any], children: Callable[[Any], Iterable[Any]] = list
) -> Iterator[int]:
    """Yield positions in `regions`, perhaps more than once, as the `named` elements are read.

    A line or a cell stands for its region. A parent brings along those regions in it that are not named themselves.
    """
    numbers = {element: number for number, element in enumerate(regions)}
    is_named = set(named)

    def regions_within(parent: Any) -> Iterator[int]:
        for child in children(parent):
            if child not in is_named:
                if child in numbers:
                    yield numbers[child]
                yield from regions_within(child)

    for element in named:
        holders = [holder for holder in (element, *element.iterancestors()) if holder in numbers]
        if holders:
            yield numbers[holders[0]]
        yield from regions_within(element)
