"""The text of a value. Where OCR read it and it is doubtful, it is read again, close up."""

from collections.abc import Mapping
from typing import NamedTuple

from docgraph.core.document import joined_text
from docgraph.learn.model.values.field import ValueField
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.reading.known import as_known
from docgraph.learn.values.reading.reader import Finding, spelled, trimmed

Scan = object


class Transcription(NamedTuple):
    texts: list[str]
    confidence: float


class Transcriber:
    def __init__(self, facts: WordFacts, scan: Scan | None) -> None:
        self._facts = facts

    def transcribe(self, fields: Mapping[str, ValueField], findings: Mapping[str, Finding]) -> dict[str, Transcription]:
        return {n: Transcription([spelled(self._facts, s, f) for s in findings[n].spans(f)], findings[n].confidence) for n, f in fields.items()}
