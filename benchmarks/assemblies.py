"""The first ten assemblies of real CAD projects against their true nets, and their time beside that of tracing."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import docgraph as dg
from benchmarks.measures import data_folder, report, timed
from benchmarks.sheets import Project, as_hits, projects, true_nets

_JUDGED = 10  # assemblies of each project


def soundness(groups: Sequence[Sequence[int | None]], nets: Sequence[set[int]]) -> Iterator[bool]:
    """A group is sound if each of its parts is a true one, and shares a true net with another of them."""
    for group in groups:
        yield all(any(part in net and len(net.intersection(group)) > 1 for net in nets) for part in group)


def measure(project: Project, nets: list[list[int]], folder: Path) -> list[bool]:
    examples = project.examples()
    with dg.Index.build(project.file, folder / f"{project.file.name}.docgraph") as index:
        connections, connect_seconds = timed(index.connections, project.legend())
        assemblies, seconds = timed(index.assemblies, connections)
        searches = [timed(index.assemblies, connections, like=each.pattern)[1] for each in assemblies[:_JUDGED]]

    place_of = {id(part): place for place, part in enumerate(project.parts)}
    true_place = {}
    for label in examples:
        items = [item for item in connections.counts if item.symbol == label]
        for item, part in zip(items, project.identified(label, as_hits(items))):
            true_place[item] = place_of.get(id(part))
    occurrences = [occurrence for assembly in assemblies[:_JUDGED] for occurrence in assembly.occurrences]
    groups = [[true_place[part] for part in occurrence.parts] for occurrence in occurrences]
    marks = list(soundness(groups, [set(net) for net in nets]))
    report(
        project.file.stem,
        assemblies=len(assemblies),
        occurrences=len(marks),
        sound=np.mean(marks or [0]),
        seconds=seconds,
        time_over_connect=seconds / connect_seconds,
        slowest_like_seconds=max(searches, default=0),
    )
    return marks


def main() -> None:
    data = data_folder(__doc__)
    marks = []
    with tempfile.TemporaryDirectory() as folder:
        for project in projects(data):
            if nets := true_nets(data, project):
                marks += measure(project, nets, Path(folder))
    report("all", occurrences=len(marks), sound=np.mean(marks))


if __name__ == "__main__":
    main()
