"""The nets of real CAD projects and of simulated scans, against their true nets, and the time beside counting."""

import tempfile
import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import combinations
from pathlib import Path

import numpy as np

import docgraph as dg
from benchmarks.measures import data_folder, report, timed
from benchmarks.sheets import Project, as_hits, projects, scanned, true_nets
from docgraph.retrieval.connections.connections import Connections

Pairs = set[frozenset[Hashable]]

_MIN_PAIRS = 3  # true ones, for a page to be judged
_SUPPLIES = {"GND", "+3.3V"}  # the labels of the symbols that some projects' true nets leave out


def pairs_on(nets: Iterable[Iterable[Hashable]]) -> Pairs:
    return {frozenset(pair) for net in nets for pair in combinations(set(net), 2)}


def f1(true: Pairs, said: Pairs) -> float:
    return 2 * len(true & said) / (len(true) + len(said))


def page_marks(project: Project, nets: list[list[int]], connections: Connections) -> Iterator[tuple[float, ...]]:
    """Judge each page's pairs of parts that share a net: all; without unlisted supplies; and among counted parts."""
    labels = project.examples()
    place_of = {id(part): place for place, part in enumerate(project.parts)}
    identity: dict[Hashable, Hashable] = {}  # a true part's place, or the item itself where it is none
    for label in labels:
        items = [item for item in connections.counts if item.symbol == label]
        for item, part in zip(items, project.identified(label, as_hits(items))):
            identity[item] = place_of.get(id(part), item)
    supplies = {place for place, part in enumerate(project.parts) if part["label"] in _SUPPLIES}
    unlisted = supplies.difference(*nets)
    counted = {each for each in identity.values() if isinstance(each, int)}

    for graph in connections:
        on_page = [net for net in nets if project.parts[net[0]]["page"] == (graph.document.page or 1)]
        true = pairs_on([place for place in net if project.parts[place]["label"] in labels] for net in on_page)
        said = pairs_on([identity[graph.items[item]] for item in net.items] for net in graph.nets)
        if len(true) >= _MIN_PAIRS:
            listed = {pair for pair in said if pair.isdisjoint(unlisted)}
            among_counted = [{pair for pair in pairs if pair <= counted} for pairs in (true, listed)]
            yield f1(true, said), f1(true, listed), f1(*among_counted) if any(among_counted) else 0


def measure(project: Project, nets: list[list[int]], folder: Path) -> tuple[list[tuple[float, ...]], float]:
    """Return each page's marks, and the time of connecting over that of counting."""
    with dg.Index.build(project.file, folder / f"{project.file.name}.docgraph") as index:
        index.count(project.legend()[:1])  # so that neither pays for the imports
        _, count_seconds = timed(index.count, project.legend())
        connections, seconds = timed(index.connections, project.legend())
    return list(page_marks(project, nets, connections)), seconds / count_seconds


def main() -> None:
    data = data_folder(__doc__)
    warnings.simplefilter("ignore", dg.DocgraphWarning)  # cover pages have no symbols
    for name in ("vector", "scanned"):
        by_kind = defaultdict(list)
        with tempfile.TemporaryDirectory() as folder:
            for project in projects(data):
                sheets = project if name == "vector" else scanned(project, Path(folder))
                marks, ratio = measure(sheets, true_nets(data, project), Path(folder))
                report(f"{name}, {project.file.stem}", f1=np.mean(marks, axis=0)[0], time_over_count=ratio)
                by_kind[project.file.parent.name] += marks
        for kind, marks in [*by_kind.items(), ("all", [mark for each in by_kind.values() for mark in each])]:
            whole, listed, counted = np.mean(marks, axis=0)
            report(f"{name}, {kind}", pages=len(marks), f1=whole, without_unlisted=listed, among_counted=counted)


if __name__ == "__main__":
    main()
