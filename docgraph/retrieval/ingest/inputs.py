"""From the paths that a user names to the files to index, or to the documents to remove."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from docgraph.build.layout.pages import PAGE_SUFFIXES
from docgraph.core.errors import DocgraphError, UsageError
from docgraph.io.drawings.raster import RASTER_SUFFIXES
from docgraph.io.files import PathLike, Paths, as_paths, find_files
from docgraph.io.tables.texts import TEXT_SUFFIXES, is_text_table
from docgraph.retrieval.ingest.config import IndexKind
from docgraph.retrieval.storage.paths import comparable_path, encode_path
from docgraph.retrieval.storage.store import Store

_SUFFIXES = {"text": TEXT_SUFFIXES, "layout": PAGE_SUFFIXES, "drawing": RASTER_SUFFIXES}


def input_files(paths: Paths, kind: IndexKind) -> list[Path]:
    """List the files for an index of this `kind`. It is an error to find none, or one of the other kind."""
    wants_tables = kind == "text"
    files = find_files(paths, _SUFFIXES[kind])
    if not files:
        wanted = "table of texts" if wants_tables else "image or PDF, and no SVG or DXF,"
        raise DocgraphError(f"no {wanted} was found in {', '.join(map(str, as_paths(paths)))}")
    for path in files:
        may_be_either = path.suffix.lower() == ".json"
        if is_text_table(path) != wants_tables and not may_be_either:
            cause = "an index holds either pages or texts from tables, and this one is of the other kind"
            raise UsageError(f"{path}: {cause}")
    return files


def are_tables(paths: Paths) -> bool:
    """Tell whether `paths` hold only tables of texts. A table in a folder of pages is taken to be about them."""
    named_files_and_images = find_files(paths, RASTER_SUFFIXES)
    if named_files_and_images:
        return all(map(is_text_table, named_files_and_images))
    return bool(find_files(paths, TEXT_SUFFIXES))


class Changes(NamedTuple):
    """The digest of each file that is new or changed, and the new stored path for each that has only moved."""

    digests: dict[Path, str]
    new_paths: dict[bytes, bytes]


def find_changes(store: Store, digests: Mapping[Path, str]) -> Changes:
    """Compare files with the index by their content. A file that cannot be read has no digest, and counts as new."""
    changes = Changes({}, {})
    for path, digest in digests.items():
        stored_path = encode_path(path)
        copies = store.column("SELECT path FROM files WHERE digest = ?", digest) if digest else []
        if stored_path in copies or comparable_path(stored_path) in map(comparable_path, copies):
            continue
        vanished = [copy for copy in copies if copy not in changes.new_paths and not os.path.lexists(copy)]
        if vanished and not store.rows("SELECT 1 FROM documents WHERE path = ?", stored_path):
            changes.new_paths[vanished[0]] = stored_path
        else:
            changes.digests[path] = digest
    return changes


class DocumentFinder:
    """Finds the documents that a file, a folder or a text's id names. The files need not exist any more."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def find(self, name: PathLike) -> list[int]:
        if not os.fspath(name):  # it would stand for the current folder
            return []
        return self._by_exact_name(name) or self._by_other_spelling(name)

    def _by_exact_name(self, name: PathLike) -> list[int]:
        separator = os.fsencode(os.sep)
        path = encode_path(name).rstrip(separator)
        # The paths within a folder sort from its separator up to the byte after that.
        first_within = path + separator
        first_beyond = path + bytes([ord(separator) + 1])
        key = os.fsencode(name).decode(errors="replace")
        query = "SELECT id FROM documents WHERE path = ? OR (path >= ? AND path < ?) OR key = ?"
        return self._store.column(query, path, first_within, first_beyond, key)

    def _by_other_spelling(self, name: PathLike) -> list[int]:
        """Find a Windows path in another case, or a path from another system than this one."""
        folders = (comparable_path(name) + "/", comparable_path(os.path.abspath(name)) + "/")
        return [document for document, path in self._comparable_paths if path.startswith(folders)]

    @cached_property
    def _comparable_paths(self) -> list[tuple[int, str]]:
        """Each ends in a slash, so that one test of a prefix finds both a file and a folder's content."""
        rows = self._store.rows("SELECT id, path FROM documents")
        return [(document, comparable_path(path) + "/") for document, path in rows]
