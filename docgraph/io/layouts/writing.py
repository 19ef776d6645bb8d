"""What the writers of PAGE, ALTO and hOCR share."""

import re
from collections.abc import Sequence

from docgraph.core.document import Cell, Line, Page, Region, Unit, Word

UNITS_PER_INCH: dict[Unit, int] = {"point": 72, "mm10": 254, "inch1200": 1200}
# Only a text region may hold lines, so those of a picture or a graphic are written into one with an id that begins so.
TEXT_HOLDER = "_text"

_XML_ID = re.compile(r"[A-Za-z_À-ÖØ-öø-ÿ][A-Za-z0-9_.À-ÖØ-öø-ÿ-]*")
_MADE_UP_ID = re.compile(r"_(order|(p|page|ref|region|cell|text|line|word|tag|style|step)\d)")


def xml_ids(pages: Sequence[Page]) -> list[dict[str, str]]:
    """Map the region ids of each page to ones that XML allows, and that differ across the pages.

    The ids that docgraph makes up begin with an underscore.
    """
    all_ids = [region.id for page in pages for region in page.regions]
    needs_prefix = len(set(all_ids)) < len(all_ids)
    ids_by_page = []
    for page_number, page in enumerate(pages, 1):
        prefix = f"p{page_number}_" if needs_prefix else ""
        ids = {}
        for number, region in enumerate(page.regions):
            is_allowed = _XML_ID.fullmatch(region.id) and not _MADE_UP_ID.match(region.id)
            ids[region.id] = prefix + region.id if is_allowed else f"_region{page_number}_{number}"
        ids_by_page.append(ids)
    return ids_by_page


def lines_with_text(block: Region | Cell) -> Sequence[Line]:
    """Give the block's lines. Where they lack its text, give that text as lines that each have the block's box."""
    if not block.text or any(line.text for line in block.lines):
        return block.lines
    return [Line(block.box, text) for text in block.text.split("\n") if text.strip()]


def words_with_text(line: Line) -> list[Word]:
    """Give the line's words. Where they spell something else, as after a correction of the line, give none."""
    words = [word for word in line.words if word.text]
    spelled = "".join("".join(word.text.split()) for word in words)
    text = "".join(line.text.split())
    return words if text in (spelled, f"{spelled}-") else []
