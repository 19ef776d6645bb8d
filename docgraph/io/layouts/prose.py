"""A document as plain text and as Markdown, in reading order."""

import re
from dataclasses import dataclass

import numpy as np

from docgraph.core.document import Document, Region

# What Markdown reads as markup anywhere. A formula needs two dollar signs, and an entity its semicolon.
_INLINE_MARKUP = re.compile(r"[\\`*_\[\]<>|~]|&(?=#?\w+;)|\$(?=.*\$)|(?<= )#(?=#*$)")
# And at the start of a paragraph: a heading, a heading's underline, a list or a rule.
_BLOCK_MARKUP = re.compile(r"^(\d{1,9}(?=[.)](?: |$))|(?=[#=]|[-+](?:[- ]|$)))")


@dataclass(frozen=True)
class _HeadingSettings:
    max_length: int = 160  # characters: a longer region is a paragraph, however large its type
    level_1_size: float = 1.4  # times the document's median font size
    level_2_size: float = 1.15  # the same; below it only bold type makes a heading


_HEADINGS = _HeadingSettings()


def plain_text(document: Document) -> str:
    """A blank line separates regions, and a form feed separates pages."""
    pages = []
    for page in document.pages:
        pages.append("".join(f"{region.text}\n\n" for region in page.in_order() if region.text))
    return "\f".join(pages)


def markdown(document: Document) -> str:
    """Short regions in larger or bold type become headings. The page's own text is never markup."""
    regions = [region for page in document.pages for region in page.in_order()]
    sizes = [word.size for region in regions for line in region.lines for word in line.words]
    body_size = float(np.median(sizes)) if sizes else np.inf
    shown_regions = [region for region in regions if region.text or region.type != "text"]
    return "".join(f"{_markdown_block(region, body_size)}\n\n" for region in shown_regions)


def _markdown_block(region: Region, body_size: float) -> str:
    if region.type == "table" and region.text:
        return _markdown_table(region.text)
    text = _BLOCK_MARKUP.sub(r"\1\\", _escaped(region.text))
    if region.type != "text":
        return f"*({region.type})* {text}".strip()
    level = _heading_level(region, body_size)
    return f"{'#' * level} {text}" if level else text


def _heading_level(region: Region, body_size: float) -> int:
    """Level 0 is a paragraph."""
    if len(region.text) > _HEADINGS.max_length:
        return 0
    _, size, is_bold = region.style()
    if size > _HEADINGS.level_1_size * body_size:
        return 1
    if size > _HEADINGS.level_2_size * body_size:
        return 2
    return 3 if is_bold else 0


def _markdown_table(text: str) -> str:
    rows = [[_escaped(cell) for cell in row.split("\t")] for row in text.split("\n")]
    column_count = max(map(len, rows))
    rows.insert(1, ["---"] * column_count)
    padded_rows = [row + [""] * (column_count - len(row)) for row in rows]
    return "\n".join(f"| {' | '.join(row)} |" for row in padded_rows)


def _escaped(text: str) -> str:
    one_line = " ".join(text.split())
    return _INLINE_MARKUP.sub(lambda match: "\\" + match[0], one_line)
