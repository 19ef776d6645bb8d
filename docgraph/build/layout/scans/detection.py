"""Tell a PDF page whose text is in its pixels from one whose text is typed."""

from dataclasses import dataclass

import numpy as np

from docgraph.core.box import areas, as_rows, centres, levelled, shared_areas
from docgraph.core.document import Word
from docgraph.io.drawings.raster import Raster
from docgraph.io.marks import Marks


@dataclass(frozen=True)
class DetectionSettings:
    """Looser bounds render more pages to look at them, which is slow, and read more pictures as scans."""

    # A page with no typed word is a scan where it has more paths, or more of its area in images, than these.
    paths: int = 100
    image_share: float = 0.4
    # One with typed words is looked at where images cover more of it, or where it has many paths and hardly a word.
    typed_image_share: float = 0.6
    max_words_on_image: int = 300
    max_words_among_paths: int = 12
    margin: float = 0.12  # of the page, on each side: where stamps, numbers and notices stand

    min_letters: int = 10  # in the pixels
    min_outlined_letters: int = 300  # beside typed words; a chart's labels are fewer
    letters_ratio: float = 1.5  # of the letters in the pixels to the typed ones; a letterhead has fewer than its letter
    letter_share: float = 0.25  # of the marks that are as large as letters; fewer line up by chance in a photograph


DETECTION = DetectionSettings()


def is_plainly_scanned(marks: Marks) -> bool:
    """Such a page has no text layer, and more on it than a picture or two."""
    return not marks.words and (len(marks.paths) > DETECTION.paths or _image_share(marks) > DETECTION.image_share)


def may_hide_text(marks: Marks) -> bool:
    """Tell whether it is worth looking for text in the page's images and outlines."""
    if not marks.words:
        return bool(len(marks.paths) or len(marks.images))
    if _image_share(marks) > DETECTION.typed_image_share:
        return len(_body_words(marks)) <= DETECTION.max_words_on_image
    return len(marks.paths) > DETECTION.paths and len(_body_words(marks)) <= DETECTION.max_words_among_paths


def shows_untyped_text(raster: Raster, marks: Marks) -> bool:
    """Look at the page without its typed words. What lies under them does not count, as they may be its OCR layer."""
    # OpenCV is slow to load, and most PDFs need none.
    from docgraph.build.layout.scans.letters import letter_chains, mark_boxes
    from docgraph.build.layout.scans.preprocess import binarise

    _, ink = binarise(raster.grey)
    boxes = mark_boxes(ink)
    typed = as_rows(word.box for words in marks.words.values() for word in words) * raster.scale
    boxes = boxes[~shared_areas(boxes, typed).any(1)]
    by_turn = ([mark for chain in letter_chains(levelled(boxes, turn, ink.shape)) for mark in chain] for turn in (0, 1))
    letters = max(by_turn, key=len)

    is_outlined = marks.words and _image_share(marks) <= DETECTION.typed_image_share
    least = DETECTION.min_outlined_letters if is_outlined else DETECTION.min_letters
    n_typed = sum(len(word.text) for word in _body_words(marks))
    if len(letters) < max(least, DETECTION.letters_ratio * n_typed):
        return False
    n_as_large = np.count_nonzero(areas(boxes) >= np.median(areas(boxes[letters])) / 2)
    return bool(len(letters) > DETECTION.letter_share * n_as_large)


def _image_share(marks: Marks) -> float:
    return float(areas(marks.images).sum()) / (marks.width * marks.height)


def _body_words(marks: Marks) -> list[Word]:
    words = [word for turned_alike in marks.words.values() for word in turned_alike]
    places = centres(as_rows(word.box for word in words)) / [marks.width, marks.height]
    is_in_body = ((places > DETECTION.margin) & (places < 1 - DETECTION.margin)).all(1)
    return [word for word, is_kept in zip(words, is_in_body) if is_kept]
