"""A page's form fields, and the text that is typed on it as annotations."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Literal, NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.io.pdf.linework import calls

_NOT_SHOWN = raw.FPDF_ANNOT_FLAG_HIDDEN | raw.FPDF_ANNOT_FLAG_NOVIEW
_COMB = 1 << 24  # a field's flag: each character has a cell of its own
CHECKED = "☒"
UNCHECKED = "☐"


class Entry(NamedTuple):
    """What is filled in at one place. Only the appearance of a "text" is read, since it may format the value."""

    number: int  # among the page's annotations
    rectangle: tuple[float, float, float, float]  # in PDF space
    kind: Literal["text", "list", "comb", "check"]
    value: str
    font_size: float  # 0 to fit the rectangle


class Form:
    """PDFium's form environment, which is started for the first page that has a field."""

    def __init__(self, document: pdfium.PdfDocument) -> None:
        self._document = document
        self._callbacks = raw.FPDF_FORMFILLINFO(version=2)  # must outlive the environment
        self._handle: Any = None

    def close(self) -> None:
        if self._handle:
            raw.FPDFDOC_ExitFormFillEnvironment(self._handle)
            self._handle = None

    def entries(self, page: pdfium.PdfPage) -> list[Entry]:
        """List what is filled in and shown. Fields that lack an appearance, or need a new one, get it here."""
        subtypes = _subtypes(page)
        notes = np.flatnonzero(subtypes == raw.FPDF_ANNOT_FREETEXT).tolist()
        widgets = np.flatnonzero(subtypes == raw.FPDF_ANNOT_WIDGET).tolist()
        with self._showing(page) if widgets else nullcontext():
            entries = [self._entry(page, number) for number in notes + widgets]
        return [entry for entry in entries if entry]

    def draw(self, page: pdfium.PdfPage, bitmap: pdfium.PdfBitmap) -> None:
        """Add the fields to a picture of the whole page, from which PDFium leaves them out."""
        if raw.FPDF_ANNOT_WIDGET in _subtypes(page):
            with self._showing(page):
                raw.FPDF_FFLDraw(self._handle, bitmap, page, 0, 0, bitmap.width, bitmap.height, 0, raw.FPDF_GRAYSCALE)

    @contextmanager
    def _showing(self, page: pdfium.PdfPage) -> Iterator[None]:
        self._handle = self._handle or raw.FPDFDOC_InitFormFillEnvironment(self._document, self._callbacks)
        raw.FORM_OnAfterLoadPage(page, self._handle)
        try:
            yield
        finally:
            raw.FORM_OnBeforeClosePage(page, self._handle)

    def _entry(self, page: pdfium.PdfPage, number: int) -> Entry | None:
        with opened_annotation(page, number) as annotation:
            place = raw.FS_RECTF()
            if raw.FPDFAnnot_GetFlags(annotation) & _NOT_SHOWN or not raw.FPDFAnnot_GetRect(annotation, place):
                return None
            entry = Entry(number, (place.left, place.bottom, place.right, place.top), "text", "", 0)
            if raw.FPDFAnnot_GetSubtype(annotation) == raw.FPDF_ANNOT_FREETEXT:
                return entry._replace(value=calls.wide_string(raw.FPDFAnnot_GetStringValue, annotation, b"Contents"))
            return self._filled(entry, annotation)

    def _filled(self, entry: Entry, widget: Any) -> Entry | None:
        form = self._handle
        font_size = ctypes.c_float()
        raw.FPDFAnnot_GetFontSize(form, widget, font_size)
        value = calls.wide_string(raw.FPDFAnnot_GetFormFieldValue, form, widget)
        entry = entry._replace(value=value, font_size=font_size.value)
        flags = raw.FPDFAnnot_GetFormFieldFlags(form, widget)
        match raw.FPDFAnnot_GetFormFieldType(form, widget):
            case raw.FPDF_FORMFIELD_PUSHBUTTON:
                return None
            case raw.FPDF_FORMFIELD_TEXTFIELD if flags & raw.FPDF_FORMFLAG_TEXT_PASSWORD:
                return None
            case raw.FPDF_FORMFIELD_TEXTFIELD if flags & _COMB:
                return entry._replace(kind="comb")
            case raw.FPDF_FORMFIELD_CHECKBOX | raw.FPDF_FORMFIELD_RADIOBUTTON:
                return entry._replace(kind="check", value=CHECKED if self._is_checked(widget) else UNCHECKED)
            case raw.FPDF_FORMFIELD_LISTBOX:
                return entry._replace(kind="list", value=self._chosen(widget) or value)
            case raw.FPDF_FORMFIELD_COMBOBOX:
                return entry._replace(value=self._chosen(widget) or value)
        return entry

    def _is_checked(self, widget: Any) -> bool:
        if raw.FPDFAnnot_IsChecked(self._handle, widget):
            return True
        # Programs that fill forms may set a lone box's value, and not the state of its appearance.
        stated = calls.wide_string(raw.FPDFAnnot_GetStringValue, widget, b"V")
        return stated not in ("", "Off") and raw.FPDFAnnot_GetFormControlCount(self._handle, widget) == 1

    def _chosen(self, widget: Any) -> str:
        """Give a line for each chosen option, as it is shown and not as it is exported."""
        options = range(raw.FPDFAnnot_GetOptionCount(self._handle, widget))
        chosen = [option for option in options if raw.FPDFAnnot_IsOptionSelected(self._handle, widget, option)]
        labels = [calls.wide_string(raw.FPDFAnnot_GetOptionLabel, self._handle, widget, option) for option in chosen]
        return "\n".join(labels)


@contextmanager
def opened_annotation(page: pdfium.PdfPage, number: int) -> Iterator[Any]:
    annotation = raw.FPDFPage_GetAnnot(page, number)
    try:
        yield annotation
    finally:
        raw.FPDFPage_CloseAnnot(annotation)


def _subtypes(page: pdfium.PdfPage) -> np.ndarray:
    numbers = np.arange(max(raw.FPDFPage_GetAnnotCount(page), 0))
    annotations = calls.results("FPDFPage_GetAnnot", calls.address_of(page.raw), numbers)
    subtypes = calls.results("FPDFAnnot_GetSubtype", annotations)
    calls.run("FPDFPage_CloseAnnot", annotations)
    return subtypes
