"""The element tree of an SVG file, which may be compressed."""

import gzip
import io
import re
import zlib
from typing import Any

from docgraph.core.errors import InputError, cause_of
from docgraph.core.limits import Limits
from docgraph.io.drawings.formats import GZIP_MAGIC
from docgraph.io.files import PathLike, read_bytes
from docgraph.io.xml import parse_xml

_BYTES_PER_PATH = 250  # a compressed file may unpack to this much for each path that the limit allows
# Illustrator names its namespaces and styles so. A short text with no reference in it cannot expand far.
_PLAIN_ENTITY = re.compile(rb'<!ENTITY\s+(\w+)\s+"([^"&<%]{0,200})"\s*>')
_REFERENCE = re.compile(rb"&(\w+);")


def read_svg_root(path: PathLike, limits: Limits) -> Any:
    content = read_bytes(path)
    if content.startswith(GZIP_MAGIC):
        content = _unpacked(content, path, limits)
    root = parse_xml(_without_plain_entities(content), path, limits)
    if root.tag != "svg":
        raise InputError(path, f"it is not an SVG drawing: its root is <{root.tag}>")
    return root


def _unpacked(content: bytes, path: PathLike, limits: Limits) -> bytes:
    most = limits.paths * _BYTES_PER_PATH
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(path, f"the compressed SVG is damaged: {cause_of(error)}") from error
    if len(unpacked) > most:
        raise InputError(path, f"it unpacks to more than {most:,} bytes; --max-paths raises the limit")
    return unpacked


def _without_plain_entities(content: bytes) -> bytes:
    entities = dict(_PLAIN_ENTITY.findall(content))
    if not entities:
        return content
    return _REFERENCE.sub(lambda match: entities.get(match[1], match[0]), _PLAIN_ENTITY.sub(b"", content))
