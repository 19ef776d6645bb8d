"""Files that hold a layout already: PAGE XML, ALTO, hOCR and COCO."""

import re

from docgraph.core.document import Page
from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.layouts.alto.reader import read_alto
from docgraph.io.layouts.coco import read_coco
from docgraph.io.layouts.hocr.reader import read_hocr
from docgraph.io.layouts.page_xml.reader import read_page_xml
from docgraph.io.text import text_start
from docgraph.io.xml import read_xml

LAYOUT_SUFFIXES = (".xml", ".alto", ".hocr")
_HOCR_START = re.compile(rb"""<html|<!doctype html|class\s*=\s*["']?ocrx?_""", re.IGNORECASE)
_XML_ROOT = re.compile(rb"<(\w+:)?(PcGts|alto)\b")


def is_layout_file(path: PathLike) -> bool:
    return text_start(path).startswith((b"<", b"{"))


def read_layout(path: PathLike, limits: Limits) -> list[Page]:
    start = text_start(path)
    if start.startswith(b"{"):
        pages = read_coco(path, limits)
    elif _HOCR_START.search(start) and not _XML_ROOT.search(start):
        pages = read_hocr(path)
    else:
        root = read_xml(path, limits)
        if root.tag not in ("PcGts", "alto"):
            raise InputError(path, f"it is not PAGE XML, ALTO or hOCR: its root is <{root.tag}>")
        pages = read_page_xml(root, path) if root.tag == "PcGts" else read_alto(root, path)
    if not pages:
        raise InputError(path, "it holds no page")
    limits.check("pages", len(pages), path)
    return pages
