"""gSpan text: `t # 0` begins a graph, `v ID LABEL` is a node, and `e ID ID LABEL` an edge."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from docgraph.core.errors import InputError, UsageError
from docgraph.core.graph import MISSING, Columns, Graph
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.output import write_text
from docgraph.io.text import read_text

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


class _Words(dict[str, int | str]):
    """Each word's value, worked out once: an integer where it is spelled as one."""

    def __missing__(self, word: str) -> int | str:
        self[word] = int(word) if _INTEGER.fullmatch(word) else word
        return self[word]


def _lines(text: str) -> Iterator[str]:
    """A block at a time, since a list of all the lines takes many times the text's memory."""
    start = 0
    while (end := text.find("\n", start + 65536)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def read_gspan(path: PathLike, limits: Limits) -> list[Graph]:
    graphs: list[Graph] = []
    words, name, ended = _Words(), None, False
    nodes: dict[str, int] = {}
    node_labels: list[Any] = []
    edges: list[tuple[int, int]] = []
    edge_labels: list[Any] = []

    def finish() -> None:
        if name is None and not nodes:
            return
        limits.check("nodes", len(nodes), path)
        ids = [words[node] for node in nodes]
        graphs.append(
            Graph(
                len(nodes),
                edges,
                node_attrs={"label": node_labels},
                edge_attrs={"label": edge_labels},
                ids=None if ids == list(range(len(ids))) else ids,
                attrs={"name": words[name]} if name else None,
            )
        )

    def bad(cause: str) -> InputError:
        return InputError(path, f"line {number}: {cause}")

    for number, line in enumerate(_lines(read_text(path)), 1):  # noqa: B007
        if not (parts := line.split()):
            continue
        sign = parts[0]
        if (sign == "e" or sign == "E") and len(parts) >= 3:
            try:
                edges.append((nodes[parts[1]], nodes[parts[2]]))
            except KeyError as error:
                raise bad(f"the edge names node {error.args[0]}, which no `v` line of this graph has given") from None
            edge_labels.append(words[parts[3] if len(parts) == 4 else " ".join(parts[3:])] if parts[3:] else MISSING)
        elif (sign == "v" or sign == "V") and len(parts) >= 3 and not ended:
            if parts[1] in nodes:
                raise bad(f"node {parts[1]} is given twice")
            nodes[parts[1]] = len(nodes)
            node_labels.append(words[parts[2] if len(parts) == 3 else " ".join(parts[2:])])
        elif sign in ("t", "T"):
            finish()
            nodes, node_labels, edges, edge_labels = {}, [], [], []
            name = next(iter(" ".join(parts[1:]).lstrip("#").split()), "")
            if ended := name == "-1":
                name = None
        elif not sign.startswith(("#", "%", "//")):
            expected = "`t # ID` after the closing `t # -1`" if ended else "`t # ID`, `v ID LABEL` or `e ID ID LABEL`"
            raise bad(f"expected {expected}, not {line.strip()[:60]!r}")
    finish()
    return graphs


def _label_words(columns: Columns, count: int, name: str | None = "label") -> list[str]:
    words = []
    for value in columns[name].tolist() if name in columns else [MISSING] * count:
        words.append("0" if value is MISSING or value is None else str(value))
        if words[-1].split() != [words[-1]]:
            raise UsageError(f"gSpan text cannot hold the label {value!r}, as it is not one word; write JSON instead")
    return words


def gspan_lines(
    graphs: Iterable[Graph], node_label: str | None = "label", edge_label: str | None = "label"
) -> Iterator[str]:
    """Only labels are kept, and 0 stands for none. A graph's `support` follows its number, after a `*`."""
    for number, graph in enumerate(graphs):
        yield f"t # {number}" + (f" * {graph.attrs['support']}\n" if "support" in graph.attrs else "\n")
        for node, label in enumerate(_label_words(graph.node_attrs, graph.n_nodes, node_label)):
            yield f"v {node} {label}\n"
        for (u, v), label in zip(graph.edges.tolist(), _label_words(graph.edge_attrs, graph.n_edges, edge_label)):
            yield f"e {u} {v} {label}\n"
    yield "t # -1\n"


def write_gspan(graphs: Iterable[Graph], path: PathLike) -> None:
    write_text(path, gspan_lines(graphs))
