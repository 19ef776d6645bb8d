"""The PostScript or PDF within what a print driver writes to a file."""

import re

from docgraph.core.errors import InputError
from docgraph.io.files import PathLike, read_bytes

_EXIT_LANGUAGE = b"\x1b%-12345X"  # PJL's Universal Exit Language, which begins and ends a job
_END_OF_JOB = b"\x04"  # Ctrl-D
_HEADER_REACH = 65536  # bytes: drivers write hundreds of PJL commands
# Besides those: a reset of the printer, the switch to the tagged binary protocol, and a byte order mark.
_HEADER = re.compile(rb"(?:\x1b%-12345X|@PJL[^\r\n]*|\x04|\x1bE|\x01M|\xef\xbb\xbf|[\s\0])*+")
_LANGUAGE = re.compile(rb"@PJL\s+ENTER\s+LANGUAGE\s*=\s*(\w+)", re.IGNORECASE)
_POSTSCRIPT_MAGIC = (b"%!", b"\xc5\xd0\xd3\xc6")  # the second begins an EPS file with a preview


def document_start(path: PathLike, most: int) -> bytes:
    """Read the first bytes of a file that follow a print driver's header, if it has one."""
    return _split(read_bytes(path, _HEADER_REACH + most))[1][:most]


def is_postscript(path: PathLike) -> bool:
    """Tell PostScript by its first bytes, or by its job's header. A job in a printer's own language is an error."""
    header, start = _split(read_bytes(path, _HEADER_REACH))
    if start.startswith(_POSTSCRIPT_MAGIC):
        return True
    if start.startswith(b"%PDF-") or b"\x1b" not in header:
        return False
    stated = _LANGUAGE.search(header)
    language = stated[1].decode().upper() if stated else "a printer's own language"
    if language not in ("POSTSCRIPT", "PDF"):
        raise InputError(path, f"it is a print job in {language}; print it with a PostScript or PDF driver")
    return language == "POSTSCRIPT"


def unwrapped(path: PathLike) -> bytes | None:
    """Return the document without a print driver's header and trailer, or None where the file has no header."""
    header, _ = _split(read_bytes(path, _HEADER_REACH))
    if not header.strip():
        return None
    document = read_bytes(path)[len(header) :]
    return document.partition(_EXIT_LANGUAGE)[0].rstrip(_END_OF_JOB + b"\r\n\0")


def _split(content: bytes) -> tuple[bytes, bytes]:
    header = _HEADER.match(content)
    assert header  # it matches nothing too
    return header[0], content[header.end() :]
