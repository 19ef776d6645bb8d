"""Reading documents back out of an index, so that `refit` needs no source files."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from docgraph.build.drawing.drawing import Method
from docgraph.retrieval.ingest.editor import Record, SourceFile
from docgraph.retrieval.ingest.page_parts import METADATA, SOURCE_PARTS, VECTOR_PARTS, PageParts, pack_metadata
from docgraph.retrieval.storage.entries import Entry, read_entries
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.text.space import TextSpace
from docgraph.retrieval.visual.source import PageMetadata


def entries_by_file(store: Store) -> dict[SourceFile, list[Entry]]:
    """Group the entries by file. A table from which a text was removed has no digest, so `add` reads it again."""
    digests = dict(store.rows("SELECT path, digest FROM files"))
    stored_paths = dict(store.rows("SELECT id, path FROM documents"))
    groups = defaultdict(list)
    for entry in read_entries(store).values():
        path = stored_paths[entry.id]
        groups[SourceFile(path, digests.get(path, ""))].append(entry)
    return groups


def export_records(store: Store, entries: Sequence[Entry]) -> dict[str, Record]:
    """Rebuild the rows of one table of texts, by their ids."""
    texts = TextSpace(store)
    records: dict[str, Record] = {}
    for entry in entries:
        fields, text = texts.read(entry.id)
        records[entry.key or ""] = fields | {"class": entry.class_ or "", "text": text}
    return records


def export_pages(store: Store, entries: Sequence[Entry], method: Method) -> Iterator[PageParts]:
    """Yield what the index keeps of each page of one file, from which it can be indexed again."""
    for entry, metadata in zip(entries, _page_metadata(store, entries, method)):
        parts = {name: store.part(entry.id, name) for name in SOURCE_PARTS[method]}
        for name in VECTOR_PARTS:
            if content := store.optional_part(entry.id, name):
                parts[name] = content
        yield {METADATA: pack_metadata(metadata), **parts}


def _page_metadata(store: Store, entries: Sequence[Entry], method: Method) -> list[PageMetadata]:
    if method != "layout":
        return [{"size": [entry.width, entry.height]} for entry in entries]
    fields, text = TextSpace(store).read(entries[0].id)
    return [
        {"size": [entry.width, entry.height], "text": page_text, "class": entry.class_, "fields": fields}
        for entry, page_text in zip(entries, text.split("\f"))
    ]
