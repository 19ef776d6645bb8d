"""A document in docgraph's own JSON, CSV and XML."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from lxml import etree

from docgraph.core.box import Box
from docgraph.core.document import Cell, Document, Page, Region, Value
from docgraph.io.tables.table import csv_text
from docgraph.io.xml import add_element, xml_safe, xml_text

_RESERVED_TAGS = ("page", "region", "document")


def to_record(document: Document) -> dict[str, Any]:
    pages = [_page_record(page) for page in document.pages]
    values = {name: _value_record(value) for name, value in document.values.items()}
    fields = dict(document.fields)
    return {"path": str(document.path), "class": document.class_, "fields": fields, "values": values, "pages": pages}


def _value_record(value: Value) -> dict[str, Any]:
    return {
        "value": _plain(value.value),
        "text": value.text,
        "kind": value.kind,
        "page": value.page,
        "box": value.box and list(Box.rounded(value.box)),
        "confidence": value.confidence,
        "rule": value.rule,
    }


def _plain(typed: object) -> object:
    if isinstance(typed, list):
        return [_plain(item) for item in typed]
    if isinstance(typed, date):
        return typed.isoformat()
    return float(typed) if isinstance(typed, Decimal) else typed


def _page_record(page: Page) -> dict[str, Any]:
    return {
        "width": round(page.width, 1),
        "height": round(page.height, 1),
        "skew": page.skew,
        "order": list(page.order),
        "regions": [_region_record(region) for region in page.regions],
    }


def _region_record(region: Region) -> dict[str, Any]:
    record: dict[str, Any] = {
        "id": region.id,
        "box": list(Box.rounded(region.box)),
        "type": region.type,
        "label": region.label,
        "text": region.text,
        "rule": region.rule,
    }
    if region.confidence is not None:
        record["confidence"] = region.confidence
    if region.type == "table":
        record["cells"] = [_cell_record(cell) for cell in region.cells]
    return record


def _cell_record(cell: Cell) -> dict[str, Any]:
    return {
        "row": cell.row,
        "column": cell.column,
        "row_span": cell.row_span,
        "column_span": cell.column_span,
        "header": cell.is_header,
        "box": list(Box.rounded(cell.box)),
        "text": cell.text,
    }


def fields_csv(documents: Sequence[Document]) -> str:
    """Make a table with a row for each document, in the form that `learn --labels` reads."""
    names = list(dict.fromkeys(name for document in documents for name in document.fields))
    rows = []
    for document in documents:
        values = [document.fields.get(name, "") for name in names]
        rows.append([str(document.path), document.class_ or "", *values])
    return csv_text(["file", "class", *names], rows)


def document_xml(document: Document) -> str:
    """The root is named by the class, and each region by its label. The DTD within describes the class."""
    root_tag = _tag_for(document.class_) if document.class_ else "document"
    tag_of_label = _label_tags(document, root_tag)
    root = etree.Element(root_tag, path=xml_safe(document.path))
    for page in document.pages:
        geometry = {"width": f"{page.width:g}", "height": f"{page.height:g}", "skew": f"{page.skew:g}"}
        page_element = add_element(root, "page", geometry)
        for region in page.in_order():
            _add_region(page_element, tag_of_label.get(region.label or "", "region"), region)
    return xml_text(root, _doctype(root_tag, tag_of_label.values()))


def _tag_for(name: str) -> str:
    tag = re.sub(r"[^A-Za-z0-9_.-]+", "_", name)
    is_allowed = re.match("[A-Za-z]", tag) and tag not in _RESERVED_TAGS
    return tag if is_allowed else f"_{tag}"


def _label_tags(document: Document, root_tag: str) -> dict[str, str]:
    used_labels = [region.label for page in document.pages for region in page.regions if region.label]
    tags = {}
    for label in [*document.labels, *used_labels]:
        tag = _tag_for(label)
        tags[label] = f"{tag}_" if tag == root_tag else tag
    return tags


def _add_region(page_element: Any, tag: str, region: Region) -> None:
    box = " ".join(f"{corner:g}" for corner in Box.rounded(region.box))
    attributes = {"id": region.id, "type": region.type, "box": box, "label": region.label}
    element = add_element(page_element, tag, {name: value for name, value in attributes.items() if value})
    element.text = xml_safe(region.text)


def _doctype(root_tag: str, label_tags: Iterable[str]) -> str:
    region_tags = [*dict.fromkeys(label_tags), "region"]
    declarations = [
        f"<!ELEMENT {root_tag} (page*)> <!ATTLIST {root_tag} {_required('path')}>",
        f"<!ELEMENT page ({'|'.join(region_tags)})*> <!ATTLIST page {_required('width', 'height', 'skew')}>",
    ]
    region_attributes = f"{_required('id', 'type', 'box')} label CDATA #IMPLIED"
    declarations += [f"<!ELEMENT {tag} (#PCDATA)> <!ATTLIST {tag} {region_attributes}>" for tag in region_tags]
    return "\n".join([f"<!DOCTYPE {root_tag} [", *declarations, "]>"])


def _required(*attributes: str) -> str:
    return " ".join(f"{attribute} CDATA #REQUIRED" for attribute in attributes)
