"""Other programs that docgraph runs where they are installed: Ghostscript and Tesseract."""

import io
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from docgraph.core.box import Box
from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike
from docgraph.io.print_jobs import unwrapped

_TIMEOUT = 300  # seconds
_QUOTED_OUTPUT = 200  # bytes of a failed program's output that go into the message, before its errors
_QUOTED_MESSAGE = 300  # characters of both together
_GHOSTSCRIPT_FLAGS = ("-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-dEPSCrop", "-dAutoRotatePages=/None")
_MISSING_LANGUAGE = re.compile(rb"Failed loading language '([^']*)'")
_BLACK_ON_WHITE = ("-c", "tessedit_do_invert=0")  # or Tesseract reads each doubtful line again, inverted
_LINE_FLAGS = ("--dpi", "300", *_BLACK_ON_WHITE)
# Tesseract's page segmentation modes.
_ONE_BLOCK = "6"
ONE_LINE = "7"  # it finds the line in the picture
RAW_LINE = "13"  # it takes the whole picture for the line
# The columns of Tesseract's TSV.
_PAGE_COLUMN = 1
_BOX_COLUMNS = slice(6, 10)
_CONFIDENCE_COLUMN = 10
_TEXT_COLUMN = 11


class RecognisedWord(NamedTuple):
    box: Box
    text: str
    confidence: float  # from 0 to 1


class PageMode(NamedTuple):
    """What is known of a page before it is read."""

    is_one_block: bool = False  # its rows run right across it, so no columns are looked for
    may_be_inverted: bool = True  # some of its text may be white on black
    enlargement: float = 1  # of the picture that is read, as small print reads badly


ANY_PAGE = PageMode()


def _run(command: list[str], content: bytes, path: PathLike) -> bytes:
    name = Path(command[0]).name
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}  # Tesseract's threads only fight ours for the cores
    try:
        process = subprocess.run(command, input=content, capture_output=True, timeout=_TIMEOUT, env=environment)
    except subprocess.TimeoutExpired:
        raise InputError(path, f"{name} did not finish within {_TIMEOUT} seconds") from None
    missing = [name.decode(errors="replace") for name in _MISSING_LANGUAGE.findall(process.stderr)]
    if missing and process.returncode:
        raise InputError(path, _how_to_install(missing))
    if missing:  # it reads on in the other languages
        warn(_how_to_install(missing))
    if process.returncode:
        printed = (process.stdout[:_QUOTED_OUTPUT] + process.stderr).decode(errors="replace")
        one_line = " ".join(printed.split())
        raise InputError(path, f"{name} failed: {one_line[:_QUOTED_MESSAGE]}")
    return process.stdout


def _how_to_install(languages: Sequence[str]) -> str:
    packages = " ".join(
        f"tesseract-ocr-{language.lower().replace('_', '-').replace('/', '-')}" for language in languages
    )
    return (
        f"Tesseract has no data for the language {' or '.join(map(repr, languages))}; install it, as with "
        f"`apt-get install {packages}`, or give --language one that `tesseract --list-langs` shows"
    )


@contextmanager
def postscript_as_pdf(path: PathLike) -> Iterator[Path]:
    """Convert a PostScript file to a PDF that lasts as long as the block."""
    program = shutil.which("gs") or shutil.which("gswin64c")
    if not program:
        raise InputError(path, "PostScript needs Ghostscript; install it, as with `apt-get install ghostscript`")
    with tempfile.TemporaryDirectory() as folder:
        pdf = Path(folder, "converted.pdf")
        source = Path(path).absolute()
        document = unwrapped(path)
        if document is not None:
            source = Path(folder, "job.ps")
            source.write_bytes(document)
        command = [
            program,
            *_GHOSTSCRIPT_FLAGS,
            "-sDEVICE=pdfwrite",
            f"-sOutputFile={pdf}",
            "-f",
            str(source),
        ]
        _run(command, b"", path)
        yield pdf


def has_tesseract() -> bool:
    return shutil.which("tesseract") is not None


def recognise(grey: np.ndarray, language: str, path: PathLike, mode: PageMode = ANY_PAGE) -> list[RecognisedWord]:
    """List each word that Tesseract reads. `path` only names the page in an error."""
    image = io.BytesIO()
    size = [round(side * mode.enlargement) for side in grey.shape]
    Image.fromarray(grey).resize((size[1], size[0]), Image.Resampling.BICUBIC).save(image, "PPM")
    command = ["tesseract", "stdin", "stdout", "-l", language, "-c", "tessedit_create_tsv=1"]
    if mode.is_one_block:
        command += ["--psm", _ONE_BLOCK]
    if not mode.may_be_inverted:
        command += _BLACK_ON_WHITE
    words = [word for _, word in _read_words(_run(command, image.getvalue(), path))]
    if mode.enlargement == 1:
        return words
    return [word._replace(box=Box(*(corner / mode.enlargement for corner in word.box))) for word in words]


def recognise_lines(
    lines: Sequence[np.ndarray], language: str, path: PathLike, mode: str = ONE_LINE
) -> list[list[RecognisedWord]]:
    """Read grey pictures of one line of text each, in one run."""
    words: list[list[RecognisedWord]] = [[] for _ in lines]
    if not lines:
        return words
    first, *others = map(Image.fromarray, lines)
    pages = io.BytesIO()
    first.save(pages, "TIFF", save_all=True, append_images=others)
    command = [
        "tesseract",
        "stdin",
        "stdout",
        "-l",
        language,
        "--psm",
        mode,
        *_LINE_FLAGS,
        "-c",
        "tessedit_create_tsv=1",
    ]
    for page, word in _read_words(_run(command, pages.getvalue(), path)):
        words[page - 1].append(word)
    return words


def _read_words(table: bytes) -> Iterator[tuple[int, RecognisedWord]]:
    """Yield each word of Tesseract's TSV, with the number of its page."""
    for row in table.decode(errors="replace").split("\n")[1:]:
        cells = row.split("\t")
        if len(cells) != _TEXT_COLUMN + 1:
            continue
        text = cells[_TEXT_COLUMN].strip()
        if text:
            x, y, width, height = map(int, cells[_BOX_COLUMNS])
            word = RecognisedWord(Box(x, y, x + width, y + height), text, float(cells[_CONFIDENCE_COLUMN]) / 100)
            yield int(cells[_PAGE_COLUMN]), word
