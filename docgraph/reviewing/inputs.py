"""Reading submissions and reviewers from folders, indexes and tables."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from docgraph.core.errors import InputError, warn
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike, find_files
from docgraph.io.tables.numbers import parse_number
from docgraph.io.tables.texts import is_text_table, read_records, read_texts
from docgraph.parallel.progress import Progress
from docgraph.parallel.workers import Workers
from docgraph.retrieval.reader import IndexReader
from docgraph.retrieval.storage.paths import common_folder
from docgraph.retrieval.storage.store import is_index
from docgraph.reviewing.people import Paper, Reviewer

if TYPE_CHECKING:
    from docgraph.learn.model.model import Model

_MAX_LOAD = 10**6  # so that a huge stated load still fits the solver's integers


@dataclass(frozen=True)
class InputSettings:
    # The characters at a document's start that stand for its authors and affiliations, where no field gives them.
    # More miss fewer conflicts, and find more false ones in the abstract.
    header_length: int = 600


SETTINGS = InputSettings()


class _SourceText(NamedTuple):
    """A document of a folder or an index. Only a text from a table has a `key`."""

    key: str | None
    path: Path
    text: str
    fields: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class InputReader:
    """How files are read. `affinities` describes the fields."""

    model: "Model | PathLike | None"
    fields: Sequence[str]
    language: str | None
    password: str | None
    limits: Limits
    jobs: int | None
    progress: Progress | None

    def read(self, submissions: PathLike | IndexReader, profiles: PathLike) -> tuple[list[Paper], list[Reviewer]]:
        reader = self
        if self.model is not None:  # it is loaded once, and a wrong one fails before the work
            from docgraph.learn.model.model import as_model

            reader = replace(self, model=as_model(self.model))
        return reader._papers(submissions), reader._reviewers(profiles)

    def _papers(self, source: PathLike | IndexReader) -> list[Paper]:
        if not isinstance(source, IndexReader) and is_text_table(source):
            records = read_texts(source, self.limits)
            return [self._paper(key, record["text"], record) for key, record in records.items()]

        documents = list(self._documents(source))
        if not documents:
            raise InputError(source.path if isinstance(source, IndexReader) else source, "it holds no submission")
        root = common_folder(document.path.absolute() for document in documents)
        papers = []
        for key, path, text, fields in documents:
            if key:
                papers.append(self._paper(key, text, fields))
            else:
                name = path.absolute().relative_to(root) if root else path
                papers.append(self._paper(name.as_posix(), text, fields, header=text[: SETTINGS.header_length]))
        return papers

    def _paper(self, key: str, text: str, fields: Mapping[str, str], header: str = "") -> Paper:
        values = {name.casefold(): value for name, value in fields.items()}
        wanted = [self.fields] if isinstance(self.fields, str) else self.fields
        chosen_text = " ".join(values.get(name.casefold(), "") for name in wanted).strip()
        if wanted and not chosen_text:
            warn(f"{key} has no {' or '.join(wanted)}, so its whole text is used")
        authors = values.get("authors") or values.get("author") or header
        return Paper(key, chosen_text or text, authors, _affiliations(values) or header)

    def _reviewers(self, source: PathLike) -> list[Reviewer]:
        if os.path.isdir(source):
            rows = self._rows_from_folder(source)
        else:
            rows = read_records(source, ["reviewer"], self.limits)
        if not any("text" in row or "topics" in row for row in rows):
            raise InputError(source, "it has no column `text` or `topics`")

        reviewers: dict[str, Reviewer] = {}
        for row in rows:
            key = row["reviewer"]
            reviewer = reviewers.setdefault(key.casefold(), Reviewer(id=key, name=key))
            _add_row(reviewer, row, source)
        without_text = [reviewer.id for reviewer in reviewers.values() if not reviewer.texts]
        if without_text:
            warn(f"{source} gives no text or topic for {len(without_text)} reviewers, such as {without_text[0]}")
        return list(reviewers.values())

    def _rows_from_folder(self, folder: PathLike) -> list[dict[str, str]]:
        """Each reviewer has a subfolder of past papers, or else one file that bears the reviewer's name."""
        rows = []
        for document in self._documents(folder):
            parts = document.path.relative_to(folder).parts
            reviewer = parts[0] if len(parts) > 1 else document.path.stem
            rows.append({"reviewer": reviewer, "text": document.text})
        return rows

    def _documents(self, source: PathLike | IndexReader) -> Iterator[_SourceText]:
        if isinstance(source, IndexReader):
            yield from _indexed_documents(source)
        elif os.path.isfile(source) and is_index(source):
            with IndexReader(source) as index:
                yield from _indexed_documents(index)
        else:
            yield from self._analysed_documents(source)

    def _analysed_documents(self, source: PathLike) -> Iterator[_SourceText]:
        from docgraph.analysis.pipeline import analyze_each
        from docgraph.build.layout.pages import PAGE_SUFFIXES

        analyses = analyze_each(
            find_files(source, PAGE_SUFFIXES),
            Workers(self.jobs, None, self.progress, self.limits.seconds),
            model=self.model,
            language=self.language,
            password=self.password,
            limits=self.limits,
        )
        for analysis in analyses:
            yield _SourceText(None, analysis.path, analysis.to_text(), analysis.fields)


def _indexed_documents(index: IndexReader) -> Iterator[_SourceText]:
    for entry in index.documents:
        if entry.id == entry.first:
            yield _SourceText(entry.key, entry.path, index.text(entry), index.fields(entry))


def _add_row(reviewer: Reviewer, row: Mapping[str, str], source: PathLike) -> None:
    """Add one row of a profile to what is known of a reviewer."""
    texts = [row.get("text", "").strip(), *_list_items(row.get("topics", ""))]
    reviewer.texts += [text for text in texts if text and text not in reviewer.texts]
    reviewer.affiliations.update(_list_items(_affiliations(row)))
    reviewer.name = row.get("name") or reviewer.name
    if not row.get("load"):
        return
    number = parse_number(row["load"])
    is_count = number is not None and number >= 0 and number == number.to_integral_value()
    load = int(min(number or 0, _MAX_LOAD)) if is_count else None
    if load is None or reviewer.load not in (None, load):
        raise InputError(source, f"the load of {reviewer.id} must be one whole number, not {row['load']!r}")
    reviewer.load = load


def _list_items(cell: str) -> list[str]:
    return [item.strip() for item in cell.split(";") if item.strip()]


def _affiliations(row: Mapping[str, str]) -> str:
    return row.get("affiliation") or row.get("affiliations", "")
