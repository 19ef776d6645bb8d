"""The miner beside gBolt and gspan-mining; the matcher beside NetworkX, rustworkx and igraph; edit distance on GREC."""

import csv
from pathlib import Path

import fast_gspan
import numpy as np

import docgraph as dg
from benchmarks import graph_peers
from benchmarks.measures import data_folder, report, timed
from benchmarks.processes import DOCGRAPH, measure

_PATTERN_COUNT = 200
# For each peer: its conversion, which is not timed; its matcher; and the step through the graphs that both sides take.
_MATCHERS = {
    "NetworkX": (dg.Graph.to_networkx, graph_peers.count_by_networkx, 40),
    "rustworkx": (graph_peers.to_rustworkx, graph_peers.count_by_rustworkx, 4),
    "igraph": (graph_peers.to_igraph, graph_peers.count_by_igraph, 4),
}


def rows_of(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def known_counts(folder: Path) -> None:
    verdicts = []
    for row in rows_of(folder / "expected.csv"):
        count = dg.count_patterns(dg.read_graphs(folder / row["file"]), int(row["support"]), kind=row["kind"])
        verdicts.append(count == int(row["patterns"]))
    report("known counts", exact=np.mean(verdicts))


def against_gbolt(folder: Path) -> None:
    """Both are whole commands on all cores, so docgraph's time and memory include Python's."""
    gbolt = next(path for path in Path(fast_gspan.__file__).parent.rglob("gbolt") if path.is_file())
    for row in rows_of(folder / "race.csv"):
        path = folder / row["file"]
        support = int(row["support"])
        support_share = (support + 0.5) / len(dg.read_graphs(path))  # gBolt takes a share, and rounds it down
        their_seconds, their_memory = measure(gbolt, "-i", path, "-s", support_share)
        seconds, memory = measure(*DOCGRAPH, "mine", path, "--min-support", support, "--count")
        report(f"{path.stem} against gBolt", speed_up=their_seconds / seconds, memory_ratio=memory / their_memory)


def against_gspan_mining(folder: Path) -> None:
    graphs = dg.read_graphs(folder / "chemical_340.gspan")
    theirs, their_seconds = timed(dg.mine, graphs, 34, engine="gspan-mining")
    ours, seconds = timed(dg.mine, graphs, 34, jobs=1)
    report("against gspan-mining, one core", speed_up=their_seconds / seconds, same_count=len(ours) == len(theirs))


def matching(folder: Path) -> None:
    graphs = dg.read_graphs(folder / "mutagenicity.gspan")
    mined = dg.mine(graphs, 0.2)
    evenly_spread = mined[:: len(mined) // _PATTERN_COUNT][:_PATTERN_COUNT]
    patterns = [mined_pattern.pattern.to_graph() for mined_pattern in evenly_spread]
    for name, (convert, count_matches, step) in _MATCHERS.items():
        targets = graphs[::step]
        their_count, their_seconds = timed(count_matches, list(map(convert, patterns)), list(map(convert, targets)))
        matches, seconds = timed(dg.find_matches, patterns, targets, jobs=1)
        same_count = their_count == sum(map(len, matches))
        report(f"all matches against {name}, one core", speed_up=their_seconds / seconds, same_count=same_count)


def editing(folder: Path) -> None:
    rows = rows_of(folder / "classes.csv")
    test_rows = [row for row in rows if row["file"].startswith("test")]
    training_rows = [row for row in rows if row["file"].startswith("train")]
    queries = dg.read_graphs([folder / row["file"] for row in test_rows])
    candidates = dg.read_graphs([folder / row["file"] for row in training_rows])

    def accuracy(nearest: list[int]) -> float:
        return float(np.mean([row["class"] == training_rows[index]["class"] for row, index in zip(test_rows, nearest)]))

    their_nearest, their_seconds = timed(graph_peers.nearest_by_assignment, queries, candidates)
    edits, seconds = timed(dg.nearest_graphs, queries, candidates, top=1, jobs=1)
    our_nearest = [edit.graph for (edit,) in edits]
    speed_up = their_seconds / seconds
    report("GREC, one core", accuracy=accuracy(our_nearest), peer_accuracy=accuracy(their_nearest), speed_up=speed_up)


def main() -> None:
    folder = data_folder(__doc__) / "graphs"
    known_counts(folder)
    against_gbolt(folder)
    against_gspan_mining(folder)
    matching(folder)
    editing(folder / "grec")


if __name__ == "__main__":
    main()
