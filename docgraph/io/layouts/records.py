"""A document in docgraph's own JSON and XML."""

import re
from collections.abc import Sequence
from typing import Any

from lxml import etree

from docgraph.core.box import Box
from docgraph.core.document import Document, Page
from docgraph.io.tables.table import csv_text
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


def fields_csv(documents: Sequence[Document]) -> str:
    """A row for each document, in the form that `learn --labels` reads."""
    names = list(dict.fromkeys(name for document in documents for name in document.fields))
    rows = ([str(d.path), d.class_ or "", *(d.fields.get(name, "") for name in names)] for d in documents)
    return csv_text(["file", "class", *names], rows)


def _element_name(name: str) -> str:
    plain = re.sub(r"[^A-Za-z0-9_.-]+", "_", name)
    return plain if re.match("[A-Za-z]", plain) and plain not in ("page", "region", "document") else f"_{plain}"


def document_xml(document: Document) -> str:
    """The root is named by the class, and each region by its label. The DTD within describes the class."""
    root_name = _element_name(document.class_) if document.class_ else "document"
    labels = [*document.labels, *(region.label for page in document.pages for region in page.regions if region.label)]
    tags = {label: _element_name(label) + "_" * (_element_name(label) == root_name) for label in labels}
    root = etree.Element(root_name, path=xml_safe(document.path))
    for page in document.pages:
        sheet = etree.SubElement(
            root, "page", width=f"{page.width:g}", height=f"{page.height:g}", skew=f"{page.skew:g}"
        )
        for region in page.in_order():
            box = " ".join(f"{corner:g}" for corner in Box.rounded(region.box))
            named = {"id": region.id, "type": region.type, "box": box, "label": region.label}
            attributes = {name: xml_safe(value) for name, value in named.items() if value}
            etree.SubElement(sheet, tags.get(region.label or "", "region"), attributes).text = xml_safe(region.text)
    names, required = [*dict.fromkeys(tags.values()), "region"], "CDATA #REQUIRED"
    declarations = [
        f"<!ELEMENT {root_name} (page*)> <!ATTLIST {root_name} path {required}>",
        f"<!ELEMENT page ({'|'.join(names)})*> <!ATTLIST page width {required} height {required} skew {required}>",
        *(
            f"<!ELEMENT {n} (#PCDATA)> <!ATTLIST {n} id {required} type {required} box {required} label CDATA #IMPLIED>"
            for n in names
        ),
    ]
    return xml_text(root, f"<!DOCTYPE {root_name} [\n" + "\n".join(declarations) + "\n]>")
