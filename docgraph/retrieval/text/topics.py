"""What each document is about: among given topics, or among those that the collection shows."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from docgraph.core.errors import InputError, UsageError, warn
from docgraph.io.files import PathLike
from docgraph.io.tables.texts import TEXT_SUFFIXES, read_records
from docgraph.io.text import plain, read_text
from docgraph.retrieval.storage.entries import Entry, entry_frame
from docgraph.retrieval.storage.postings import in_blocks
from docgraph.retrieval.text.search import TextSearcher
from docgraph.retrieval.text.space import TextSpace


@dataclass(frozen=True)
class TopicSettings:
    sample_size: int = 5000  # texts that topics are discovered from; more find rarer topics, and take longer
    small_collection: int = 10  # texts; in a larger one, a word that only one text holds is left out
    count_divisor: float = 1.5  # the default number of topics is the square root of the number of texts, over this
    count_range: tuple[int, int] = (2, 40)  # and stays within this
    words: int = 10  # that are listed for a topic
    words_in_name: int = 3


SETTINGS = TopicSettings()


@dataclass(frozen=True, eq=False, repr=False)
class Topics:
    """The score of each document for each topic.

    Attributes
    ----------
    names : sequence of str
        The topics' names. A discovered topic is named by its three strongest words.
    words : sequence of sequence of str
        Each topic's words.
    documents : sequence of Entry
        The documents, each as its first page.
    scores : numpy.ndarray of shape (n_documents, n_topics)
        How much each document is about each topic, from 0 to 1.
    """

    names: Sequence[str]
    words: Sequence[Sequence[str]]
    documents: Sequence[Entry]
    scores: np.ndarray

    def __repr__(self) -> str:
        return f"<Topics: {len(self.names)}, over {len(self.documents)} documents>"

    def _repr_html_(self) -> str:
        return self.summary().to_html()

    def summary(self) -> pd.DataFrame:
        """List the topics.

        Returns
        -------
        pandas.DataFrame
            A row for each `topic`, with its `words`, and the number of `documents` whose best topic it is.
        """
        has_topic = self.scores.any(axis=1)
        best_topics = self.scores.argmax(axis=1)[has_topic]
        columns = {
            "topic": self.names,
            "documents": np.bincount(best_topics, minlength=len(self.names)),
            "words": [" ".join(words) for words in self.words],
        }
        return pd.DataFrame(columns)

    def to_frame(self, top: int = 3) -> pd.DataFrame:
        """List each document's best topics.

        Parameters
        ----------
        top : int, default 3
            The most topics for one document. A topic that scores 0 is left out.

        Returns
        -------
        pandas.DataFrame
            A row for each document and topic, best first, with `id`, `topic` and `score`.
        """
        best_topics = np.argsort(-self.scores, axis=1, kind="stable")[:, :top]
        rows, ranks = np.nonzero(np.take_along_axis(self.scores, best_topics, axis=1) > 0)
        topics = best_topics[rows, ranks]
        frame = entry_frame(self.documents).drop(columns="page").iloc[rows]
        scores = self.scores[rows, topics].astype(float).round(4)
        return frame.assign(topic=np.array(self.names, object)[topics], score=scores)


def rank_topics(
    searcher: TextSearcher, entries: Sequence[Entry], topics: Iterable[str] | Mapping[str, str] | PathLike
) -> Topics:
    """Score given topics. As in DOMINUS, each topic is run as a query."""
    descriptions = _descriptions(topics)
    if not descriptions:
        raise UsageError("give at least one topic")
    ids = [entry.id for entry in entries]
    columns = []
    words = []
    for name, description in descriptions.items():
        query = f"{name} {description}"
        scores = searcher.scores(query, feedback=False)[ids]
        if not scores.any():
            warn(f"no document has any word of the topic {name!r}")
        columns.append(scores)
        words.append(searcher.space.spellings(searcher.space.count_query(query).indices.tolist()))
    return Topics(list(descriptions), words, entries, np.column_stack(columns))


def _descriptions(topics: Iterable[str] | Mapping[str, str] | PathLike) -> Mapping[str, str]:
    if isinstance(topics, str | os.PathLike):
        return _read_topics(topics)
    if isinstance(topics, Mapping):
        return topics
    return dict.fromkeys(topics, "")


def _read_topics(path: PathLike) -> dict[str, str]:
    """Read a table with the column `topic` and optionally `text`, or else a file with one topic a line."""
    if Path(path).suffix.lower() in (*TEXT_SUFFIXES, ".json"):
        return {row["topic"]: row.get("text", "") for row in read_records(path, ["topic"])}
    names = [plain(line) for line in read_text(path).split("\n") if plain(line)]
    if not names:
        raise InputError(path, "it names no topic")
    return dict.fromkeys(names, "")


def discover_topics(space: TextSpace, entries: Sequence[Entry], count: int | None) -> Topics:
    """Discover topics by non-negative matrix factorisation, since the SVD's axes mix topics and cannot be read."""
    ids = [entry.id for entry in entries]
    sampled_ids = sorted(np.random.default_rng(0).permutation(ids)[: SETTINGS.sample_size].tolist())
    sample = space.vectors(space.counts(sampled_ids)).exact
    min_frequency = 2 if len(ids) > SETTINGS.small_collection else 1
    terms = np.flatnonzero(np.bincount(sample.indices, minlength=sample.shape[1]) >= min_frequency)
    count = _topic_count(count, n_texts=len(ids), max_count=min(sample.shape[0], len(terms)))

    blocks = (space.vectors(space.counts(block)).exact[:, terms] for block in in_blocks(ids))
    term_weights, scores = _factorise(sample[:, terms], blocks, count)

    largest_first = np.argsort(-scores.sum(axis=0), kind="stable")
    words = []
    for weights in term_weights[largest_first]:
        n_words = min(SETTINGS.words, np.count_nonzero(weights))
        strongest = np.argsort(-weights, kind="stable")[:n_words]
        words.append(space.spellings(terms[strongest].tolist()))
    names = [", ".join(topic_words[: SETTINGS.words_in_name]) for topic_words in words]
    return Topics(names, words, entries, np.minimum(scores[:, largest_first], 1))


def _topic_count(requested: int | None, n_texts: int, max_count: int) -> int:
    if not max_count:
        raise UsageError("the texts share no words")
    if requested is None:
        usual = np.clip(round(n_texts**0.5 / SETTINGS.count_divisor), *SETTINGS.count_range)
        return min(int(usual), max_count)
    if not 1 <= requested <= max_count:
        raise UsageError(f"the number of topics must be from 1 to {max_count}, not {requested}")
    return requested


def _factorise(
    sample: sparse.csr_array, blocks: Iterable[sparse.csr_array], count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Fit topics on `sample`. Returns each topic's weights of terms, and the scores of the texts in `blocks`."""
    from sklearn.decomposition import NMF
    from sklearn.exceptions import ConvergenceWarning

    block_scores = []
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        factors = NMF(count, init="nndsvd", random_state=0).fit(sample)
        for block in blocks:
            block_scores.append(factors.transform(block) if block.nnz else np.zeros((block.shape[0], count)))
    scores = np.vstack(block_scores)
    scores *= np.linalg.norm(factors.components_, axis=1)  # as if each topic had length 1
    return factors.components_, scores
