"""Other programs that docgraph runs where they are installed: Ghostscript and Tesseract."""

import io
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image

from docgraph.core.box import Box
from docgraph.core.errors import InputError
from docgraph.io.files import PathLike

_PATIENCE = 300  # seconds


def _run(command: list[str], content: bytes, path: PathLike) -> bytes:
    name = Path(command[0]).name
    try:
        # Tesseract's threads only fight ours for the cores.
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=_PATIENCE, env=os.environ | {"OMP_THREAD_LIMIT": "1"}
        )
    except subprocess.TimeoutExpired:
        raise InputError(path, f"{name} did not finish within {_PATIENCE} seconds") from None
    if done.returncode:
        raise InputError(
            path, f"{name} failed: {' '.join((done.stdout[:200] + done.stderr).decode(errors='replace').split())[:300]}"
        )
    return done.stdout


@contextmanager
def postscript_as_pdf(path: PathLike) -> Iterator[Path]:
    if not (program := shutil.which("gs") or shutil.which("gswin64c")):
        raise InputError(path, "PostScript needs Ghostscript; install it, as with `apt-get install ghostscript`")
    with tempfile.TemporaryDirectory() as folder:
        pdf = Path(folder, "converted.pdf")
        flags = ["-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-dEPSCrop", "-dAutoRotatePages=/None", "-sDEVICE=pdfwrite"]
        _run([program, *flags, f"-sOutputFile={pdf}", "-f", os.path.abspath(path)], b"", path)
        yield pdf


def has_tesseract() -> bool:
    return shutil.which("tesseract") is not None


def recognise(grey: np.ndarray, language: str, path: PathLike) -> list[tuple[Box, str]]:
    """Each word that Tesseract reads. `path` only names the page in an error."""
    image = io.BytesIO()
    Image.fromarray(grey).save(image, "PPM")
    table = _run(
        ["tesseract", "stdin", "stdout", "-l", language, "-c", "tessedit_create_tsv=1"], image.getvalue(), path
    )
    words = []
    for row in table.decode(errors="replace").split("\n")[1:]:
        if len(cells := row.split("\t")) == 12 and cells[11].strip():
            x, y, width, height = map(int, cells[6:10])
            words.append((Box(x, y, x + width, y + height), cells[11].strip()))
    return words
