"""A document in docgraph's own JSON and XML."""

from collections import defaultdict
from typing import Any

from lxml import etree

from docgraph.core.box import Box
from docgraph.core.document import Document, Page
from docgraph.io.xml import xml_safe, xml_text


def _page(page: Page) -> dict[str, Any]:
    regions = [
        {"id": r.id, "box": list(Box.rounded(r.box)), "type": r.type, "label": r.label, "text": r.text, "rule": r.rule}
        | ({} if r.confidence is None else {"confidence": r.confidence})
        for r in page.regions
    ]
    size = {"width": round(page.width, 1), "height": round(page.height, 1)}
    return size | {"skew": page.skew, "order": list(page.order), "regions": regions}


def to_record(document: Document) -> dict[str, Any]:
    pages = [_page(page) for page in document.pages]
    return {"path": str(document.path), "class": document.class_, "fields": dict(document.fields), "pages": pages}


def document_xml(document: Document) -> str:
    root = etree.Element("document", path=xml_safe(document.path))
    for page in document.pages:
        sheet = etree.SubElement(
            root, "page", width=f"{page.width:g}", height=f"{page.height:g}", skew=f"{page.skew:g}"
        )
        for region in page.in_order():
            box = " ".join(f"{corner:g}" for corner in Box.rounded(region.box))
            named = {"id": region.id, "type": region.type, "box": box, "label": region.label}
            element = etree.SubElement(
                sheet, "region", {name: xml_safe(value) for name, value in named.items() if value}
            )
            element.text = xml_safe(region.text)
    return xml_text(root)
