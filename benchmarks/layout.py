"""Reading order, segmentation, speed beside pdfminer.six, and the exports against their schemas."""

import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from lxml import etree
from pdfminer.high_level import extract_pages
from PIL import Image

import docgraph as dg
from benchmarks.measures import Place, data_folder, judged, report, timed
from benchmarks.page_measures import SOURCES, read_pages, successor_share
from benchmarks.page_peers import XyCut
from docgraph.core.box import as_rows
from docgraph.core.document import RULES, Page
from docgraph.io.drawings.raster import as_raster
from docgraph.order.geometric import reading_order

_XLINK = """<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.w3.org/1999/xlink">
<attributeGroup name="simpleLink"><anyAttribute processContents="lax"/></attributeGroup></schema>"""


def order_score(method: Callable[[np.ndarray], Sequence[int]], pages: Sequence[Page]) -> float:
    ordered_pages = []
    for page in pages:
        regions = [region for region in page.regions if region.type not in RULES]
        order = method(as_rows(region.box for region in regions))
        ordered_pages.append(replace(page, order=[regions[index].id for index in order]))
    return successor_share(ordered_pages, pages)


def order(data: Path) -> None:
    ours = {}
    theirs = {}
    for source in SOURCES:
        training_pages = read_pages(data / "pages" / source / "train")
        test_pages = read_pages(data / "pages" / source / "test")
        best_cut = max(XyCut.variants(), key=partial(order_score, pages=training_pages))
        ours[source] = order_score(reading_order, test_pages)
        theirs[source] = order_score(best_cut, test_pages)
    report("order, docgraph", mean=np.mean(list(ours.values())), **ours)
    report("order, XY-cut", mean=np.mean(list(theirs.values())), **theirs)


def skew(data: Path, work: Path) -> None:
    errors = []
    angles = np.random.default_rng(0).uniform(-4, 4, 10)
    for path, angle in zip(sorted(data.glob("papers/test/*.pdf")), angles):
        page = Image.fromarray(as_raster(path).grey)
        page.rotate(angle, Image.Resampling.BICUBIC, fillcolor=255).save(work / "turned.png")
        measured = dg.analyze(work / "turned.png", language=None).pages[0].skew
        errors.append(abs(measured - angle))
    report("skew", error=np.mean(errors))


def text_regions(path: Path) -> list[Place]:
    return [("", region.box) for region in dg.analyze(path).pages[0].regions if region.type == "text"]


def segmentation(data: Path) -> None:
    right = 0
    total = 0
    for image in sorted(data.glob("scans/*")):
        if image.suffix == ".xml":
            continue
        detected = text_regions(image)
        true = text_regions(image.with_suffix(".xml"))
        right += sum(judged(detected, true, 0.5))
        total += len(detected) + len(true)
    report("scans", regions_f1=2 * right / total)


def speed(data: Path) -> None:
    files = sorted(data.glob("papers/whole/*.pdf"))
    page_counters = {
        "docgraph": lambda path: len(dg.analyze(path).pages),
        "pdfminer": lambda path: len(list(extract_pages(path))),
    }
    rates = {}
    for name, count_pages in page_counters.items():
        runs = [timed(sum, map(count_pages, files)) for _ in range(3)]
        rates[name] = max(pages / seconds for pages, seconds in runs)
    report("pages a second", **rates, ratio=rates["docgraph"] / rates["pdfminer"])


def validity(data: Path, work: Path) -> None:
    xlink = work / "xlink.xsd"  # in place of the one that ALTO's schema would fetch
    xlink.write_text(_XLINK)
    files = [*data.glob("papers/whole/*.pdf"), *data.glob("odd-pdfs/*.pdf"), *data.glob("scans/*.xml")]
    documents = [dg.analyze(path) for path in files]
    for to in ("page", "alto"):
        text = next(data.glob(f"schemas/{to}*.xsd")).read_bytes()
        text = re.sub(rb'schemaLocation="[^"]*xlink.xsd"', f'schemaLocation="{xlink.as_uri()}"'.encode(), text)
        schema = etree.XMLSchema(etree.fromstring(text))
        exports = [content for document in documents for content in document.export(to)]
        valid_count = sum(schema.validate(etree.fromstring(content.encode())) for content in exports)
        report(f"{to} exports", files=len(exports), valid=valid_count)


def main() -> None:
    data = data_folder(__doc__)
    with tempfile.TemporaryDirectory() as work:
        speed(data)
        order(data)
        validity(data, Path(work))
        skew(data, Path(work))
        segmentation(data)


if __name__ == "__main__":
    main()
