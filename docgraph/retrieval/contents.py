"""Putting documents into an open index, and taking them out."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from docgraph.core.errors import InputError
from docgraph.retrieval.bag_space import BAG_SPACES
from docgraph.retrieval.parcels import Parts, page_parcels, pages_in
from docgraph.retrieval.postings import Postings
from docgraph.retrieval.records import Entry
from docgraph.retrieval.stage import Parcel
from docgraph.retrieval.store import Store
from docgraph.retrieval.text_space import TEXT_SPACES, TextSpace

Record = Mapping[str, str]


def stored_path(path: Path) -> bytes:
    return os.fsencode(os.path.abspath(path))


class Contents:
    """Within one transaction. `added` and `added_texts` list the new ids, which are still to be posted."""

    def __init__(self, store: Store) -> None:
        self.store, self.texts = store, TextSpace(store)
        self.added, self.added_texts, self.removed = list[int](), list[int](), 0
        self._first = store.setting("next_id") or 0

    def ids_of(self, path: Path) -> list[int]:
        return [number for (number,) in self.store.rows("SELECT id FROM documents WHERE path = ?", stored_path(path))]

    def insert_pages(self, path: Path, digest: str, parcel: Parcel) -> None:
        is_single, pages = len(page_parcels(parcel)) == 1, list[tuple[int, dict]]()
        for number, parts in enumerate(pages_in(parcel), 1):
            facts = json.loads(parts.pop("facts"))
            class_ = (pages[0][1] if pages else facts).get("class")
            document = self._new(path, None if is_single else number, *facts["size"], None, class_)
            self.store.insert("parts", [(document, name, content) for name, content in parts.items()])
            self.store.insert("occurrences", [(symbol, document, *rest) for symbol, *rest in facts.pop("symbols")])
            pages.append((document, facts))
        if pages and "text" in pages[0][1]:
            self._insert_text(
                pages[0][0], pages[0][1].get("fields", {}), "\f".join(facts["text"] for _, facts in pages)
            )
        self.store.insert("files", [(stored_path(path), digest)])

    def insert_records(self, path: Path, digest: str, records: Mapping[str, Record]) -> None:
        """They take the place of the table's earlier records; one that is as it was stays untouched."""
        old = self.store.rows("SELECT id, key, class FROM documents WHERE path = ?", stored_path(path))
        same = {
            key
            for number, key, class_ in old
            if key in records and (class_, *self.texts.text(number)) == _split(records[key])
        }
        self.delete([number for number, key, _ in old if key not in same])
        for key in (key for key in records if key not in same):
            for (other,) in self.store.rows("SELECT path FROM documents WHERE key = ?", key):
                raise InputError(path, f"the id {key!r} is also that of a text from {os.fsdecode(other)}")
            class_, fields, text = _split(records[key])
            self._insert_text(self._new(path, None, 0, 0, key, class_), fields, text)
        self.store.insert("files", [(stored_path(path), digest)])

    def delete(self, documents: Sequence[int]) -> None:
        """Their files are forgotten too, so that `add` takes them again."""
        self.store.among("DELETE FROM files WHERE path IN (SELECT path FROM documents WHERE id IN LIST)", documents)
        for table, column in (("documents", "id"), *((name, "document") for name in ("parts", "occurrences", "texts"))):
            self.store.among(f"DELETE FROM {table} WHERE {column} IN LIST", documents)
        for space in (*BAG_SPACES, *TEXT_SPACES):
            Postings(self.store, space).remove(documents)
        self.removed += len(documents)

    def count(self, *, is_fitted: bool = False) -> None:
        """Keep the tallies that queries and `info` read."""
        documents, texts = (self.store.rows(f"SELECT COUNT(*) FROM {table}")[0][0] for table in ("documents", "texts"))
        self.store.save_settings(next_id=self._first + len(self.added), documents=documents, texts=texts)
        if is_fitted:
            self.store.save_settings(fitted=documents, changed=0)
        else:
            self.store.save_settings(changed=self.store.setting("changed") + max(len(self.added), self.removed))

    def _new(self, path: Path, *columns: object) -> int:
        self.added.append(self._first + len(self.added))
        self.store.insert("documents", [(self.added[-1], stored_path(path), *columns)])
        return self.added[-1]

    def _insert_text(self, document: int, fields: Record, text: str) -> None:
        self.texts.insert(document, fields, text)
        self.added_texts.append(document)


def _split(record: Record) -> tuple[str | None, dict[str, str], str]:
    fields = {name: value for name, value in record.items() if name not in ("class", "text")}
    return record.get("class") or None, fields, record["text"].replace("\f", " ")


def kept_record(texts: TextSpace, entry: Entry) -> Record:
    fields, text = texts.text(entry.id)
    return fields | {"class": entry.class_ or "", "text": text}


def kept_pages(store: Store, entries: Sequence[Entry], is_layout: bool) -> Iterable[Parts]:
    """What an index keeps of one file, from which it can be indexed again."""
    fields, text = TextSpace(store).text(entries[0].id) if is_layout else ({}, "\f" * len(entries))
    for entry, own in zip(entries, text.split("\f")):
        facts = {"size": (entry.width, entry.height)} | (
            {"text": own, "class": entry.class_, "fields": fields} if is_layout else {}
        )
        yield {"facts": json.dumps(facts).encode()} | {
            name: store.part(entry.id, name) for name in ("sketch", "drawing")[: 1 + is_layout]
        }
