"""A document as plain text and as Markdown, in reading order."""

import re

import numpy as np

from docgraph.core.document import Document, Region

_SPECIAL = re.compile(r"[\\`*_\[\]<>&|~$#]|^[-+=]|(?<=^\d)[.)]|(?<=^\d\d)[.)]")
_LONGEST_HEADING = 160  # characters


def plain_text(document: Document) -> str:
    """A blank line parts regions, and a form feed parts pages."""
    return "\f".join("".join(f"{r.text}\n\n" for r in page.in_order() if r.text) for page in document.pages)


def _escaped(text: str) -> str:
    return _SPECIAL.sub(lambda found: "\\" + found[0], " ".join(text.split()))


def markdown(document: Document) -> str:
    """Short regions in larger or bold type become headings. The page's own text is never markup."""
    regions = [region for page in document.pages for region in page.in_order()]
    sizes = [word.size for region in regions for line in region.lines for word in line.words]
    usual = float(np.median(sizes)) if sizes else np.inf

    def block(region: Region) -> str:
        if region.type == "table" and region.text:
            rows = [[_escaped(cell) for cell in row.split("\t")] for row in region.text.split("\n")]
            width = max(map(len, rows))
            rows.insert(1, ["---"] * width)
            return "\n".join(f"| {' | '.join(row + [''] * (width - len(row)))} |" for row in rows)
        if region.type != "text":
            return f"*({region.type})* {_escaped(region.text)}".strip()
        _, size, bold = region.style()
        level = 1 if size > 1.4 * usual else 2 if size > 1.15 * usual else 3 * bold
        return ("#" * level + " " if level and len(region.text) <= _LONGEST_HEADING else "") + _escaped(region.text)

    return "".join(f"{block(region)}\n\n" for region in regions if region.text or region.type != "text")
