"""A page's text objects. Each is a string in one font and one colour: a letter, a word or a line."""

from dataclasses import dataclass

import numpy as np
import pypdfium2.raw as raw

from docgraph.io.pdf.linework import calls
from docgraph.io.pdf.linework.objects import PageObjects

MAX_SKEW = 15  # degrees by which a page's body text may be off level


@dataclass(frozen=True)
class Strings:
    """In the order of drawing, and on the page as it is shown."""

    rows: np.ndarray  # among the page's objects
    handles: np.ndarray
    boxes: np.ndarray  # round their ink
    origins: np.ndarray
    angles: np.ndarray  # of their baselines, in degrees counter-clockwise
    sizes: np.ndarray

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def tilts(self) -> np.ndarray:
        """Their angles against the nearest quarter turn."""
        return (self.angles + 45) % 90 - 45

    def take(self, chosen: np.ndarray) -> Strings:
        return Strings(*(column[chosen] for column in vars(self).values()))


def read_strings(objects: PageObjects, rows: np.ndarray) -> Strings:
    handles = objects.handles[rows]
    matrices = objects.form_matrices[objects.parents[rows]] @ calls.matrices("FPDFPageObj_GetMatrix", handles)
    font_sizes = calls.outputs("FPDFTextObj_GetFontSize", handles, dtype=np.float32)[:, 0]
    angles = np.degrees(np.arctan2(-matrices[:, 1, 0], matrices[:, 0, 0]))
    sizes = np.abs(font_sizes) * np.hypot(matrices[:, 0, 1], matrices[:, 1, 1])
    return Strings(rows, handles, objects.boxes(rows), matrices[:, :2, 2], angles, sizes)


def are_invisible(handles: np.ndarray) -> np.ndarray:
    """Tell which strings are not painted, as those of an OCR layer are not."""
    return np.asarray(calls.results("FPDFTextObj_GetTextRenderMode", handles) == raw.FPDF_TEXTRENDERMODE_INVISIBLE)


def widen_blank_strings(strings: Strings) -> None:
    """Give a width to the strings whose font is neither in the file nor on this machine.

    A glyph or a column of such a font has none, and PDFium then drops its text. It adds a pen's width to stroked text.
    """
    handles = strings.handles[(strings.boxes[:, :2] == strings.boxes[:, 2:]).any(1)]
    if not len(handles):
        return
    fonts = calls.results("FPDFTextObj_GetFont", handles)
    handles = handles[calls.results("FPDFFont_GetIsEmbedded", fonts) == 0]
    modes = calls.results("FPDFTextObj_GetTextRenderMode", handles)
    calls.results("FPDFTextObj_SetTextRenderMode", handles, raw.FPDF_TEXTRENDERMODE_STROKE)
    calls.run("FPDFPageObj_Transform", handles, 1, 0, 0, 1, 0, 0)  # has PDFium measure them again
    calls.results("FPDFTextObj_SetTextRenderMode", handles, modes)
