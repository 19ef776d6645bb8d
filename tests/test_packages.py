"""The public packages can be imported, called and used together, on any system."""

import ast
import pickle
import re
import subprocess
import sys
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from sklearn.metrics.pairwise import cosine_distances

import docgraph as dg
from tests.surface import PACKAGES


def run_python(code):
    """Run code in a new interpreter, in which nothing is imported yet."""
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


@pytest.mark.parametrize("first", ["pass", "import docgraph; [getattr(docgraph, name) for name in docgraph.__all__]"])
def test_import_gives_each_package_whatever_was_used_before(first):
    imports = "; ".join(f"import docgraph.{name} as package; print(package.__name__)" for name in PACKAGES)
    assert run_python(f"{first}; {imports}").split() == [f"docgraph.{name}" for name in PACKAGES]


def test_three_packages_are_calls_too(taught):
    from docgraph.match import count_matches
    from docgraph.mine import iter_patterns

    triangles = [nx.cycle_graph(3), nx.cycle_graph(3)]
    assert len(dg.mine(triangles, 2)) == len(list(iter_patterns(triangles, 2))) == 3  # an edge, a path and the whole
    assert len(list(dg.match(nx.path_graph(2), triangles[0]))) == 6
    assert dg.match.count_matches is count_matches
    assert isinstance(dg.learn(taught, taught / "labels.csv", boost=False), dg.learn.Model)
    assert pickle.loads(pickle.dumps(dg.mine)) is dg.mine


def test_drawings_become_a_map_with_no_index_file(truth):
    from docgraph import Map
    from docgraph.build import drawing_graphs
    from docgraph.retrieval import BagOfSymbols

    matplotlib.use("agg")
    folder = next(iter(truth)).parent.parent
    graphs = drawing_graphs(folder, method="paper")
    bags = BagOfSymbols().fit_transform(graphs)
    distances = cosine_distances(bags)
    ax = Map.from_distances(distances).plot()
    assert sum(len(points.get_offsets()) for points in ax.collections) == len(truth)
    plt.close("all")

    kinds = np.array([Path(graph.attrs["path"]).parent.name for graph in graphs])
    np.fill_diagonal(distances, np.inf)
    assert np.mean(kinds[distances.argmin(axis=1)] == kinds) > 0.5  # by chance, under a third


def test_the_command_starts_light():
    code = "import sys, docgraph.cli, docgraph.mine.frequent; print({'sklearn', 'matplotlib'} & set(sys.modules))"
    assert run_python(code) == "set()"


def test_the_source_uses_nothing_that_windows_lacks():
    modules = {"fcntl", "grp", "pty", "pwd", "resource", "termios"}
    names = re.compile(r"O_NOFOLLOW|O_DIRECTORY|O_CLOEXEC|SIGKILL|SIGALRM|SIGHUP|fork|killpg|setsid|get[eu]+id|fchmod")
    found = []
    for path in Path(dg.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                found += [(path.name, alias.name) for alias in node.names if alias.name in modules]
            elif isinstance(node, ast.ImportFrom) and node.module in modules:
                found.append((path.name, node.module))
            elif isinstance(node, ast.Attribute) and names.fullmatch(node.attr):
                found.append((path.name, node.attr))
    assert found == []
