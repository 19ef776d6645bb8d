"""Search by meaning and reviewer affinity, beside tf-idf, LSA and a sentence encoder; updating; a large assignment."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

import docgraph as dg
from benchmarks.measures import data_folder, mean_precision, report
from benchmarks.processes import DOCGRAPH, measure
from benchmarks.text_peers import ENCODER, FEEDBACK_DEPTHS, POOLINGS, VectorSpace, vector_spaces
from docgraph.io.tables.table import read_table
from docgraph.io.tables.texts import read_records

_HITS = 1000  # for each query


def write_json_lines(path: Path, records: Sequence[dict]) -> Path:
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


class JudgedQueries:
    """A collection of texts, with queries whose relevant texts are known."""

    def __init__(self, folder: Path) -> None:
        self.documents = read_records(folder / "documents.jsonl", ["id", "text"])
        self._queries = read_records(folder / "queries.jsonl", ["id", "text"])
        self._relevant = defaultdict(set)
        for row in read_table(folder / "relevant.csv", ["query", "document"]):
            self._relevant[row["query"]].add(row["document"])

    def score_index(self, index: dg.Index) -> float:
        return self._score(lambda text: [hit.id for hit in index.search(text=text, top=_HITS)])

    def score_peer(self, space: VectorSpace, feedback_depth: int) -> float:
        return self._score(lambda text: [self.documents[row]["id"] for row in space.rank(text, feedback_depth)[:_HITS]])

    def _score(self, rank: Callable[[str], Sequence[str]]) -> float:
        precisions = []
        for query in self._queries:
            relevant = self._relevant[query["id"]]
            precisions.append(mean_precision((key in relevant for key in rank(query["text"])), len(relevant)))
        return float(np.mean(precisions))


def search(data: Path, work: Path) -> None:
    judged = JudgedQueries(data / "text")
    documents = judged.documents
    figures: dict[str, float] = defaultdict(float)
    for name, space in vector_spaces([document["text"] for document in documents]):
        best = max(map(partial(judged.score_peer, space), FEEDBACK_DEPTHS))
        figures[name] = max(figures[name], best)
    for name, encoder in {"docgraph": None, "docgraph with the encoder": ENCODER}.items():
        with dg.Index.build(data / "text/documents.jsonl", work / "index", encoder=encoder) as index:
            figures[name] = judged.score_index(index)
    report("mean average precision", **figures)

    half = len(documents) // 2
    first_half = write_json_lines(work / "first.jsonl", documents[:half])
    second_half = write_json_lines(work / "second.jsonl", documents[half:])
    for update in ("fold", "svd"):
        with dg.Index.build(first_half, work / "index") as index:
            index.add(second_half, update=update)
            report(f"the second half added by {update}", precision=judged.score_index(index))


def expertise_loss(scores: pd.DataFrame, ratings: pd.DataFrame) -> float:
    """Measure the share of each reviewer's pairs of papers that are in the wrong order, weighted by the true gap."""
    true_gaps = []
    score_gaps = []
    for reviewer, rows in ratings.groupby("reviewer"):
        for first, second in combinations(rows.itertuples(), 2):
            true_gaps.append(first.expertise - second.expertise)
            score_gaps.append(scores.at[first.paper, reviewer] - scores.at[second.paper, reviewer])
    errors = (1 - np.sign(np.multiply(true_gaps, score_gaps))) / 2  # a tie is half an error
    return float(np.average(errors, weights=np.abs(true_gaps)))


def peer_affinities(space: VectorSpace, papers: pd.DataFrame, profiles: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Yield a table for each pooling, as it is and centred as docgraph's is. The space has the papers first."""
    paper_vectors = space.vectors[: len(papers)]
    profile_vectors = space.vectors[len(papers) :]
    similarities = pd.DataFrame(profile_vectors @ paper_vectors.T, index=profiles.reviewer, columns=papers.id)
    to_average_text = paper_vectors @ space.vectors.mean(axis=0)
    for pool in POOLINGS:
        pooled = similarities.groupby("reviewer").apply(pool).T
        yield pooled
        yield pooled.sub(to_average_text, axis="index")


def affinity(data: Path) -> None:
    papers_file = data / "reviewers/submissions.jsonl"
    profiles_file = data / "reviewers/profiles.jsonl"
    papers = pd.read_json(papers_file, lines=True, dtype=False)
    profiles = pd.read_json(profiles_file, lines=True)
    ratings = pd.read_csv(data / "reviewers/expertise.csv", dtype={"paper": str})

    losses: dict[str, float] = defaultdict(lambda: 1.0)
    for name, space in vector_spaces([*papers.text, *profiles.text]):
        best = min(expertise_loss(table, ratings) for table in peer_affinities(space, papers, profiles))
        losses[name] = min(losses[name], best)
    for name, encoder in {"docgraph": None, "docgraph with the encoder": ENCODER}.items():
        losses[name] = expertise_loss(dg.affinities(papers_file, profiles_file, encoder=encoder), ratings)
    report("loss", **losses)


def large_assignment(data: Path, work: Path) -> None:
    abstracts = [row["text"].split() for row in read_records(data / "reviewers/submissions.jsonl", ["text"])]
    random = np.random.default_rng(0)

    def mixed_text() -> str:
        """Draw 80 words from each of two real abstracts."""
        sources = random.integers(len(abstracts), size=2)
        return " ".join(word for source in sources for word in random.choice(abstracts[source], 80))

    papers = [{"id": number, "text": mixed_text()} for number in range(5000)]
    profiles = [{"reviewer": number // 3, "text": mixed_text()} for number in range(6000)]
    papers_file = write_json_lines(work / "papers.jsonl", papers)
    profiles_file = write_json_lines(work / "people.jsonl", profiles)
    seconds, megabytes = measure(*DOCGRAPH, "assign", papers_file, profiles_file, "-o", work / "pairs.csv")
    report("5,000 papers, 2,000 reviewers, 3 each", seconds=seconds, gigabytes=megabytes / 1024)


def main() -> None:
    data = data_folder(__doc__)
    with tempfile.TemporaryDirectory() as work:
        large_assignment(data, Path(work))
        affinity(data)
        search(data, Path(work))


if __name__ == "__main__":
    main()
