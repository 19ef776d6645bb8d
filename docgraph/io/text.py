"""Text files, in whatever encoding and line ends they were saved with."""

import codecs
import re
import unicodedata

from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike, read_bytes

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ENCODING_SAMPLE = 200  # bytes in which the zeros of UTF-16 are counted
_FORMAT_SAMPLE = 8192  # bytes by which a file's format is told
_DOS_END_OF_FILE = "\x1a"
_BINARY_CHARACTERS = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f\ufffd]")
_MAX_NUL_SHARE = 0.1  # of the characters: more are no padding, but a binary file or an unknown encoding
_OPENING_FENCE = re.compile(r"\s*```[\w+-]* *(?=\n)")
_FENCE = "```"
# What may stand before a file's first sign: a Markdown code fence, and the comments that people put above JSON.
_PREAMBLE = re.compile(rb"(?:\s+|(?:```|//)[^\r\n]*|/\*.*?\*/)*+", re.DOTALL)


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path), path)


def text_start(path: PathLike) -> bytes:
    """Read a file's start without zeros, marks, blanks and comments, so that it is the same in every encoding."""
    start = read_bytes(path, _FORMAT_SAMPLE).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return _PREAMBLE.sub(b"", start, count=1)


def decode(content: bytes, path: PathLike, declared: str | None = None) -> str:
    """Decode a file's content, and end its lines with `\\n`. A byte-order mark overrules the `declared` encoding."""
    encoding = _evident_encoding(content) or (None if _is_accented_utf8(content, declared) else declared)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(path, f"it declares the unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(path, f"it is marked as {encoding}, but is not: {error}") from None
        text, warning = _decode_by_guess(content, path)
        if "\0" in text:
            raise InputError(path, "it is not a text file") from None
        warn(warning)
    text = _without_nuls(text, path).lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    return _without_fence(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))


def _is_accented_utf8(content: bytes, declared: str | None) -> bool:
    """An editor that saves as UTF-8 leaves the declaration as it was. Other encodings are hardly ever valid UTF-8."""
    if not declared or content.isascii():
        return False
    return content.decode(errors="ignore").encode() == content


def _without_nuls(text: str, path: PathLike) -> str:
    """Exports from fixed-width fields leave a few NUL characters."""
    count = text.count("\0")
    if not count:
        return text
    if count > _MAX_NUL_SHARE * len(text) or _BINARY_CHARACTERS.search(text):
        raise InputError(path, "it is not a text file")
    warn(f"{path} has {count} NUL characters, which were left out")
    return text.replace("\0", "")


def _without_fence(text: str) -> str:
    """Drop the code fence round a file that was copied from Markdown. Its lines keep their numbers."""
    opening = _OPENING_FENCE.match(text)
    if not opening or not text.rstrip().endswith(f"\n{_FENCE}"):
        return text
    return "\n" * opening[0].count("\n") + text[opening.end() :].rstrip().removesuffix(_FENCE)


def storable(text: str) -> str:
    """Replace NUL and halves of surrogate pairs, which JSON and PDFs can hold but SQLite's text cannot."""
    return re.sub("[\0\ud800-\udfff]", "\ufffd", text)


def composed(text: str) -> str:
    """Make one character of each letter and its accents, which macOS stores apart."""
    return unicodedata.normalize("NFC", text)


def plain(text: str) -> str:
    """Tidy a cell or a name that a person typed or pasted: its accents, no-break spaces and invisible ends."""
    return composed(text).replace("\u00a0", " ").replace("\u202f", " ").strip().strip("\u200b\ufeff").strip()


def keyword(text: str) -> str:
    """Spell a keyword so that case, full-width letters and a full stop after it make no difference."""
    return unicodedata.normalize("NFKC", text).casefold().strip().removesuffix(".")


def _evident_encoding(content: bytes) -> str | None:
    """Name the encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # In UTF-16 every other byte of Latin text is zero, and hardly any of the rest.
    sample = content[:_ENCODING_SAMPLE]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    is_one_side_mostly_zero = max(even_zeros, odd_zeros) > len(sample) / 4
    is_other_side_hardly_zero = min(even_zeros, odd_zeros) < len(sample) / 16
    if is_one_side_mostly_zero and is_other_side_hardly_zero:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


def _decode_by_guess(content: bytes, path: PathLike) -> tuple[str, str]:
    """Return the text and a warning. No file names its code page, so the commonest is assumed."""
    text = content.decode(errors="replace")
    invalid_count = text.count("\ufffd")
    valid_non_ascii_count = len(re.findall("[^\0-\x7f\ufffd]", text))
    if invalid_count < valid_non_ascii_count / 2:
        return text, f"{path} has {invalid_count} bytes that are not UTF-8, which were replaced"
    warning = f"{path} is not UTF-8, and was read as Windows-1252; if its accents look wrong, save it as UTF-8"
    return content.decode("cp1252", errors="replace"), warning
