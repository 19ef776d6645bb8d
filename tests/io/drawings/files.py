"""Small drawings for the tests of the readers."""

from pathlib import Path

import numpy as np

from docgraph.io.drawings.pages import read_drawings

CAD = Path(__file__).parents[2] / "cases" / "files" / "cad"
HELVETICA = "/Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >>"


def stream(content, entries=""):
    return f"<< {entries} /Length {len(content)} >>\nstream\n{content}\nendstream"


def form(content, entries="/BBox [0 0 200 100]"):
    return stream(content, f"/Subtype /Form {entries}")


def write_pdf(path, content, *objects, resources="", page="", catalog=""):
    """Write a page of 200 by 100 points. The `objects` are numbered from 5, and named /X5 and so on."""
    names = " ".join(f"/X{number} {number} 0 R" for number in range(5, 5 + len(objects)))
    bodies = [
        f"<< /Type /Catalog /Pages 2 0 R {catalog} >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 200 100] /Contents 4 0 R {page}"
        f" /Resources << {HELVETICA} /XObject << {names} >> /Properties << {names} >> {resources} >> >>",
        stream(content),
        *objects,
    ]
    text = "".join(f"{number} 0 obj\n{body}\nendobj\n" for number, body in enumerate(bodies, 1))
    path.write_text(f"%PDF-1.7\n{text}trailer\n<< /Root 1 0 R >>\n%%EOF\n")
    return path


def write_svg(path, body, size='width="200" height="100"'):
    path.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {size} fill="none" stroke="black">{body}</svg>')
    return path


def only_page(path, *arguments):
    (page,) = read_drawings(path, *arguments)
    return page


def boxes(linework):
    return np.round(linework.boxes.astype(float), 1).tolist()


def words(page):
    return [label.text for label in page.labels]
