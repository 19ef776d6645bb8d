"""Opening a DXF file: text or binary, in any encoding, and with the small faults that exporters leave."""

import codecs
import io
import logging
import re
from typing import Any

import ezdxf
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.validator import dxf_info

from docgraph.core.errors import InputError, cause_of
from docgraph.io.drawings.formats import BINARY_DXF_MAGIC
from docgraph.io.files import PathLike, read_bytes

# Without a handler, Python would print ezdxf's notes on every oddity of a file.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def open_dxf(path: PathLike) -> tuple[Any, int]:
    """Return the drawing, and the number of faulty records that had to be mended or dropped to read it."""
    content = read_bytes(path)
    try:
        if content.startswith(BINARY_DXF_MAGIC):
            return Drawing.load(binary_tags_loader(content)), 0
        return _read_text(content, path)
    except InputError, MemoryError:
        raise
    except Exception as error:  # the parser raises almost anything on a damaged file
        raise InputError(path, f"the DXF is damaged: {cause_of(error).strip()}") from error


def _read_text(content: bytes, path: PathLike) -> tuple[Any, int]:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16").encode()
    content = content.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n").strip() + b"\n"
    if b"SECTION" not in content:
        raise InputError(path, "it is not a DXF drawing")
    if re.search(rb"\nSECTION[ \t]+\n", content):  # elsewhere, a space at the end of a line is part of a text
        content = b"\n".join(line.rstrip() for line in content.split(b"\n"))
    # Recovery would read what there is of a file that is cut off, and the counts would be too low.
    if b"\nEOF" not in content and not content.endswith(b"ENDSEC\n"):
        raise InputError(path, "the DXF is cut off: it has no end-of-file mark")
    try:
        return ezdxf.read(io.StringIO(_decoded(content))), 0
    except ezdxf.DXFError, ValueError:
        document, auditor = recover.read(io.BytesIO(content))
        return document, len(auditor.fixes) + len(auditor.errors)


def _decoded(content: bytes) -> str:
    """Many programs write UTF-8 whatever code page they declare, and other text is hardly ever valid UTF-8."""
    try:
        return content.decode()
    except UnicodeDecodeError:
        info = dxf_info(io.StringIO(content.decode("latin-1")))
        return content.decode(info.encoding, "replace")
