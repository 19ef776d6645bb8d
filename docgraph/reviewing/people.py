"""Submissions and reviewers, from folders, indexes and tables."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from docgraph.core.errors import InputError, warn
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike, find_files
from docgraph.io.tables.texts import is_text_table, read_records, read_texts
from docgraph.parallel.workers import Workers
from docgraph.retrieval.reader import Reader

_HEAD = 600  # characters that stand for the authors and their affiliations, where no field gives them


@dataclass(frozen=True)
class Paper:
    id: str
    text: str
    authors: str
    affiliations: str


@dataclass
class Reviewer:
    """`texts` are past papers and stated topics. `load` is the most papers, where the reviewer has stated one."""

    id: str
    name: str
    texts: list[str] = field(default_factory=list)
    affiliations: set[str] = field(default_factory=set)
    load: int | None = None


@dataclass(frozen=True)
class Library:
    """How files are read. With `fields`, only those stand for a submission."""

    workers: Workers
    limits: Limits
    analysing: Mapping[str, Any]
    fields: Sequence[str]

    def papers(self, source: PathLike | Reader) -> list[Paper]:
        if not isinstance(source, Reader) and is_text_table(source):
            records = read_texts(source, self.limits)
            return [self._paper(key, record["text"], record, "") for key, record in records.items()]
        found = list(self._documents(source))
        if not found:
            raise InputError(source.path if isinstance(source, Reader) else source, "it holds no submission")
        paths = [path for key, path, _, _ in found if not key]
        root = os.path.commonpath([path.absolute().parent for path in paths]) if paths else ""
        return [
            self._paper(key or path.absolute().relative_to(root).as_posix(), text, fields, "" if key else text[:_HEAD])
            for key, path, text, fields in found
        ]

    def reviewers(self, source: PathLike) -> list[Reviewer]:
        """A table, or a folder with a folder of past papers for each reviewer."""
        if os.path.isdir(source):
            own = ((path.relative_to(source).parts, text) for _, path, text, _ in self._documents(source))
            rows = [{"reviewer": parts[0] if parts[1:] else Path(parts[0]).stem, "text": text} for parts, text in own]
        else:
            rows = read_records(source, ["reviewer"], self.limits)
        if not any("text" in row or "topics" in row for row in rows):
            raise InputError(source, "it has no column `text` or `topics`")
        people: dict[str, Reviewer] = {}
        for row in rows:
            person = people.setdefault(row["reviewer"].casefold(), Reviewer(row["reviewer"], row["reviewer"]))
            texts = [row.get("text", ""), *row.get("topics", "").split(";")]
            person.texts += [text for text in map(str.strip, texts) if text and text not in person.texts]
            person.affiliations.update(filter(None, map(str.strip, _affiliations(row).split(";"))))
            person.name = row.get("name") or person.name
            if load := row.get("load", "").removesuffix(".0"):
                if not load.isdecimal() or person.load not in (None, int(load)):
                    raise InputError(source, f"the load of {person.id} must be one whole number, not {load!r}")
                person.load = min(int(load), 10**6)
        if unknown := [person.id for person in people.values() if not person.texts]:
            warn(f"{source} gives no text or topic for {len(unknown)} reviewers, such as {unknown[0]}")
        return list(people.values())

    def _documents(self, source: PathLike | Reader) -> Iterator[tuple[str | None, Path, str, Mapping[str, str]]]:
        from docgraph.analysis.document import analyze_each
        from docgraph.build.layout.pages import PAGE_SUFFIXES
        from docgraph.retrieval.store import is_index

        if isinstance(source, Reader):
            yield from ((e.key, e.path, source.text(e), source.fields(e)) for e in source.documents if e.id == e.first)
        elif os.path.isfile(source) and is_index(source):
            with Reader(source) as index:
                yield from self._documents(index)
        else:
            for done in analyze_each(
                find_files(source, PAGE_SUFFIXES), self.workers, limits=self.limits, **self.analysing
            ):
                yield None, done.path, done.to_text(), done.fields

    def _paper(self, key: str, text: str, fields: Mapping[str, str], head: str) -> Paper:
        known = {name.casefold(): value for name, value in fields.items()}
        chosen = " ".join(known.get(name.casefold(), "") for name in self.fields).strip()
        if self.fields and not chosen:
            warn(f"{key} has no {' or '.join(self.fields)}, so its whole text is used")
        return Paper(
            key, chosen or text, known.get("authors") or known.get("author") or head, _affiliations(known) or head
        )


def _affiliations(row: Mapping[str, str]) -> str:
    return row.get("affiliation") or row.get("affiliations", "")
