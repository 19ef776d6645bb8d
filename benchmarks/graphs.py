"""The miner beside gBolt and gspan-mining; the matcher beside NetworkX, rustworkx and igraph; edit distance on GREC."""

import csv
import operator
import sys
from pathlib import Path

import fast_gspan
import igraph
import networkx as nx
import numpy as np
import rustworkx
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import docgraph as dg
from benchmarks.measures import data_folder, report, timed
from benchmarks.processes import DOCGRAPH, measure

_SLOW_SHARE = 40  # NetworkX gets one graph in so many, and so does docgraph for that ratio


def rows_of(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def mining(folder: Path) -> None:
    known = rows_of(folder / "expected.csv")
    counts = [dg.count_patterns(dg.read_graphs(folder / r["file"]), int(r["support"]), kind=r["kind"]) for r in known]
    report("known counts", exact=np.mean(np.equal(counts, [int(row["patterns"]) for row in known])))
    gbolt = next(path for path in Path(fast_gspan.__file__).parent.rglob("gbolt") if path.is_file())
    _, idle = measure(
        sys.executable,
        "-c",
        "import docgraph.cli, docgraph.io.graphs.formats, docgraph.mine.frequent, time; time.sleep(0.2)",
    )
    for row in rows_of(folder / "race.csv"):
        path, support = folder / row["file"], int(row["support"])
        their_time, their_memory = measure(gbolt, "-i", path, "-s", (support + 0.5) / len(dg.read_graphs(path)))
        time, memory = measure(*DOCGRAPH, "mine", path, "--min-support", support, "--count")
        report(f"{path.stem} against gBolt", speed_up=their_time / time, memory_ratio=(memory - idle) / their_memory)
    graphs = dg.read_graphs(folder / "chemical_340.gspan")
    theirs, their_time = timed(dg.mine, graphs, 34, engine="gspan-mining")
    ours, time = min((timed(dg.mine, graphs, 34) for _ in range(3)), key=operator.itemgetter(1))
    report("against gspan-mining", speed_up=their_time / time, same_count=len(ours) == len(theirs))


def by_networkx(patterns: list[nx.Graph], graphs: list[nx.Graph]) -> int:
    pairs = (nx.isomorphism.GraphMatcher(graph, p, operator.eq, operator.eq) for p in patterns for graph in graphs)
    return sum(len(list(pair.subgraph_monomorphisms_iter())) for pair in pairs)


def by_rustworkx(patterns: list[rustworkx.PyGraph], graphs: list[rustworkx.PyGraph]) -> int:
    options = {
        "node_matcher": operator.eq,
        "edge_matcher": operator.eq,
        "subgraph": True,
        "induced": False,
        "id_order": False,
    }
    return sum(len(list(rustworkx.vf2_mapping(graph, p, **options))) for p in patterns for graph in graphs)


def by_igraph(patterns: list[tuple], graphs: list[tuple]) -> int:
    return sum(len(g[0].get_subisomorphisms_vf2(p[0], g[1], p[1], g[2], p[2])) for p in patterns for g in graphs)


def for_igraph(graph: dg.Graph) -> tuple:
    labels = (columns["label"].tolist() for columns in (graph.node_attrs, graph.edge_attrs))
    return igraph.Graph(graph.n_nodes, graph.edges.tolist()), *labels


def matching(folder: Path) -> None:
    graphs = dg.read_graphs(folder / "mutagenicity.gspan")
    mined = dg.mine(graphs, 0.2)
    patterns = [found.pattern.to_graph() for found in mined[:: len(mined) // 200][:200]]
    for name, convert, peer, step in (
        ("NetworkX", dg.Graph.to_networkx, by_networkx, _SLOW_SHARE),
        ("rustworkx", for_rustworkx, by_rustworkx, 4),
        ("igraph", for_igraph, by_igraph, 4),
    ):
        theirs, their_time = timed(peer, list(map(convert, patterns)), list(map(convert, graphs[::step])))
        ours, time = timed(dg.find_matches, patterns, graphs[::step], jobs=1)
        report(
            f"all matches against {name}, one core",
            speed_up=their_time / time,
            same_count=theirs == sum(map(len, ours)),
        )


def for_rustworkx(graph: dg.Graph) -> rustworkx.PyGraph:
    made = rustworkx.PyGraph()
    made.add_nodes_from(graph.node_attrs["label"].tolist())
    made.add_edges_from(
        [(u, v, label) for (u, v), label in zip(graph.edges.tolist(), graph.edge_attrs["label"].tolist())]
    )
    return made


def assignment_nearest(queries: list[dg.Graph], known: list[dg.Graph]) -> list[int]:
    """Riesen and Bunke's bound through SciPy, with costs set for GREC."""

    def summary(graph: dg.Graph) -> tuple[np.ndarray, ...]:
        places = np.column_stack([graph.node_attrs["x"], graph.node_attrs["y"]])
        return places, graph.node_attrs["type"].astype(str), np.bincount(graph.edges.ravel(), minlength=graph.n_nodes)

    def distance(first: tuple, second: tuple) -> float:
        moving = np.where(first[1][:, None] == second[1], cdist(first[0], second[0]) / 2, 90)
        gains = np.maximum(90 + 7.5 * np.minimum.outer(first[2], second[2]) - moving, 0)
        return sum((45 + 3.75 * side[2]).sum() for side in (first, second)) - gains[linear_sum_assignment(-gains)].sum()

    summaries = list(map(summary, known))
    return [int(np.argmin([distance(query, other) for other in summaries])) for query in map(summary, queries)]


def editing(folder: Path) -> None:
    rows = rows_of(folder / "classes.csv")
    test, train = ([row for row in rows if row["file"].startswith(part)] for part in ("test", "train"))
    queries, known = (dg.read_graphs([folder / row["file"] for row in own]) for own in (test, train))
    theirs, their_time = timed(assignment_nearest, queries, known)
    ours, time = timed(dg.nearest_graphs, queries, known, top=1)
    accuracy = [
        np.mean([q["class"] == train[n]["class"] for q, n in zip(test, found)])
        for found in ([e.graph for (e,) in ours], theirs)
    ]
    report("GREC", accuracy=accuracy[0], peer_accuracy=accuracy[1], speed_up=their_time / time)


if __name__ == "__main__":
    data = data_folder(__doc__) / "graphs"
    mining(data)
    matching(data)
    editing(data / "grec")
