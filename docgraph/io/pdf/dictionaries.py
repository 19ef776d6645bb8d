"""What PDFium has no call for: whether a file uses a name, and a page's /UserUnit. The caller holds PDFium's lock."""

import io
import mmap
import re
import zlib
from collections.abc import Collection, Iterator
from contextlib import closing

import pypdfium2 as pdfium

from docgraph.core.errors import InputError, cause_of
from docgraph.io.files import PathLike

_STREAM_START = re.compile(rb"stream\r?\n?")
_DICTIONARY_REACH = 1024  # bytes from the type of an object stream to its data
_CHUNK = 16384  # bytes
_MAX_INFLATED = 64 * 2**20  # bytes of a file's object streams that are searched
_MAX_UNIT = 75_000  # as in Acrobat
_PAGE_UNIT = re.compile(rb"/Type\s*/Page\b(?:(?!endobj).)*?/UserUnit\s+(?:(\d+) 0 R|(\d*\.?\d+))", re.DOTALL)


class Names:
    """Tells which of some names a file may use, so that others are spared the slow ways of looking them up.

    A file whose object streams cannot be searched, as when they are encrypted, may use them all.
    """

    def __init__(self, source: PathLike | bytes, names: Collection[bytes]) -> None:
        if isinstance(source, bytes):
            self._found = _names_in(source, names)
            return
        try:
            with open(source, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
                self._found = _names_in(content, names)
        except (OSError, ValueError) as error:
            raise InputError(source, cause_of(error)) from error

    def has(self, name: bytes) -> bool:
        return name in self._found


def user_unit(document: pdfium.PdfDocument, index: int) -> float:
    """Return the points in one unit of a page. A copy of the page is saved, which PDFium writes out in plain text."""
    saved = io.BytesIO()
    with closing(pdfium.PdfDocument.new()) as copy:
        try:
            copy.import_pages(document, [index])
            copy.save(saved)
        except pdfium.PdfiumError:
            return 1.0  # a page may be readable though something that it refers to is not
    stated = _PAGE_UNIT.search(saved.getvalue())
    if stated and stated[1]:
        stated = re.search(rb"\n(%s) 0 obj\s+(\d*\.?\d+)" % stated[1], saved.getvalue())
    unit = float(stated[2]) if stated else 1.0
    return unit if 1 / _MAX_UNIT <= unit <= _MAX_UNIT else 1.0


def _names_in(content: bytes | mmap.mmap, names: Collection[bytes]) -> set[bytes]:
    try:
        inflated = b"".join(_object_streams(content))
    except zlib.error:
        return set(names)
    return {name for name in names if name in inflated or content.find(name, 0) >= 0}


def _object_streams(content: bytes | mmap.mmap) -> Iterator[bytes]:
    """Yield the inflated object streams in pieces, or raise `zlib.error`."""
    room = _MAX_INFLATED
    place = 0
    while (place := content.find(b"/ObjStm", place)) >= 0:
        start = _STREAM_START.search(content, place, place + _DICTIONARY_REACH)
        if not start:
            raise zlib.error("no data")
        place = start.end()
        inflater = zlib.decompressobj()
        while not inflater.eof:
            chunk = content[place : place + _CHUNK]
            piece = inflater.decompress(chunk)
            room -= len(piece)
            if not chunk or room < 0:
                raise zlib.error("cut off, or too long")
            place += len(chunk) - len(inflater.unused_data)
            yield piece
