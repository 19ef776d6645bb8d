"""Reading order, segmentation, speed beside pdfminer.six, and the exports against their schemas."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from lxml import etree
from pdfminer.high_level import extract_pages
from PIL import Image

import docgraph as dg
from benchmarks.measures import data_folder, judged, report, timed
from benchmarks.page_peers import SOURCES, read_pages, successor_share, xy_cut
from docgraph.core.box import as_rows
from docgraph.core.document import RULES
from docgraph.io.drawings.raster import as_raster
from docgraph.order.geometric import reading_order

_XLINK = """<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.w3.org/1999/xlink">
<attributeGroup name="simpleLink"><anyAttribute processContents="lax"/></attributeGroup></schema>"""


def order(data: Path) -> None:
    for name, method in (("docgraph", reading_order), ("XY-cut", xy_cut)):
        figures = {}
        for source in SOURCES:
            pages, orders = read_pages(data / "pages" / source / "test"), []
            for page in pages:
                regions = [region for region in page.regions if region.type not in RULES]
                orders.append(replace(page, order=[regions[i].id for i in method(as_rows(r.box for r in regions))]))
            figures[source] = successor_share(orders, pages)
        report(f"order, {name}", mean=np.mean(list(figures.values())), **figures)


def segmentation(data: Path, work: Path) -> None:
    errors, right, total = [], 0, 0
    for path, angle in zip(sorted(data.glob("papers/test/*.pdf")), np.random.default_rng(0).uniform(-4, 4, 10)):
        Image.fromarray(as_raster(path).grey).rotate(angle, Image.Resampling.BICUBIC, fillcolor=255).save(
            work / "a.png"
        )
        errors.append(abs(dg.analyze(work / "a.png", language=None).pages[0].skew - angle))
    for image in (path for path in sorted(data.glob("scans/*")) if path.suffix != ".xml"):
        pages = (dg.analyze(path).pages[0] for path in (image, image.with_suffix(".xml")))
        found, true = ([("", r.box) for r in page.regions if r.type == "text"] for page in pages)
        right, total = right + sum(judged(found, true, 0.5)), total + len(found) + len(true)
    report("scans", skew_error=np.mean(errors), regions_f1=2 * right / total)


def speed(data: Path) -> None:
    files = sorted(data.glob("papers/whole/*.pdf"))
    rates = {}
    for name, count in (
        ("docgraph", lambda f: len(dg.analyze(f).pages)),
        ("pdfminer", lambda f: len([*extract_pages(f)])),
    ):
        runs = [timed(sum, map(count, files)) for _ in range(3)]
        rates[name] = max(pages / seconds for pages, seconds in runs)
    report("pages a second", **rates, ratio=rates["docgraph"] / rates["pdfminer"])


def validity(data: Path, work: Path) -> None:
    (work / "xlink.xsd").write_text(_XLINK)  # in place of the one that ALTO's schema would fetch
    files = [*data.glob("papers/whole/*.pdf"), *data.glob("odd-pdfs/*.pdf"), *data.glob("scans/*.xml")]
    documents = [dg.analyze(path) for path in files]
    for to in ("page", "alto"):
        text = next(data.glob(f"schemas/{to}*.xsd")).read_bytes()
        schema = etree.XMLSchema(
            etree.fromstring(
                re.sub(rb'schemaLocation="[^"]*xlink.xsd"', f'schemaLocation="{work}/xlink.xsd"'.encode(), text)
            )
        )
        verdicts = [schema.validate(etree.fromstring(own.encode())) for done in documents for own in done.export(to)]
        report(f"{to} exports", files=len(verdicts), valid=sum(verdicts))


def main() -> None:
    data = data_folder(__doc__)
    with tempfile.TemporaryDirectory() as work:
        speed(data)
        order(data)
        validity(data, Path(work))
        segmentation(data, Path(work))


if __name__ == "__main__":
    main()
