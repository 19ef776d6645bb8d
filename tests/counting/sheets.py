"""Small vector sheets with valves, pumps and their tags, so that the true answers are known."""

from matplotlib.textpath import TextPath

from docgraph.core.box import Box
from docgraph.demo.pdf import HEIGHT, PdfPage, write_pdf

# The centre and the tag of each symbol, on each of two pages.
VALVES = [[(120, 120, "FV-101"), (260, 120, "FV-102"), (400, 220, "HV-7")], [(150, 150, "FV-201")]]
PUMPS = [[(120, 220, "P1"), (260, 220, "P2")], [(300, 150, "P12")]]
CROP_BOX = "/CropBox [0 492 520 792]"  # the top left of a letter page, which is quicker to index


def box_at(x, y):
    return Box(x - 20, y - 20, x + 20, y + 20)


def stroke(page, *points):
    steps = [f"{x} {HEIGHT - y} {'l' if number else 'm'}" for number, (x, y) in enumerate(points)]
    page.commands.append(f"1.2 w {' '.join(steps)} S")


def outline_text(page, x, y, text):
    """Draw a text as filled shapes, as a plotter driver does."""
    steps = []
    for polygon in TextPath((0, 0), text, size=100).to_polygons():
        for number, (right, up) in enumerate(polygon / 10):
            steps.append(f"{x + right:.2f} {HEIGHT - y + up:.2f} {'l' if number else 'm'}")
    page.commands.append(f"{' '.join(steps)} f*")


def draw_page(valves, pumps, entries=CROP_BOX):
    page = PdfPage(entries)
    for x, y, _ in valves:
        stroke(page, (x - 18, y - 12), (x + 18, y + 12), (x + 18, y - 12), (x - 18, y + 12), (x - 18, y - 12))
    for x, y, _ in pumps:
        stroke(page, (x - 18, y - 18), (x + 18, y - 18), (x + 18, y + 18), (x - 18, y + 18), (x - 18, y - 18))
        stroke(page, (x - 18, y - 18), (x + 18, y), (x - 18, y + 18))
    for x, y, tag in [*valves, *pumps]:
        stroke(page, (x - 55, y), (x - 18, y))
        stroke(page, (x + 18, y), (x + 55, y))
        page.text(x - 15, y - 25, tag)
        page.text(x - 15, y + 34, "DN50")
    return page


def write_set(path):
    return write_pdf(path, [draw_page(valves, pumps) for valves, pumps in zip(VALVES, PUMPS)])
