"""CSV and TSV. The csv module is not used to read them, as it lets one stray quote swallow all the rows below."""

import re
from collections import defaultdict
from collections.abc import Iterator

from docgraph.io.tables.sheet import Worksheet

_SEPARATORS = ",;\t|"
_UNCLOSED = "a cell opens a quote that it does not close, so the quote was read as text"
_HOLDS_ROWS = "a cell in quotes holds line breaks and tabs; if those are rows of their own, remove its stray quotes"


def delimited_sheets(text: str) -> list[Worksheet]:
    """Cut the text at each separator that it may have. Rows are cut only when they are asked for."""
    splitters = [_Splitter(text, separator) for separator in _SEPARATORS]
    return [Worksheet(splitter.rows(), doubts=splitter.doubts) for splitter in splitters]


class _Splitter:
    def __init__(self, text: str, separator: str) -> None:
        self.doubts: dict[str, set[int]] = defaultdict(set)
        self._text = text
        self._separator = separator
        self._position = 0
        self._row_number = 0
        ends = f"{re.escape(separator)}\n"
        self._quoted = re.compile(rf' *+"((?:[^"]++|"")*+)" *+(?![^{ends}])')
        self._loosely_quoted = re.compile(rf' *+"([^"\n]*+"[^\n]{{0,10000}}?)" *+(?![^{ends}])')
        self._bare = re.compile(rf"[^{ends}]*")

    def rows(self) -> Iterator[list[str]]:
        while self._position < len(self._text):
            self._row_number += 1
            end = self._text.find("\n", self._position)
            line = self._text[self._position : end if end >= 0 else None]
            if '"' in line:
                yield self._cells()
            else:
                self._position += len(line) + 1
                yield line.split(self._separator)

    def _cells(self) -> list[str]:
        cells = []
        while True:
            cell, end = self._cell()
            cells.append(cell)
            self._position = end + 1
            if not self._text.startswith(self._separator, end):
                return cells

    def _cell(self) -> tuple[str, int]:
        """Read a cell, and tell where it ends. Quotes enclose a cell only if the closing one ends it."""
        is_tab_separated = self._separator == "\t"
        quoted = self._quoted.match(self._text, self._position)
        if quoted:
            if is_tab_separated and "\t" in quoted[1].partition("\n")[2]:
                self.doubts[_HOLDS_ROWS].add(self._row_number)
            return quoted[1].replace('""', '"'), quoted.end()

        bare = self._bare.match(self._text, self._position)
        assert bare  # it may be empty
        is_left_open = bare[0].lstrip().startswith('"') and bare[0].count('"') % 2
        if is_left_open and not is_tab_separated:  # most programs that write tabs give quotes no meaning
            loosely_quoted = self._loosely_quoted.match(self._text, self._position)
            if loosely_quoted and loosely_quoted[1].count('"') % 2 == 0:  # "the "Tern" is a ketch, and old"
                return loosely_quoted[1].replace('\\"', '"'), loosely_quoted.end()
            self.doubts[_UNCLOSED].add(self._row_number)
        return bare[0], bare.end()
