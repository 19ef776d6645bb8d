"""An open PDF file. Every call into PDFium goes through here, under one lock."""

import io
import math
import os
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.marks import Marks
from docgraph.io.pdf.annotations import PageAnnotations, annotate_page
from docgraph.io.pdf.dictionaries import Names, user_unit
from docgraph.io.pdf.forms.fields import Form
from docgraph.io.pdf.forms.values import filled_fields
from docgraph.io.pdf.linework.objects import list_objects
from docgraph.io.pdf.marks import read_marks
from docgraph.io.pdf.rendering import pixels_per_point, text_hidden
from docgraph.io.print_jobs import unwrapped

if TYPE_CHECKING:
    from docgraph.io.vector.page import VectorPage


# PDFium is not thread-safe, even across different documents. Its objects are also closed under the lock,
# since the garbage collector would close them in any thread.
_pdfium_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A child must not inherit PDFium in the middle of another thread's call.
    os.register_at_fork(
        before=_pdfium_lock.acquire,
        after_in_parent=_pdfium_lock.release,
        after_in_child=_pdfium_lock._at_fork_reinit,  # type: ignore[attr-defined]
    )


class Pdf:
    """Pages are numbered from 0. Only plain data leaves this class, so callers need no lock."""

    def __init__(self, path: PathLike, limits: Limits, password: str | None) -> None:
        self._path = path
        self._limits = limits
        self._source = unwrapped(path) or path
        self._units: dict[int, float] = {}
        self._loaded_pages: dict[int, pdfium.PdfPage] = {}
        with _pdfium_lock:
            self._document = pdfium.PdfDocument(self._source, password=password)
            self._form = Form(self._document)
            self._page_count = len(self._document)

    def __len__(self) -> int:
        return self._page_count

    def close(self) -> None:
        with _pdfium_lock:
            self._form.close()
            self._document.close()

    def is_xfa_only(self) -> bool:
        """Tell whether the file is a form whose fields are only in XFA, which PDFium cannot lay out."""
        with _pdfium_lock:
            kind = self._document.get_formtype()
        return kind == raw.FORMTYPE_XFA_FULL or (kind == raw.FORMTYPE_XFA_FOREGROUND and not self._names.has(b"Widget"))

    def marks(self, index: int, *, legacy: bool = False) -> Marks:
        """Read the words, paths and images of a page. `legacy` keeps the words that a model of format 1 knows."""
        with _pdfium_lock:
            page = self._page(index)
            objects = list_objects(page, self._path, self._limits, self._unit(index))
            entries = self._form.entries(page)
            fields = filled_fields(entries, page, index, objects, self._path, self._limits)
            return read_marks(page, objects, fields, has_layers=self._names.has(b"OCProperties"), legacy=legacy)

    def vectors(self, index: int) -> "VectorPage":
        """Read the lines and words of a page, and the places of its images."""
        from docgraph.io.pdf.linework.page import read_vector_page

        with _pdfium_lock:
            return read_vector_page(self._page(index), self._path, self._limits, self._unit(index))

    def render(self, index: int, *, text: bool = True) -> tuple[np.ndarray, float]:
        """Return a page's grey pixels, and how many of them make a point. A scan keeps its resolution.

        Without `text`, the typed words are left out, which shows what lies under them.
        """
        with _pdfium_lock:
            page = self._page(index)
            unit = self._unit(index)
            width, height = np.multiply(page.get_size(), unit)
            scale = pixels_per_point(page, unit, self._limits.pixels)
            self._limits.check("pixels", math.ceil(width * scale) * math.ceil(height * scale), self._path)
            with (
                nullcontext() if text else text_hidden(page),
                closing(page.render(scale=scale * unit, grayscale=True)) as bitmap,
            ):
                if text:
                    self._form.draw(page, bitmap)
                return bitmap.to_numpy().copy(), scale

    def annotate(self, index: int, annotations: PageAnnotations) -> None:
        """Add annotations to a page. The file stays as it is: `save` writes them to another."""
        with _pdfium_lock:
            annotate_page(self._page(index), annotations)

    def save(self, path: PathLike) -> None:
        content = io.BytesIO()  # an error in writing a file would be lost in PDFium's callback
        with _pdfium_lock:
            self._document.save(content)
        Path(path).write_bytes(content.getbuffer())

    @cached_property
    def _names(self) -> Names:
        return Names(self._source, (b"UserUnit", b"OCProperties", b"Widget"))

    def _unit(self, index: int) -> float:
        if index not in self._units:
            self._units[index] = user_unit(self._document, index) if self._names.has(b"UserUnit") else 1.0
        return self._units[index]

    def _page(self, index: int) -> pdfium.PdfPage:
        """Only the latest page stays loaded: it is often read and then rendered, and parsing it is slow."""
        if index not in self._loaded_pages:
            for page in self._loaded_pages.values():
                page.close()
            self._loaded_pages.clear()
            self._loaded_pages[index] = self._document[index]
        return self._loaded_pages[index]


@contextmanager
def open_pdf(path: PathLike, limits: Limits, password: str | None = None) -> Iterator[Pdf]:
    """Open a PDF. Any failure of PDFium within the block becomes an `InputError`."""
    try:
        with closing(Pdf(path, limits, password)) as pdf:
            limits.check("pages", len(pdf), path)
            if not len(pdf):
                raise InputError(path, "the PDF has no pages")
            yield pdf
    except pdfium.PdfiumError as error:
        if error.err_code != raw.FPDF_ERR_PASSWORD:
            raise InputError(path, "the PDF is damaged or cut off") from error
        cause = "the password is wrong" if password else "it needs a password; give --password"
        raise InputError(path, cause) from None
