"""Search by meaning and reviewer affinity, beside tf-idf and LSA; updating; a large assignment."""

import json
import tempfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.metrics.pairwise import cosine_similarity
from sklearn.pipeline import make_pipeline

import docgraph as dg
from benchmarks.measures import data_folder, mean_precision, report
from benchmarks.processes import DOCGRAPH, measure
from docgraph.io.tables.table import read_table
from docgraph.io.tables.texts import read_records

ENCODER = "Xenova/all-MiniLM-L6-v2"


def peers() -> dict:
    def weights() -> TfidfVectorizer:
        return TfidfVectorizer(stop_words="english", sublinear_tf=True)

    return {"tf-idf": weights(), "LSA": make_pipeline(weights(), TruncatedSVD(100, random_state=0))}


def written(path: Path, records: Sequence[dict]) -> Path:
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


def search(data: Path, work: Path) -> None:
    documents, queries = (
        read_records(data / f"text/{name}.jsonl", ["id", "text"]) for name in ("documents", "queries")
    )
    relevant, figures = defaultdict(set), {}
    for row in read_table(data / "text/relevant.csv", ["query", "document"]):
        relevant[row["query"]].add(row["document"])

    def quality(rank: Callable[[str], Sequence[str]]) -> float:
        wanted = [(query["text"], relevant[query["id"]]) for query in queries]
        return float(np.mean([mean_precision((key in own for key in rank(text)), len(own)) for text, own in wanted]))

    def of_index(index: dg.Index) -> float:
        return quality(lambda text: [hit.id for hit in index.search(text=text, top=1000)])

    for name, peer in peers().items():
        rows = peer.fit_transform([own["text"] for own in documents])
        figures[name] = quality(
            lambda text, peer=peer, rows=rows: [
                documents[i]["id"] for i in np.argsort(-cosine_similarity(peer.transform([text]), rows)[0])[:1000]
            ]
        )
    for name, encoder in (("docgraph", None), ("with the encoder", ENCODER)):
        figures[name] = of_index(dg.Index.build(data / "text/documents.jsonl", work / "i", encoder=encoder))
    report("mean average precision", **figures)
    for update in ("fold", "svd"):
        index = dg.Index.build(written(work / "a.jsonl", documents[: len(documents) // 2]), work / "i")
        index.add(written(work / "b.jsonl", documents[len(documents) // 2 :]), update=update)
        report(f"the second half added by {update}", precision=of_index(index))


def affinity(data: Path) -> None:
    files = data / "reviewers/submissions.jsonl", data / "reviewers/profiles.jsonl"
    papers, profiles, ratings = (
        pd.read_json(files[0], lines=True, dtype=False),
        pd.read_json(files[1], lines=True),
        pd.read_csv(data / "reviewers/expertise.csv", dtype={"paper": str}),
    )
    tables = {"docgraph": dg.affinities(*files), "with the encoder": dg.affinities(*files, encoder=ENCODER)}
    for name, peer in peers().items():
        rows = peer.fit_transform([*papers.text, *profiles.text])
        likeness = pd.DataFrame(
            cosine_similarity(rows[len(papers) :], rows[: len(papers)]), profiles.reviewer, papers.id
        )
        tables[name] = likeness.groupby("reviewer").mean().T

    def loss(scores: pd.DataFrame) -> float:
        rated = (
            [(row.expertise, scores.at[row.paper, name]) for row in own.itertuples()]
            for name, own in ratings.groupby("reviewer")
        )
        true, said = np.array([np.subtract(*pair) for own in rated for pair in combinations(own, 2)]).T
        return float(np.average((1 - np.sign(true * said)) / 2, weights=np.abs(true)))

    report("loss", **{name: loss(table) for name, table in tables.items()})


def large_assignment(data: Path, work: Path) -> None:
    """Each text mixes the words of two real abstracts."""
    abstracts = [row["text"].split() for row in read_records(data / "reviewers/submissions.jsonl", ["text"])]
    random = np.random.default_rng(0)

    def text() -> str:
        return " ".join(
            word for i in random.integers(len(abstracts), size=2) for word in random.choice(abstracts[i], 80)
        )

    papers = written(work / "papers.jsonl", [{"id": n, "text": text()} for n in range(5000)])
    people = written(work / "people.jsonl", [{"reviewer": n // 3, "text": text()} for n in range(6000)])
    seconds, megabytes = measure(*DOCGRAPH, "assign", papers, people, "-o", work / "pairs.csv")
    report("5,000 papers, 2,000 reviewers, 3 each", seconds=seconds, gigabytes=megabytes / 1024)


def main() -> None:
    data = data_folder(__doc__)
    with tempfile.TemporaryDirectory() as work:
        large_assignment(data, Path(work))
        affinity(data)
        search(data, Path(work))


if __name__ == "__main__":
    main()
