"""The order that an ALTO file states for its blocks and lines."""

from collections.abc import Sequence
from typing import Any

from docgraph.io.layouts.references import named_elements, states_an_order

_LATE_MARGINS = ("LeftMargin", "RightMargin", "InnerMargin", "OuterMargin", "BottomMargin")


def referenced_ids(root: Any) -> dict[str, int]:
    """Number the ids that the <ReadingOrder> names. They may be those of blocks, lines or words."""
    reading_order = root.find("ReadingOrder")
    if not states_an_order(reading_order):
        return {}
    ids = [name for member in reading_order.iter("*") for name in member.get("REF", "").split()]
    return {name: rank for rank, name in enumerate(dict.fromkeys(ids))}


def ordered_elements(page: Any, blocks: Sequence[Any], ranks: dict[str, int]) -> list[Any]:
    """List what the <ReadingOrder> names on this page, or else follow the blocks' IDNEXT."""
    ids = [element.get("ID") for element in page.iterdescendants("*") if element.get("ID") in ranks]
    return named_elements(sorted(ids, key=ranks.__getitem__), page, "ID") or _by_links(page, blocks)


def in_stated_order(lines: Sequence[Any], ranks: dict[str, int]) -> Sequence[Any]:
    if all(line.get("ID") in ranks for line in lines):
        return sorted(lines, key=lambda line: ranks[line.get("ID")])
    return lines


def _by_links(page: Any, blocks: Sequence[Any]) -> list[Any]:
    """Each chain stands where its first block does in the file. A circle is entered at its first block there."""
    elements = list(page.iterdescendants("*"))
    by_id = {element.get("ID"): element for element in elements if element.get("ID")}
    following = {element: by_id[element.get("IDNEXT")] for element in elements if element.get("IDNEXT") in by_id}
    if not following:
        return []
    targets = set(following.values())
    linked = targets | set(following)
    unlinked = {block for block in blocks if _stands_alone(block, linked)}
    starts = [element for element in elements if element in unlinked or (element in linked and element not in targets)]

    ordered: dict[Any, None] = {}
    for element in [*starts, *following]:
        while element is not None and element not in ordered:
            ordered[element] = None
            element = following.get(element)
    return list(ordered)


def _stands_alone(block: Any, linked: set[Any]) -> bool:
    """ALTO writes all margins before the print space, so a block in one has no place in the order by that."""
    return not any(holder in linked or holder.tag in _LATE_MARGINS for holder in (block, *block.iterancestors()))
