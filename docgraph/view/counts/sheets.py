"""Marked sheets: copies of the user's PDFs with annotations, and pictures of any other pages."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw

from docgraph.core.box import Box, in_pixels
from docgraph.core.errors import InputError, warn
from docgraph.core.limits import Limits
from docgraph.io.drawings.formats import is_pdf
from docgraph.io.files import PathLike, digest
from docgraph.io.output import output
from docgraph.io.pdf.annotations import Outline, PageAnnotations, Stamp
from docgraph.io.pdf.document import open_pdf
from docgraph.retrieval.counting.counts import Counts, Item
from docgraph.retrieval.storage.entries import Entry, read_digest
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.view.counts.key import ROW_PIXELS, Colour, KeyRow, draw_box, draw_key, key_rows, symbol_colours


@dataclass(frozen=True)
class MarkSettings:
    """Chosen by eye, on sheets from A4 to A0."""

    pen_width: float = 0.07  # of the usual item's longer side
    pen_widths: tuple[float, float] = (1 / 4000, 1 / 400)  # of the page's longer side: the thinnest and the widest
    min_pen_pixels: int = 2
    key_row: float = 1 / 90  # of the page's longer side: the height of a row of the key
    min_key_row_pixels: int = 18
    largest_key: float = 0.6  # of the page's width and of its height
    key_sizes: tuple[float, ...] = (1, 0.8, 0.65, 0.5, 0.4)  # on a full sheet it shrinks, rather than hide anything
    key_margin: int = 2  # pixels of the thumbnail that should be blank round the key
    ink_opacity: float = 0.6  # in a picture, so that the colours stand out


MARKS = MarkSettings()


@dataclass(frozen=True)
class _MarkedSheet:
    entry: Entry
    outlines: list[Outline]
    key: list[KeyRow]

    @property
    def pen_width(self) -> float:
        """In the page's own units."""
        sides = [max(outline.box.width, outline.box.height) for outline in self.outlines] or [0]
        thinnest, widest = np.multiply(MARKS.pen_widths, max(self.entry.width, self.entry.height))
        return float(np.clip(MARKS.pen_width * np.median(sides), thinnest, widest))


def save_marked_sheets(counts: Counts, folder: PathLike, *, password: str | None, force: bool) -> list[Path]:
    """Write what `Counts.mark` describes."""
    index = counts.collection
    sheets_by_file = _sheets_by_file(counts)
    written = []
    for source, stem in _distinct_stems(sheets_by_file).items():
        sheets = sheets_by_file[source]
        path = Path(folder, f"{stem}-marked.pdf")
        if _save_annotated_copy(index, sheets, path, password, force):
            written.append(path)
            continue
        for sheet in sheets:
            page = f"-page-{sheet.entry.page}" if sheet.entry.page else ""
            path = Path(folder, f"{stem}-marked{page}.png")
            with output(path, force=force) as draft:
                _picture(index, sheet).save(draft, compress_level=3)
            written.append(path)
    return written


def _sheets_by_file(counts: Counts) -> dict[Path, list[_MarkedSheet]]:
    colours = symbol_colours(counts.totals)
    items = _by_page(counts)
    doubtful = _by_page(counts.doubtful)
    sheets = defaultdict(list)
    for entry in counts._sheets:
        outlines = [_outline(item, colours, is_doubtful=False) for item in items[entry]]
        outlines += [_outline(item, colours, is_doubtful=True) for item in doubtful[entry]]
        sheets[entry.path].append(_MarkedSheet(entry, outlines, key_rows(items[entry], doubtful[entry], colours)))
    return sheets


