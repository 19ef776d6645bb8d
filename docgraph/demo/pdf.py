"""A small PDF writer, for sample pages in the standard fonts."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from docgraph.io.files import PathLike
from docgraph.io.output import write_text

WIDTH = 612  # points
HEIGHT = 792
_FONTS = ("Helvetica", "Helvetica-Bold", "Times-Roman", "Times-Bold", "Times-Italic", "Courier")


class PdfPage:
    """One page being drawn. Places are in points from the top left, and a text's `y` is its baseline.

    `entries` go into the page's dictionary, such as "/Rotate 90".
    """

    def __init__(self, entries: str = "") -> None:
        self.commands: list[str] = []
        self.entries = entries

    def text(
        self, x: float, y: float, words: str, size: float = 10, font: str = "Helvetica", *, turned: bool = False
    ) -> None:
        axes = "0 1 -1 0" if turned else "1 0 0 1"
        matrix = f"{axes} {x:.1f} {HEIGHT - y:.1f}"
        codes = words.encode("cp1252").hex()
        self.commands.append(f"BT /F{_FONTS.index(font)} {size} Tf {matrix} Tm <{codes}> Tj ET")

    def paragraph(
        self, x: float, y: float, width: float, words: str, size: float = 10, font: str = "Times-Roman"
    ) -> float:
        """Wrap the words to `width`, and return the baseline below their last line."""
        letter_width = 0.44 if "Times" in font else 0.52  # a rough mean, as a share of the size
        for line in textwrap.wrap(words, int(width / size / letter_width)):
            self.text(x, y, line, size, font)
            y += 1.2 * size
        return y

    def fill(self, x: float, y: float, width: float, height: float, grey: float = 0) -> None:
        self.commands.append(f"q {grey} g {x:.1f} {HEIGHT - y - height:.1f} {width:.1f} {height:.1f} re f Q")


def write_pdf(path: PathLike, pages: Sequence[PdfPage]) -> Path:
    objects = _objects(pages)
    size = len(objects) + 1  # object 0 is never used
    body = "%PDF-1.4\n"
    cross_references = f"xref\n0 {size}\n0000000000 65535 f \n"
    for number, content in enumerate(objects, 1):
        cross_references += f"{len(body):010} 00000 n \n"
        body += f"{number} 0 obj\n{content}\nendobj\n"
    trailer = f"trailer\n<</Size {size} /Root 1 0 R>>\nstartxref\n{len(body)}\n%%EOF\n"
    write_text(path, [body, cross_references, trailer])
    return Path(path)


def _objects(pages: Sequence[PdfPage]) -> list[str]:
    """List the catalogue, the page tree, and then each page with its content."""
    fonts = " ".join(
        f"/F{n} <</Type/Font /Subtype/Type1 /BaseFont/{name} /Encoding/WinAnsiEncoding>>"
        for n, name in enumerate(_FONTS)
    )
    kids = " ".join(f"{3 + 2 * n} 0 R" for n in range(len(pages)))
    objects = [
        "<</Type/Catalog /Pages 2 0 R>>",
        f"<</Type/Pages /Kids [{kids}] /Count {len(pages)} /Resources <</Font <<{fonts}>>>>>>",
    ]
    for page in pages:
        content = "\n".join(page.commands)
        objects.append(
            f"<</Type/Page /Parent 2 0 R /MediaBox [0 0 {WIDTH} {HEIGHT}] {page.entries} "
            f"/Contents {len(objects) + 2} 0 R>>"
        )
        objects.append(f"<</Length {len(content)}>>\nstream\n{content}\nendstream")
    return objects
