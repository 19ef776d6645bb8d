"""Putting documents into an open index, and taking them out."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from docgraph.core.errors import InputError
from docgraph.io.files import PathLike
from docgraph.retrieval.ingest.page_parts import METADATA, VECTOR_PARTS, page_archives, read_pages
from docgraph.retrieval.ingest.work_folder import Archive
from docgraph.retrieval.storage.paths import decode_path, encode_path
from docgraph.retrieval.storage.postings import Postings
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.text.space import TEXT_SPACES, StoredText, TextSpace
from docgraph.retrieval.visual.bag_space import BAG_SPACES
from docgraph.retrieval.visual.source import PageMetadata

type Record = Mapping[str, str]  # a row of a table of texts


class SourceFile(NamedTuple):
    """A row of the table `files`: the path as it is stored, and the SHA-256 of the content."""

    stored_path: bytes
    digest: str


class IndexEditor:
    """It works within one transaction. `added` and `added_texts` list the new ids, which have no postings yet."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.texts = TextSpace(store)
        self.added: list[int] = []
        self.added_texts: list[int] = []
        self._n_removed = 0
        self._next_id = store.setting("next_id") or 0

    def ids_of(self, path: PathLike) -> list[int]:
        return self.store.column("SELECT id FROM documents WHERE path = ?", encode_path(path))

    def insert_pages(self, file: SourceFile, archive: Archive) -> None:
        """Insert a file's described pages. Its class and fields are those of its first page."""
        has_one_page = len(page_archives(archive)) == 1
        first_id = self._next_id
        pages: list[PageMetadata] = []
        for number, parts in enumerate(read_pages(archive), start=1):
            metadata = json.loads(parts.pop(METADATA))
            symbols = metadata.pop("symbols")
            pages.append(metadata)
            page = None if has_one_page else number
            document = self._insert_entry(file, page=page, size=metadata["size"], class_=pages[0].get("class"))
            if any(name in parts for name in VECTOR_PARTS) or metadata.get("has_oblong_pixels"):
                self.store.upgrade()
            self.store.insert("parts", [(document, name, content) for name, content in parts.items()])
            self.store.insert("occurrences", [(symbol, document, score, *box) for symbol, score, *box in symbols])
        if pages and "text" in pages[0]:
            text = "\f".join(metadata["text"] for metadata in pages)
            self._insert_text(first_id, StoredText(pages[0].get("fields", {}), text))
        self.store.insert("files", [file])

    def insert_records(self, file: SourceFile, records: Mapping[str, Record], name: PathLike) -> None:
        """Make `records` the texts of the table that messages call `name`. An unchanged text stays untouched."""
        unchanged_keys = set()
        outdated_ids = []
        query = "SELECT id, key, class FROM documents WHERE path = ?"
        for document, key, class_ in self.store.rows(query, file.stored_path):
            record = records.get(key)
            if record and class_ == _class_of(record) and self.texts.read(document) == _text_of(record):
                unchanged_keys.add(key)
            else:
                outdated_ids.append(document)
        self.delete(outdated_ids)

        for key, record in records.items():
            if key in unchanged_keys:
                continue
            other_table = self.store.value("SELECT path FROM documents WHERE key = ?", key)
            if other_table is not None:
                raise InputError(name, f"the id {key!r} is also that of a text from {decode_path(other_table)}")
            document = self._insert_entry(file, key=key, class_=_class_of(record))
            self._insert_text(document, _text_of(record))
        self.store.insert("files", [file])

    def move_files(self, new_paths: Mapping[bytes, bytes]) -> None:
        """Change stored paths. `new_paths` has the new one for each old one."""
        rows = [(new_path, old_path) for old_path, new_path in new_paths.items()]
        self.store.execute_many("UPDATE files SET path = ? WHERE path = ?", rows)
        self.store.execute_many("UPDATE documents SET path = ? WHERE path = ?", rows)

    def delete(self, documents: Sequence[int]) -> None:
        """Delete documents. Their files are forgotten too, so that `add` takes them again."""
        self.store.rows_in("DELETE FROM files WHERE path IN (SELECT path FROM documents WHERE id IN LIST)", documents)
        self.store.rows_in("DELETE FROM documents WHERE id IN LIST", documents)
        for table in ("parts", "occurrences", "texts"):
            self.store.rows_in(f"DELETE FROM {table} WHERE document IN LIST", documents)
        for space in (*BAG_SPACES, *TEXT_SPACES):
            Postings(self.store, space).remove(documents)
        self._n_removed += len(documents)

    def save_counts(self, *, is_fitted: bool = False) -> None:
        """Store the counts that queries and `info` read. After a fit, nothing counts as changed."""
        n_documents = self.store.value("SELECT COUNT(*) FROM documents")
        n_texts = self.store.value("SELECT COUNT(*) FROM texts")
        self.store.save_settings(next_id=self._next_id, documents=n_documents, texts=n_texts)
        if is_fitted:
            self.store.save_settings(fitted=n_documents, changed=0)
        else:
            n_changed = max(len(self.added), self._n_removed)  # a replaced document counts once
            self.store.save_settings(changed=self.store.setting("changed") + n_changed)

    def _insert_entry(
        self,
        file: SourceFile,
        *,
        class_: str | None,
        page: int | None = None,
        size: Sequence[float] = (0, 0),
        key: str | None = None,
    ) -> int:
        document = self._next_id
        self._next_id += 1
        self.store.insert("documents", [(document, file.stored_path, page, *size, key, class_)])
        self.added.append(document)
        return document

    def _insert_text(self, document: int, content: StoredText) -> None:
        self.texts.insert(document, content.fields, content.text)
        self.added_texts.append(document)


def _class_of(record: Record) -> str | None:
    return record.get("class") or None


def _text_of(record: Record) -> StoredText:
    fields = {name: value for name, value in record.items() if name not in ("class", "text")}
    return StoredText(fields, record["text"].replace("\f", " "))  # a form feed would stand for a page break
