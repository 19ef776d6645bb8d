"""A document in docgraph's own JSON and XML."""

from collections import defaultdict
from typing import Any

from lxml import etree

from docgraph.core.box import Box
from docgraph.core.document import Document, Page
from docgraph.io.xml import xml_safe, xml_text


def _page(page: Page) -> dict[str, Any]:
    regions = [
        {"id": r.id, "box": list(Box.rounded(r.box)), "type": r.type, "label": r.label, "text": r.text, "rule": None}
        for r in page.regions
    ]
    size = {"width": round(page.width, 1), "height": round(page.height, 1)}
    return size | {"skew": page.skew, "order": list(page.order), "regions": regions}


def to_record(document: Document) -> dict[str, Any]:
    """`fields` holds the text of the regions of each label, in reading order."""
    fields = defaultdict(list)
    for region in (region for page in document.pages for region in page.in_order()):
        if region.label and region.text:
            fields[region.label].append(region.text)
    texts = {label: " ".join(parts) for label, parts in fields.items()}
    return {"path": str(document.path), "class": None, "fields": texts, "pages": [_page(page) for page in document.pages]}


def document_xml(document: Document) -> str:
    root = etree.Element("document", path=xml_safe(document.path))
    for page in document.pages:
        sheet = etree.SubElement(root, "page", width=f"{page.width:g}", height=f"{page.height:g}", skew=f"{page.skew:g}")
        for region in page.in_order():
            box = " ".join(f"{corner:g}" for corner in Box.rounded(region.box))
            named = {"id": region.id, "type": region.type, "box": box, "label": region.label}
            element = etree.SubElement(sheet, "region", {name: xml_safe(value) for name, value in named.items() if value})
            element.text = xml_safe(region.text)
    return xml_text(root)
