"""A small PDF writer, for sample pages in the standard fonts."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from docgraph.io.files import PathLike
from docgraph.io.output import output

WIDTH, HEIGHT = 612, 792
_FONTS = ("Helvetica", "Helvetica-Bold", "Times-Roman", "Times-Bold", "Times-Italic", "Courier")


class Sheet:
    """Places are in points from the top left, and a text's `y` is its baseline. `entries` are the page's, in PDF."""

    def __init__(self, entries: str = "") -> None:
        self.commands, self.entries = list[str](), entries

    def text(
        self, x: float, y: float, words: str, size: float = 10, font: str = "Helvetica", *, turned: bool = False
    ) -> None:
        axes, signs = "0 1 -1 0" if turned else "1 0 0 1", words.encode("cp1252").hex()
        self.commands.append(f"BT /F{_FONTS.index(font)} {size} Tf {axes} {x:.1f} {HEIGHT - y:.1f} Tm <{signs}> Tj ET")

    def paragraph(
        self, x: float, y: float, width: float, words: str, size: float = 10, font: str = "Times-Roman"
    ) -> float:
        """Returns the baseline below its last line."""
        for line in textwrap.wrap(words, int(width / size / (0.44 if "Times" in font else 0.52))):
            self.text(x, y, line, size, font)
            y += 1.2 * size
        return y

    def fill(self, x: float, y: float, width: float, height: float, grey: float = 0) -> None:
        self.commands.append(f"q {grey} g {x:.1f} {HEIGHT - y - height:.1f} {width:.1f} {height:.1f} re f Q")


def write_pdf(path: PathLike, sheets: Sequence[Sheet]) -> Path:
    fonts = " ".join(
        f"/F{n} <</Type/Font /Subtype/Type1 /BaseFont/{name} /Encoding/WinAnsiEncoding>>"
        for n, name in enumerate(_FONTS)
    )
    kids = " ".join(f"{3 + 2 * n} 0 R" for n in range(len(sheets)))
    objects = [
        "<</Type/Catalog /Pages 2 0 R>>",
        f"<</Type/Pages /Kids [{kids}] /Count {len(sheets)} /Resources <</Font <<{fonts}>>>>>>",
    ]
    for sheet in sheets:
        content = "\n".join(sheet.commands)
        objects.append(
            f"<</Type/Page /Parent 2 0 R /MediaBox [0 0 {WIDTH} {HEIGHT}] {sheet.entries} "
            f"/Contents {len(objects) + 2} 0 R>>"
        )
        objects.append(f"<</Length {len(content)}>>\nstream\n{content}\nendstream")
    text, table = "%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    with output(path) as draft:
        draft.write_bytes(
            f"{text}{table}trailer\n<</Size {len(objects) + 1} /Root 1 0 R>>\nstartxref\n{len(text)}\n%%EOF\n".encode()
        )
    return Path(path)