def _by_page(items: Iterable[Item]) -> dict[Entry, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[item.document].append(item)
    return groups


def _outline(item: Item, colours: Mapping[str, Colour], *, is_doubtful: bool) -> Outline:
    title = f"{item.symbol} (doubtful)" if is_doubtful else item.symbol
    note = f"{title}: {item.tag}" if item.tag else title
    return Outline(item.box, colours[item.symbol], title, note, is_dashed=is_doubtful)


def _distinct_stems(paths: Iterable[Path]) -> dict[Path, str]:
    """Number the files that share a name, even where it differs in case, as that is one name on many disks."""
    stems = {}
    taken = set()
    for path in paths:
        stem = path.stem
        copies = 1
        while stem.casefold() in taken:
            copies += 1
            stem = f"{path.stem}-{copies}"
        taken.add(stem.casefold())
        stems[path] = stem
    return stems


def _save_annotated_copy(
    index: IndexLike, sheets: Sequence[_MarkedSheet], path: Path, password: str | None, force: bool
) -> bool:
    """Tell whether it was written, which takes the very PDF that was indexed."""
    source = sheets[0].entry.path
    try:
        present_digest = digest(source)
        if not present_digest or present_digest != read_digest(index._store, sheets[0].entry):
            if source.suffix.lower() != ".pdf":
                return False
            raise InputError(source, "it has changed since it was indexed" if present_digest else "it is gone")
        if not is_pdf(source):
            return False
        with open_pdf(source, Limits(pages=len(sheets)), password) as pdf:
            for sheet in sheets:
                pdf.annotate((sheet.entry.page or 1) - 1, _annotations(index, sheet))
            with output(path, force=force) as draft:
                pdf.save(draft)
    except InputError as error:
        if error.path != str(source):
            raise
        warn(f"{error}; its pages were marked as pictures, from the index")
        return False
    return True


def _annotations(index: IndexLike, sheet: _MarkedSheet) -> PageAnnotations:
    entry = sheet.entry
    key = draw_key(sheet.key)
    scale = MARKS.key_row * max(entry.width, entry.height) / ROW_PIXELS
    scale = min(scale, MARKS.largest_key * entry.width / key.width, MARKS.largest_key * entry.height / key.height)
    ink = 255 - np.asarray(index.thumbnail(entry))
    for size in np.multiply(MARKS.key_sizes, scale):
        place, hides_ink = _emptiest_place(ink, entry.width, key.width * size, key.height * size)
        if not hides_ink:
            break
    stamp = Stamp(place, key, "Key", "\n".join(row.text for row in sheet.key))
    return PageAnnotations(entry.width, entry.height, sheet.pen_width, sheet.outlines, stamp)


def _emptiest_place(ink: np.ndarray, page_width: float, width: float, height: float) -> tuple[Box, bool]:
    """Find where a box of this size hides the least of a thumbnail's ink, and tell whether it hides any."""
    scale = ink.shape[1] / page_width
    rows = min(round(height * scale) + 2 * MARKS.key_margin, ink.shape[0])
    columns = min(round(width * scale) + 2 * MARKS.key_margin, ink.shape[1])
    sums = cv2.integral(ink)
    hidden = sums[rows:, columns:] - sums[:-rows, columns:] - sums[rows:, :-columns] + sums[:-rows, :-columns]
    top, left = np.unravel_index(hidden.argmin(), hidden.shape)
    x = float(left + columns / 2) / scale
    y = float(top + rows / 2) / scale
    return Box(x - width / 2, y - height / 2, x + width / 2, y + height / 2), bool(hidden.min())


def _picture(index: IndexLike, sheet: _MarkedSheet) -> Image.Image:
    """Draw the stored ink with its marks, and the key beside it."""
    page = index.image(sheet.entry).point(lambda grey: 255 - (255 - grey) * MARKS.ink_opacity)
    key = draw_key(sheet.key)
    key_scale = max(MARKS.key_row * max(page.size), MARKS.min_key_row_pixels) / ROW_PIXELS
    key = key.resize((round(key.width * key_scale), round(key.height * key_scale)), Image.Resampling.LANCZOS)
    picture = Image.new("RGB", (page.width + key.width, max(page.height, key.height)), "white")
    picture.paste(page)
    picture.paste(key, (page.width, 0))

    scale = page.width / sheet.entry.width
    pen_width = max(round(sheet.pen_width * scale), MARKS.min_pen_pixels)
    outwards = np.array([-1, -1, 1, 1]) * pen_width  # so that the line does not hide what it surrounds
    pen = ImageDraw.Draw(picture)
    for outline in sheet.outlines:
        corners = in_pixels(outline.box, page.size, (sheet.entry.width, sheet.entry.height)) + outwards
        draw_box(pen, corners.tolist(), outline.colour, pen_width, outline.is_dashed)
    return picture
