"""Text files, in whatever encoding and line ends they were saved with."""

import codecs
import re

from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike, read_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) > len(content[:200]) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(content: bytes, path: PathLike, declared: str | None = None) -> str:
    """Unmarked text that is not UTF-8 is read as Windows-1252, with a warning, as no file names its code page."""
    encoding = marked_encoding(content) or declared
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(path, f"it declares the unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(path, f"it is marked as {encoding}, but is not: {error}") from None
        text = content.decode(errors="replace")
        if (strays := text.count("\ufffd")) < len(re.findall("[^\0-\x7f\ufffd]", text)) / 2:
            message = f"{path} has {strays} bytes that are not UTF-8, which were replaced"
        else:
            text = content.decode("cp1252", errors="replace")
            message = f"{path} is not UTF-8, and was read as Windows-1252; if its accents look wrong, save it as UTF-8"
        if "\0" not in text:
            warn(message)
    if "\0" in text:
        raise InputError(path, "it is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path), path)


def text_start(path: PathLike) -> bytes:
    """A file's start without zeros, marks and blanks, which then reads the same in every encoding."""
    return read_bytes(path, 8192).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
