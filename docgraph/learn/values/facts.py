"""The words and lines of some documents as one graph, on which the matcher runs the rules for values."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby

import numpy as np

from docgraph.build.layout.graph.lines import TextLine, text_lines
from docgraph.build.layout.graph.words import NOBODY, Neighbours, word_graph
from docgraph.core.box import Box
from docgraph.core.document import Page, Region, Word, joined_text
from docgraph.core.graph import Columns, Graph
from docgraph.core.graphset import GraphSet
from docgraph.core.pattern import Pattern
from docgraph.core.runs import offsets_of
from docgraph.match.subgraph import compile_query, find_matches

_NO_TEXT = TextLine([Word(Box(0, 0, 1, 1), "?", 1.0)], 0, Region("", Box(0, 0, 1, 1)), None)


class WordFacts:
    """Nodes are numbered across all the pages, and each array has a row for each node.

    `line` is the node of a word's line, and `text_line` the line itself, with its region.
    """

    def __init__(self, documents: Sequence[Sequence[Page]]) -> None:
        self.n_documents = len(documents)
        graphs, places, text_line, is_ocr = [], [], [], []
        for document, pages in enumerate(documents):
            for number, page in enumerate(pages, 1):
                lines = text_lines(page)
                if lines:
                    graphs.append(word_graph(lines, page.width, page.height))
                    places.append((document, number, number == len(pages)))
                    text_line += [line for line in lines for _ in line.words] + lines
                    is_ocr += [not word.font for line in lines for word in line.words] + [False] * len(lines)
        if not graphs:  # a word that belongs to no document keeps every column in being
            graphs, places, is_ocr = [word_graph([_NO_TEXT], 1, 1)], [(NOBODY, 1, True)], [False] * 2

        sizes = [part.graph.n_nodes for part in graphs]
        starts = offsets_of(sizes)[:-1]
        self.document, page_numbers, on_last_page = np.repeat(places, sizes, axis=0).T
        self.text_line: list[TextLine] = text_line
        self.is_ocr = np.array(is_ocr, bool)
        self.boxes = np.vstack([part.boxes for part in graphs])
        self.em = np.repeat([part.em for part in graphs], sizes)
        neighbours = np.hstack([np.array(part.neighbours) for part in graphs])
        self.neighbours = Neighbours(*np.where(neighbours == NOBODY, NOBODY, neighbours + np.repeat(starts, sizes)))

        self.graph = Graph(
            sum(sizes),
            np.vstack([part.graph.edges + start for part, start in zip(graphs, starts)]),
            node_attrs=_joined([part.graph.node_attrs for part in graphs]),
            edge_attrs=_joined([part.graph.edge_attrs for part in graphs]),
            directed=True,
        )
        self.columns = self.graph.node_attrs
        self.columns["page"] = page_numbers.astype(float)
        self.columns["on_last_page"] = on_last_page.astype(bool)
        self.columns["label"] = np.full(self.graph.n_nodes, None, object)
        self._set = GraphSet(self.graph)

        self.is_word = (self.columns["level"] == "word") & (self.document != NOBODY)
        self.line = np.arange(self.graph.n_nodes)
        self.line[self.columns["level"] == "word"] = np.repeat(
            np.flatnonzero(self.columns["level"] == "line"), self._words_in_lines()
        )

    def _words_in_lines(self) -> np.ndarray:
        return self.columns["words"][self.columns["level"] == "line"].astype(int)

    @cached_property
    def first_word(self) -> np.ndarray:
        """For each node, the word that begins its line."""
        first = np.zeros(self.graph.n_nodes, int)
        starts = np.flatnonzero(self.columns["starts_line"])
        first[self.line[starts]] = starts
        return first[self.line]

    def words_of(self, document: int) -> np.ndarray:
        return np.flatnonzero(self.is_word & (self.document == document))

    def whole_line(self, word: int) -> list[int]:
        first = int(self.first_word[word])
        return list(range(first, first + int(self.columns["words"][self.line[word]])))

    def assign(self, name: str, column: np.ndarray) -> None:
        self.columns[name] = column
        self._set.nodes.forget(name)

    def label(self, name: str, spans: Iterable[Sequence[int]]) -> None:
        """Let later rules ask for a field's words, and for how many ems lower than its last line a word is."""
        labels = self.columns["label"].copy()
        below = np.full(self.graph.n_nodes, np.nan)
        for span in spans:
            labels[[*span, *self.line[list(span)]]] = name
            last = span[-1]
            on_page = (self.document == self.document[last]) & (self.columns["page"] == self.columns["page"][last])
            below[on_page] = (self.boxes[on_page, 1] - self.boxes[last, 3]) / self.em[last]
        self.assign("label", labels)
        self.assign(f"below:{name}", below)

    def covers(self, bodies: Sequence[Pattern], heads: np.ndarray) -> np.ndarray:
        """Flag, for each body, the `heads` at which it has a match."""
        covered = np.zeros((len(bodies), self.graph.n_nodes), bool)
        for row, matches in zip(covered, find_matches(bodies, self._set, jobs=1) if bodies else []):
            row[matches[:, 1]] = True
        return covered[:, heads]

    def match_at(self, body: Pattern, head: int) -> list[int]:
        """List the nodes of one match that begins at the head, which the body must cover."""
        query = compile_query(body, self._set, given=1)
        return query.complete(np.array([[head]], np.int32))[0].tolist()

    def rows_of(self, span: Sequence[int]) -> list[list[int]]:
        """Cut a span where it leaves its row."""
        rows = [[span[0]]]
        for word in span[1:]:
            if word != self.next_in_row(rows[-1][-1]):
                rows.append([])
            rows[-1].append(word)
        return rows

    def next_in_row(self, word: int) -> int:
        """Within a line this follows the reading order, so that it holds for scripts that run from the right."""
        if not self.columns["ends_line"][word]:
            return word + 1
        right = int(self.neighbours.right[word])
        return right if right != NOBODY and self.line[right] != self.line[word] else NOBODY

    def text(self, span: Sequence[int]) -> str:
        """Spell a span as the page does, but with hyphenated words mended."""
        return joined_text([self.row_text(row) for row in self.rows_of(span)])

    def row_text(self, row: Sequence[int]) -> str:
        texts, is_joined = self.columns["text"], self.columns["is_joined"]
        return "".join(texts[word] if is_joined[word] else f" {texts[word]}" for word in row).lstrip()

    def box(self, span: Sequence[int]) -> Box:
        return Box.around(Box(*corners) for corners in self.boxes[list(span)].tolist())

    def lines_of(self, span: Sequence[int]) -> list[list[int]]:
        return [list(words) for _, words in groupby(span, key=lambda word: self.line[word])]


def _joined(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
