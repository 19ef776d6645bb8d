"""Telling the formats of drawings apart. The content decides, since files are often misnamed."""

import re
from pathlib import Path
from typing import Literal

from PIL import Image

from docgraph.core.errors import InputError
from docgraph.io.drawings.image import IMAGE_FORMATS
from docgraph.io.files import PathLike, read_bytes
from docgraph.io.print_jobs import document_start

DrawingFormat = Literal["pdf", "svg", "dxf", "image"]

VECTOR_SUFFIXES = (".svg", ".svgz", ".dxf")
GZIP_MAGIC = b"\x1f\x8b"
BINARY_DXF_MAGIC = b"AutoCAD Binary DXF"

_PDF_HEADER_REACH = 1024  # bytes: viewers allow junk before the header
_HEADER_REACH = 65536  # bytes: comments and declarations may come first
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"
_DWG = re.compile(rb"AC10\d\d\0")
_DXF = re.compile(rb"(?:999[^\S\r\n]*[\r\n]+[^\r\n]*\s+)*+0\s+SECTION")
_FIRST_TAG = re.compile(rb"<(?:[\w.-]+:)?([\w.-]+)")
_COMMENT = re.compile(rb"<!--.*?-->", re.DOTALL)
_DWG_ADVICE = "DWG files are not read; save it as DXF or plot it to PDF, or convert it with the ODA File Converter"


def is_pdf(path: PathLike) -> bool:
    return b"%PDF-" in document_start(path, _PDF_HEADER_REACH)


def drawing_format(path: PathLike) -> DrawingFormat:
    """Tell which reader a file is for. One that looks like nothing goes by its name, so that the message fits it."""
    if is_pdf(path):
        return "pdf"
    start = read_bytes(path, _HEADER_REACH)
    if _DWG.match(start):
        raise InputError(path, _DWG_ADVICE)
    text = start.replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS).lstrip()  # UTF-16 has a zero beside each letter
    if start.startswith(BINARY_DXF_MAGIC) or _DXF.match(text):
        return "dxf"
    first_tag = _FIRST_TAG.search(_COMMENT.sub(b"", text)) if text.startswith(b"<") else None
    if first_tag and first_tag[1] == b"svg":
        return "svg"
    suffix = Path(path).suffix.lower()
    if suffix in VECTOR_SUFFIXES and not _is_image(path):
        return "dxf" if suffix == ".dxf" else "svg"
    return "image"


def _is_image(path: PathLike) -> bool:
    try:
        Image.open(path, formats=IMAGE_FORMATS).close()
    except OSError, ValueError:
        return False
    return True
