"""Text that is laid across a page, and is no part of the lines that it crosses."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.box import Box, centres, hull
from docgraph.core.document import Line, Word
from docgraph.core.linework import Label
from docgraph.io.pdf.linework import calls
from docgraph.io.pdf.linework.labels import read_labels
from docgraph.io.pdf.linework.objects import PageObjects
from docgraph.io.pdf.text.strings import MAX_SKEW, Strings, are_invisible
from docgraph.io.vector.matrices import transformed

_LUMINANCE = (0.299, 0.587, 0.114)


@dataclass(frozen=True)
class _WatermarkSettings:
    """Sizes are multiples of that of the body text."""

    min_slant: float = 6  # degrees against the body text; the lines of a skewed scan differ by less
    pale: float = 0.55  # luminance on white paper; the grey labels of a chart are darker
    white: float = 0.99  # lighter text is lettering on a dark ground
    large: float = 1.8  # slanted or pale type of this size is no label
    huge: float = 3  # level dark type must be as large, and level pale type if it crosses nothing
    min_crossed: int = 2  # strings under level dark type, as a drop capital or a logo may touch one
    max_size_error: float = 8  # a font size that is less than its ink's height by this factor is not believed
    samples: int = 24  # points along a string, at which what lies under it is looked for
    max_tried: int = 64  # strings of the body text, or of one other style
    line_gap: float = 1.5  # of its own size, between two words of a watermark


_SETTINGS = _WatermarkSettings()


def are_watermarks(objects: PageObjects, strings: Strings) -> np.ndarray:
    """Tell which strings belong to a watermark. Those of one style go together, as each letter may be a string."""
    is_watermark = np.zeros(len(strings), bool)
    if not len(strings):
        return is_watermark
    extents = strings.boxes[:, 2:] - strings.boxes[:, :2]
    is_believed = strings.sizes * _SETTINGS.max_size_error > extents.min(1)
    sizes = np.where(is_believed, strings.sizes, extents.min(1))  # a Type 3 font may have any unit
    may_be_body = np.abs(strings.tilts) <= MAX_SKEW
    if not may_be_body.any():
        return ~is_watermark if len(strings) <= _SETTINGS.max_tried else is_watermark
    body_size, body_tilt = _body_type(objects, strings, sizes, np.flatnonzero(may_be_body))
    scales = sizes / body_size
    is_slanted = np.abs(strings.tilts - body_tilt) > _SETTINGS.min_slant
    is_large = scales >= _SETTINGS.large
    is_artifact = _are_artifacts(objects, strings)

    is_body = ~(is_slanted | is_large | is_artifact)
    if is_body.all():
        return is_watermark
    body = strings.boxes[is_body]
    odd = np.flatnonzero(~is_body)
    odd = odd[~are_invisible(strings.handles[odd])]  # an OCR layer has words of any size and slant
    lightness = np.zeros(len(strings))
    lightness[odd] = _lightness(objects, strings.rows[odd])
    for members in _by_style(strings, odd, lightness, is_artifact):
        first = members[0]
        is_marked = is_artifact[first]
        is_pale = _SETTINGS.pale <= lightness[first] < _SETTINGS.white
        is_huge = scales[first] >= _SETTINGS.huge
        tried = strings.take(np.array(members[: _SETTINGS.max_tried]))
        if is_slanted[first]:
            is_found = is_pale or is_marked or is_large[first] or _count_crossed(objects, tried, body) > 0
            is_watermark[members] = is_found
        elif is_marked and is_large[first] and is_pale:
            is_watermark[members] = True
        elif is_pale or is_marked or is_huge:
            least = 1 if is_pale or is_marked else _SETTINGS.min_crossed
            is_found = _count_crossed(objects, tried, body) >= least
            is_watermark[members] = is_found or (is_pale and is_huge and _is_amid(hull(tried.boxes), body))
    return is_watermark


def read_watermarks(page: pdfium.PdfPage, objects: PageObjects) -> list[Line]:
    """Read the text that is switched on as lines, at any angle."""
    runs: list[list[Label]] = []
    for label in read_labels(page, objects)[0]:
        if not runs or not _follows(runs[-1][-1], label):
            runs.append([])
        runs[-1].append(label)
    return [_line(run) for run in runs]


def _body_type(objects: PageObjects, strings: Strings, sizes: np.ndarray, level: np.ndarray) -> tuple[float, float]:
    """Find the size and tilt of most letters. Dark ones come first, as a watermark may have more than its page."""
    sample = level[:: len(level) // _SETTINGS.max_tried + 1]
    is_dark = _lightness(objects, strings.rows[sample]) < _SETTINGS.pale
    if is_dark.any():
        sample = sample[is_dark]
    lengths = (strings.boxes[sample, 2:] - strings.boxes[sample, :2]).max(1)
    letter_counts = np.nan_to_num(lengths / sizes[sample], posinf=0) + 1
    return _weighted_median(sizes[sample], letter_counts), _weighted_median(strings.tilts[sample], letter_counts)


def _weighted_median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    totals = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(totals, totals[-1] / 2)]])


def _are_artifacts(objects: PageObjects, strings: Strings) -> np.ndarray:
    """Tell which strings are marked as a watermark, a header or a footer. PDFium does not say which of these."""
    rows = np.append(objects.form_rows[1:], strings.rows)
    handles = objects.handles[rows]
    owners, places = calls.members(calls.results("FPDFPageObj_CountMarks", handles))
    is_marked = np.zeros(len(rows) + 1, bool)  # the page, its forms, and the strings
    if len(owners):
        marks = calls.results("FPDFPageObj_GetMark", handles[owners], places)
        has_subtype = calls.results("FPDFPageObjMark_GetParamValueType", marks, b"Subtype") == raw.FPDF_OBJECT_NAME
        is_marked[owners[has_subtype] + 1] = True
    n_forms = len(objects.form_rows)
    for form in range(1, n_forms):
        is_marked[form] |= is_marked[objects.parents[objects.form_rows[form]]]
    return np.asarray(is_marked[n_forms:] | is_marked[objects.parents[strings.rows]])


def _by_style(strings: Strings, chosen: np.ndarray, lightness: np.ndarray, is_artifact: np.ndarray) -> list[list[int]]:
    """Group the chosen strings by angle, size, lightness and marking."""
    columns = strings.angles[chosen].round(), strings.sizes[chosen].round(1), lightness[chosen], is_artifact[chosen]
    groups = defaultdict(list)
    for place, style in zip(chosen.tolist(), zip(*(column.tolist() for column in columns))):
        groups[style].append(place)
    return list(groups.values())


def _lightness(objects: PageObjects, rows: np.ndarray) -> np.ndarray:
    """Measure how each string looks on white paper, from 0 for black to 1. Hollow letters count as pale."""
    handles = objects.handles[rows]
    colours = calls.outputs("FPDFPageObj_GetFillColor", handles, dtype=np.uint32, pointers=4) / 255
    opacities = colours[:, 3] * objects.form_opacities()[objects.parents[rows]]
    is_hollow = calls.results("FPDFTextObj_GetTextRenderMode", handles) == raw.FPDF_TEXTRENDERMODE_STROKE
    return np.where(is_hollow, _SETTINGS.pale, 1 - opacities * (1 - colours[:, :3] @ _LUMINANCE)).round(2)


def _count_crossed(objects: PageObjects, strings: Strings, body: np.ndarray) -> int:
    """Count the boxes of `body` that lie under the strings' ink, away from its edges."""
    quads = calls.outputs("FPDFPageObj_GetRotatedBounds", strings.handles, dtype=np.float32, fields=8)
    quads = transformed(quads.reshape(-1, 4, 2), objects.form_matrices[objects.parents[strings.rows], None])
    along, up = np.meshgrid((np.arange(_SETTINGS.samples) + 0.5) / _SETTINGS.samples, (0.2, 0.35, 0.5, 0.65, 0.8))
    is_crossed = np.zeros(len(body), bool)
    for quad, box in zip(quads, strings.boxes):
        near = np.flatnonzero((body[:, :2] < box[2:]).all(1) & (body[:, 2:] > box[:2]).all(1))
        if len(near):
            points = quad[0] + along.reshape(-1, 1) * (quad[1] - quad[0]) + up.reshape(-1, 1) * (quad[3] - quad[0])
            is_crossed[near] |= ((body[near, None, :2] < points) & (points < body[near, None, 2:])).all(2).any(1)
    return int(is_crossed.sum())


def _is_amid(box: np.ndarray, body: np.ndarray) -> bool:
    """Tell whether body text lies both above and below a box. A pale title has it on one side only."""
    heights = centres(body)[:, 1]
    is_in_line = (body[:, 0] < box[2]) & (body[:, 2] > box[0])
    return bool((is_in_line & (heights < box[1])).any() and (is_in_line & (heights > box[3])).any())


def _follows(before: Label, label: Label) -> bool:
    if before.angle != label.angle or before.size != label.size:
        return False
    if len(before.text) == len(label.text) == 1:
        return True  # letters that are placed one by one, at any distance
    gap = max(label.box.x0 - before.box.x1, before.box.x0 - label.box.x1, label.box.y0 - before.box.y1)
    return max(gap, before.box.y0 - label.box.y1) < _SETTINGS.line_gap * label.size


def _line(labels: Sequence[Label]) -> Line:
    box = Box.around(label.box for label in labels)
    words = [Word(label.box, label.text, label.size) for label in labels]
    if all(len(word.text) == 1 for word in words):
        words = [Word(box, "".join(word.text for word in words), words[0].size)]
    return Line(box, " ".join(word.text for word in words), words)
