"""Search by structure: the occurrences of a query, and its near misses.

A near miss starts from an exact match of a piece of the query. Neighbouring parts are then added for as long as they
lower the edit distance.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from docgraph.symbols.assemblies.circuit import Circuit, Embedding
from docgraph.symbols.assemblies.graphs import full_graph
from docgraph.symbols.assemblies.like.differences import Comparison
from docgraph.symbols.assemblies.like.edits import Alignment
from docgraph.symbols.assemblies.like.growth import grown
from docgraph.symbols.assemblies.like.occurrences import Finder
from docgraph.symbols.assemblies.like.pieces import Piece, query_pieces
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import WiredSet


class NearMiss(NamedTuple):
    """Parts of a sheet, the nets among them that are as in the query, and what is not."""

    embedding: Embedding
    differences: tuple[str, ...]
    n_differences: int
    distance: float


@dataclass
class Found:
    """No part is in two of the groups. `partial` has the reason if a budget cut the search short."""

    occurrences: list[Embedding] = field(default_factory=list)
    near_misses: list[NearMiss] = field(default_factory=list)
    partial: str | None = None


def find_like(circuit: Circuit, wiring: WiredSet, example: Sequence[int], max_places: int) -> Found:
    """Find a circuit on every sheet. `example` has the parts that it was taken from, if any, which stay together."""
    return _Search(circuit, wiring, max_places).run(example)


class _Search:
    def __init__(self, circuit: Circuit, wiring: WiredSet, max_places: int) -> None:
        self._circuit = circuit
        self._wiring = wiring
        self._finder = Finder(circuit, wiring)
        self._rarest = min(circuit.symbols, key=wiring.symbols.count)
        self._max_places = max_places
        self._places = 0
        self._found = Found()
        self._free: set[int] = set()

    def run(self, example: Sequence[int]) -> Found:
        found = self._found
        finder = self._finder
        rounds = []
        for pieces in query_pieces(self._circuit):
            rounds.append({piece: Finder(piece.circuit, self._wiring) for piece in pieces})
        found.occurrences += finder.disjoint(example)
        for sheet in range(self._wiring.n_sheets):
            self._free = set(self._wiring.parts_on(sheet)).difference(example)
            for occurrence in finder.disjoint(sorted(self._free)):
                found.occurrences.append(occurrence)
                self._free.difference_update(occurrence.parts)
            for finders in rounds:
                if len(self._free) >= len(self._circuit.symbols) - SETTINGS.differences:
                    self._claim(self._candidates(finders))
        found.near_misses.sort(key=lambda miss: (miss.n_differences, miss.distance))
        if finder.gave_up or any(each.gave_up for finders in rounds for each in finders.values()):
            found.partial = f"a sheet has over {SETTINGS.matches:,} matches of the query; a smaller one has fewer"
        return found

    def _candidates(self, finders: Mapping[Piece, Finder]) -> list[NearMiss]:
        """Find the near misses among the free parts. They may overlap."""
        misses: list[NearMiss] = []
        reached: dict[tuple[int, int], list[Alignment]] = defaultdict(list)  # by a query's part and its counterpart
        for start in self._starts(finders):
            pairs = start.parts.items()
            if any(pairs <= earlier.parts.items() for earlier in reached[next(iter(pairs))]):
                continue
            if self._places == self._max_places:
                limit = f"{self._max_places:,} places were compared with the query"
                self._found.partial = f"{limit}; --max-patterns raises the limit"
                break
            self._places += 1
            for alignment in grown(start, self._circuit, self._wiring, self._free):
                if miss := self._near_miss(alignment):
                    misses.append(miss)
                    if miss.n_differences <= 1:  # with more, another start may find a simpler explanation
                        for pair in alignment.parts.items():
                            reached[pair].append(alignment)
        return misses

    def _claim(self, misses: list[NearMiss]) -> None:
        misses.sort(key=lambda miss: (miss.n_differences, miss.distance, self._wiring.spread(miss.embedding.parts)))
        for miss in misses:
            if self._free.issuperset(miss.embedding.parts):
                self._free.difference_update(miss.embedding.parts)
                if miss.differences:
                    self._found.near_misses.append(miss)
                else:  # the nearest twins did not fit, but these do
                    self._found.occurrences += self._finder.disjoint(miss.embedding.parts)

    def _starts(self, finders: Mapping[Piece, Finder]) -> Iterator[Alignment]:
        """Yield the matches of the pieces. On a rail any parts match, so each takes part in the nearest few only."""
        available = Counter(self._wiring.symbols[part] for part in self._free)
        graph = full_graph(self._wiring, sorted(self._free))
        for piece, finder in finders.items():
            if not finder.may_occur(available):
                continue
            embeddings = finder.embeddings(graph, self._free)
            uses: dict[int, int] = defaultdict(int)
            for each in sorted(embeddings, key=lambda each: self._wiring.spread(each.parts)):
                if any(uses[part] < SETTINGS.starts for part in each.parts):
                    for part in each.parts:
                        uses[part] += 1
                    yield Alignment(dict(zip(piece.parts, each.parts)), dict(zip(piece.links, each.nets)))

    def _near_miss(self, alignment: Alignment) -> NearMiss | None:
        if len(self._circuit.symbols) - len(alignment.parts) > SETTINGS.differences:
            return None
        has_key_part = any(self._circuit.symbols[part] == self._rarest for part in alignment.parts)
        if not has_key_part and not alignment.links:  # or every capacitor would be a chip's, without the chip
            return None
        comparison = Comparison(self._circuit, self._wiring, alignment.parts, alignment.links)
        fewest_kept = max(2, SETTINGS.kept_share * self._circuit.size)
        if comparison.count > SETTINGS.differences or comparison.kept < fewest_kept:
            return None
        embedding = Embedding((*alignment.parts.values(), *comparison.between), tuple(sorted(comparison.nets)))
        return NearMiss(embedding, tuple(comparison.sentences), comparison.count, alignment.distance)
