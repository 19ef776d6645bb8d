"""Small PDFs, written as other programs write them."""

import docgraph as dg
from tests.io.drawings.files import HELVETICA, write_pdf

PROSE = [
    "the keeper walks along the shore at dawn",
    "and notes the height of the water on every",
    "post before the small boats will go out",
    "and he had had 11 of them to look after",
]
JAPANESE = (
    "<< /Type /Font /Subtype /Type0 /BaseFont /Mincho /Encoding /UniJIS-UCS2-{mode} /DescendantFonts [<< /Type /Font"
    " /Subtype /CIDFontType0 /BaseFont /Mincho /CIDSystemInfo << /Registry (Adobe) /Ordering (Japan1) /Supplement 2 >>"
    " /FontDescriptor << /FontName /Mincho /Flags 6 /Ascent 880 /Descent -120 /FontBBox [0 -120 1000 880] >> >>] >>"
)
_MORE_FONTS = (
    f"/H {JAPANESE.format(mode='H')} /V {JAPANESE.format(mode='V')}"
    " /C << /Type /Font /Subtype /Type1 /BaseFont /Courier >>"
)
FONTS = HELVETICA.replace("<<", f"<< {_MORE_FONTS}", 1)
STATES = "/ExtGState << /Faint << /ca 0.2 >> >>"


def show(text, x, y, size=9, font="F", before=""):
    string = f"<{text.encode('utf-16-be').hex()}>" if font in "HV" else f"({text})"
    return f"q BT {before} /{font} {size} Tf {x} {y} Td {string} Tj ET Q\n"


def prose(dx=0, dy=0, **style):
    return "".join(show(line, 10 + dx, 70 - 11 * row + dy, **style) for row, line in enumerate(PROSE))


def write(folder, content, *objects, fonts=FONTS, **entries):
    return write_pdf(folder / "a.pdf", content, *objects, resources=f"{fonts} {STATES}", **entries)


def texts(path, **options):
    """List the text of each region, as they are read."""
    return [region.text for region in dg.analyze(path, **options).pages[0].in_order() if region.text]
