"""gSpan text: `t # 0` begins a graph, `v ID LABEL` is a node, and `e ID ID LABEL` an edge."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from docgraph.core.errors import InputError
from docgraph.core.graph import MISSING, Columns, Graph
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.text import composed, read_text, storable

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_COMMENT_STARTS = ("#", "%", "//")
_CLOSING_NAME = "-1"
_BLOCK_LENGTH = 65536  # characters that are split into lines at a time
_QUOTED_LENGTH = 60  # characters of a bad line that go into the message


class _Values(dict[str, int | str]):
    """Each word's value, worked out once: an integer where it is spelled as one."""

    def __missing__(self, word: str) -> int | str:
        self[word] = int(word) if _INTEGER.fullmatch(word) else _unquoted(composed(word))
        return self[word]


def _quoted(label: str) -> str:
    """A label that is empty, or has any white space but single spaces between words, becomes a JSON string."""
    if label and label == " ".join(label.split()):
        return label
    return re.sub(r"\s", lambda match: f"\\u{ord(match[0]):04x}", json.dumps(label, ensure_ascii=False))


def _unquoted(word: str) -> str:
    """Quotes that `_quoted` would not have written are part of the label."""
    try:
        label = json.loads(word) if word.startswith('"') else word
    except ValueError:
        return word
    return storable(label) if _quoted(label) == word else word


@dataclass(slots=True)
class _Transaction:
    """The lines from one `t` line to the next. `name` is None where no `t` line has opened a graph."""

    name: str | None = None
    node_numbers: dict[str, int] = field(default_factory=dict)
    node_labels: list[Any] = field(default_factory=list)
    edges: list[tuple[int, int]] = field(default_factory=list)
    edge_labels: list[Any] = field(default_factory=list)

    def to_graph(self, values: _Values) -> Graph:
        ids = [values[node] for node in self.node_numbers]
        are_ids_numbers = ids == list(range(len(ids)))
        return Graph(
            len(ids),
            self.edges,
            node_attrs={"label": self.node_labels},
            edge_attrs={"label": self.edge_labels},
            ids=None if are_ids_numbers else ids,
            attrs={"name": values[self.name]} if self.name else None,
        )


def read_gspan(path: PathLike, limits: Limits) -> list[Graph]:
    values = _Values()
    graphs = []
    for transaction in _transactions(path, values):
        if transaction.name is not None or transaction.node_numbers:
            limits.check("nodes", len(transaction.node_numbers), path)
            graphs.append(transaction.to_graph(values))
    return graphs


def _transactions(path: PathLike, values: _Values) -> Iterator[_Transaction]:
    """This is one loop with few calls, as reading is much of a short mining run."""
    current = _Transaction()
    is_closed = False
    for number, line in enumerate(_lines(read_text(path)), 1):
        words = line.split()
        if not words:
            continue
        kind = words[0]
        if kind in ("e", "E") and len(words) >= 3:
            try:
                current.edges.append((current.node_numbers[words[1]], current.node_numbers[words[2]]))
            except KeyError as error:
                cause = f"the edge names node {error.args[0]}, which no `v` line of this graph has given"
                raise InputError(path, f"line {number}: {cause}") from None
            label = words[3] if len(words) == 4 else " ".join(words[3:])
            current.edge_labels.append(values[label] if label else MISSING)
        elif kind in ("v", "V") and len(words) >= 3 and not is_closed:
            if words[1] in current.node_numbers:
                raise InputError(path, f"line {number}: node {words[1]} is given twice")
            current.node_numbers[words[1]] = len(current.node_numbers)
            label = words[2] if len(words) == 3 else " ".join(words[2:])
            current.node_labels.append(values[label])
        elif kind in ("t", "T"):
            yield current
            name = _graph_name(words)
            is_closed = name == _CLOSING_NAME
            current = _Transaction(None if is_closed else name)
        elif not kind.startswith(_COMMENT_STARTS):
            raise InputError(path, f"line {number}: {_unexpected(line, is_closed)}")
    yield current


def _lines(text: str) -> Iterator[str]:
    """Split a block at a time, since a list of all the lines takes many times the text's memory."""
    start = 0
    while (end := text.find("\n", start + _BLOCK_LENGTH)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def _graph_name(words: list[str]) -> str:
    """Read the name from `t # 5`, `t #5` or `t 5`."""
    after_hash = " ".join(words[1:]).lstrip("#").split()
    return after_hash[0] if after_hash else ""


def _unexpected(line: str, is_closed: bool) -> str:
    expected = "`t # ID` after the closing `t # -1`" if is_closed else "`t # ID`, `v ID LABEL` or `e ID ID LABEL`"
    return f"expected {expected}, not {line.strip()[:_QUOTED_LENGTH]!r}"


def gspan_lines(
    graphs: Iterable[Graph], node_label: str | None = "label", edge_label: str | None = "label"
) -> Iterator[str]:
    """Only labels are kept, and 0 stands for none. A graph's `support` follows its number, after a `*`."""
    for number, graph in enumerate(graphs):
        support = f" * {graph.attrs['support']}" if "support" in graph.attrs else ""
        yield f"t # {number}{support}\n"
        for node, label in enumerate(_label_words(graph.node_attrs, graph.n_nodes, node_label)):
            yield f"v {node} {label}\n"
        for (u, v), label in zip(graph.edges.tolist(), _label_words(graph.edge_attrs, graph.n_edges, edge_label)):
            yield f"e {u} {v} {label}\n"
    yield f"t # {_CLOSING_NAME}\n"


def _label_words(columns: Columns, count: int, name: str | None) -> list[str]:
    labels = columns[name].tolist() if name in columns else [MISSING] * count
    return ["0" if label is MISSING or label is None else _quoted(str(label)) for label in labels]
