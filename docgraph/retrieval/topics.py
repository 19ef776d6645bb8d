"""What each document is about: among given topics, or among those that the collection shows."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from docgraph.core.errors import InputError, UsageError, warn
from docgraph.io.files import PathLike
from docgraph.io.tables.texts import TEXT_SUFFIXES, read_records
from docgraph.io.text import read_text
from docgraph.retrieval.grouping import entry_frame
from docgraph.retrieval.postings import in_blocks
from docgraph.retrieval.records import Entry
from docgraph.retrieval.text_search import TextSearcher
from docgraph.retrieval.text_space import TextSpace

_SAMPLE = 5000
_WORDS = 10


@dataclass(frozen=True, eq=False, repr=False)
class Topics:
    """`scores` has a row for each of the `documents`, and a column for each of the `names`, from 0 to 1."""

    names: Sequence[str]
    words: Sequence[Sequence[str]]
    documents: Sequence[Entry]
    scores: np.ndarray

    def __repr__(self) -> str:
        return f"<Topics: {len(self.names)}, over {len(self.documents)} documents>"

    def _repr_html_(self) -> str:
        return self.summary().to_html()

    def summary(self) -> pd.DataFrame:
        """Each topic's words, and the number of documents that it is the first topic of."""
        leads = np.bincount(self.scores.argmax(1)[self.scores.any(1)], minlength=len(self.names))
        return pd.DataFrame({"topic": self.names, "documents": leads, "words": [" ".join(own) for own in self.words]})

    def to_frame(self, top: int = 3) -> pd.DataFrame:
        """A row for each document and each of its `top` topics, best first."""
        best = np.argsort(-self.scores, 1, kind="stable")[:, :top]
        rows, ranks = np.nonzero(np.take_along_axis(self.scores, best, 1) > 0)
        frame, topics = entry_frame(self.documents).drop(columns="page").iloc[rows], best[rows, ranks]
        return frame.assign(
            topic=np.array(self.names, object)[topics], score=self.scores[rows, topics].astype(float).round(4)
        )


def _read_topics(path: PathLike) -> dict[str, str]:
    """A table with the columns `topic` and, if wanted, `text`; or one topic a line."""
    if os.path.splitext(path)[1].lower() in (*TEXT_SUFFIXES, ".json"):
        return {row["topic"]: row.get("text", "") for row in read_records(path, ["topic"])}
    if not (topics := dict.fromkeys(filter(None, map(str.strip, read_text(path).split("\n"))), "")):
        raise InputError(path, "it names no topic")
    return topics


def rank_topics(
    texts: TextSearcher, entries: Sequence[Entry], topics: Iterable[str] | Mapping[str, str] | PathLike
) -> Topics:
    """As in DOMINUS, each topic is a query."""
    if isinstance(topics, str | os.PathLike):
        topics = _read_topics(topics)
    described = topics if isinstance(topics, Mapping) else dict.fromkeys(topics, "")
    if not (queries := [f"{name} {text}" for name, text in described.items()]):
        raise UsageError("give at least one topic")
    scores = np.column_stack(
        [texts.scores(query, feedback=False)[[entry.id for entry in entries]] for query in queries]
    )
    for name in (name for name, column in zip(described, scores.T) if not column.any()):
        warn(f"no document has any word of the topic {name!r}")
    words = [
        texts.space.spelled(texts.space.counted([texts.space.words.bag(query)]).indices.tolist()) for query in queries
    ]
    return Topics(list(described), words, entries, scores)


def discover_topics(space: TextSpace, entries: Sequence[Entry], count: int | None) -> Topics:
    """By non-negative factorisation, since the SVD's axes mix several topics and have no readable words."""
    from sklearn.decomposition import NMF
    from sklearn.exceptions import ConvergenceWarning

    ids = [entry.id for entry in entries]
    sample = space.vectors(space.counts(sorted(np.random.default_rng(0).permutation(ids)[:_SAMPLE].tolist())))[0]
    terms = np.flatnonzero(np.bincount(sample.indices, minlength=sample.shape[1]) > (len(ids) > 10))
    most = min(sample.shape[0], len(terms))
    count = min(int(np.clip(round(len(ids) ** 0.5 / 1.5), 2, 40)), most) if count is None else count
    if not 1 <= count <= most:
        raise UsageError(
            f"the number of topics must be from 1 to {most}, not {count}" if most else "the texts share no words"
        )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        factors = NMF(count, init="nndsvd", random_state=0).fit(sample[:, terms])
        blocks = (space.vectors(space.counts(block))[0][:, terms] for block in in_blocks(ids))
        shares = np.vstack(
            [factors.transform(rows) if rows.nnz else np.zeros((rows.shape[0], count)) for rows in blocks]
        )
    shares *= np.linalg.norm(factors.components_, axis=1)
    order = np.argsort(-shares.sum(0), kind="stable")
    best = [np.argsort(-row, kind="stable")[: min(_WORDS, np.count_nonzero(row))] for row in factors.components_[order]]
    words = [space.spelled(terms[own].tolist()) for own in best]
    return Topics([", ".join(own[:3]) for own in words], words, entries, np.minimum(shares[:, order], 1))
