"""Search by structure: the occurrences of a query, and its near misses.

A near miss starts from an exact match of a piece of the query. Neighbouring parts are then added for as long as they
lower the edit distance.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from docgraph.symbols.assemblies.circuit import Circuit, Embedding
from docgraph.symbols.assemblies.differences import Comparison
from docgraph.symbols.assemblies.edits import Alignment, align
from docgraph.symbols.assemblies.graphs import full_graph
from docgraph.symbols.assemblies.occurrences import Finder
from docgraph.symbols.assemblies.pieces import Piece, query_pieces
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import Wiring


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


def find_like(circuit: Circuit, wiring: Wiring, example: Sequence[int], max_places: int) -> Found:
    """Find a circuit on every sheet. `example` has the parts that it was taken from, if any, which stay together."""
    return _Search(circuit, wiring, max_places).run(example)


class _Search:
    def __init__(self, circuit: Circuit, wiring: Wiring, max_places: int) -> None:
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
        rounds = [
            {piece: Finder(piece.circuit, self._wiring) for piece in pieces} for pieces in query_pieces(self._circuit)
        ]
        found.occurrences += finder.disjoint(example)
        for sheet in range(self._wiring.n_sheets):
            self._free = set(self._wiring.parts_on(sheet)).difference(example)
            for occurrence in finder.disjoint(sorted(self._free)):
                found.occurrences.append(occurrence)
                self._free.difference_update(occurrence.parts)
            for finders in rounds:
                if len(self._free) >= len(self._circuit.symbols) - SETTINGS.differences:
                    self._claim_near_misses(finders)
        found.near_misses.sort(key=lambda miss: (miss.n_differences, miss.distance))
        if finder.gave_up or any(each.gave_up for finders in rounds for each in finders.values()):
            found.partial = f"a sheet has over {SETTINGS.matches:,} matches of the query; a smaller one has fewer"
        return found

    def _claim_near_misses(self, finders: Mapping[Piece, Finder]) -> None:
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
            for alignment in self._growth(start):
                if miss := self._near_miss(alignment):
                    misses.append(miss)
                    if miss.n_differences <= 1:  # with more, another start may find a simpler explanation
                        for pair in alignment.parts.items():
                            reached[pair].append(alignment)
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

    def _growth(self, start: Alignment) -> Iterator[Alignment]:
        """Yield every stage, since the last may have too many differences, or lose a part to a better neighbour.

        It is tried twice if a part may be bridged by a wire, which puts the parts behind it in reach at once.
        """
        start = align(self._circuit, self._wiring, start, [()], start.parts)
        yield start
        neighbours = self._circuit.neighbours(start.parts)
        for in_reach in dict.fromkeys([neighbours, self._circuit.neighbours(neighbours)]):
            alignment = start
            while additions := list(dict.fromkeys(self._additions(alignment))):
                larger = align(self._circuit, self._wiring, alignment, additions, in_reach)
                if len(larger.parts) == len(alignment.parts) or larger.distance >= alignment.distance:
                    break
                alignment = larger
                in_reach = self._circuit.neighbours(alignment.parts)
                yield alignment

    def _near_miss(self, alignment: Alignment) -> NearMiss | None:
        if len(self._circuit.symbols) - len(alignment.parts) > SETTINGS.differences:
            return None
        has_key_part = any(self._circuit.symbols[part] == self._rarest for part in alignment.parts)
        if not has_key_part and not alignment.links:  # or every capacitor would be a chip's, without the chip
            return None
        comparison = Comparison(self._circuit, self._wiring, alignment.parts, alignment.links)
        if comparison.count > SETTINGS.differences or comparison.kept < max(
            2, SETTINGS.kept_share * self._circuit.size
        ):
            return None
        embedding = Embedding((*alignment.parts.values(), *comparison.between), tuple(sorted(comparison.nets)))
        return NearMiss(embedding, tuple(comparison.sentences), comparison.count, alignment.distance)

    def _additions(self, alignment: Alignment) -> Iterator[tuple[int, ...]]:
        """Yield the parts where the query has one more: alone, or behind an extra part in series."""
        wiring = self._wiring
        used = set(alignment.parts.values())
        missing = {symbol for part, symbol in enumerate(self._circuit.symbols) if part not in alignment.parts}
        for net, neighbour in self._open_nets(alignment):
            parts = {pin.part for pin in wiring.nets[net].pins if pin.part in self._free} - used
            ranked = sorted(
                (wiring.symbols[part] not in missing, wiring.distance(neighbour, part), part) for part in parts
            )
            for *_, part in ranked[: SETTINGS.stand_ins]:
                yield (part,)
                far_nets = [far for far, _ in wiring.pins_of[part] if far != net]
                if wiring.is_link[net] and len(far_nets) == 1 and wiring.is_link[far_nets[0]]:
                    for behind, _ in wiring.nets[far_nets[0]].pins:
                        if behind != part and behind in self._free - used and wiring.symbols[behind] in missing:
                            yield part, behind

    def _open_nets(self, alignment: Alignment) -> Iterator[tuple[int, int]]:
        """Yield the nets of the sheet that a missing part may be on, each with a part that is there."""
        wiring = self._wiring
        taken = set(alignment.links.values())
        for number, net in enumerate(self._circuit.nets):
            present = [alignment.parts[part] for part in net.parts if part in alignment.parts]
            if not present or len(present) == len(net.parts):
                continue
            if number in alignment.links:
                yield alignment.links[number], present[0]
                continue
            for sheet_net, _ in wiring.pins_of[present[0]]:
                if sheet_net not in taken and (net.supplies or not wiring.is_grounded[sheet_net]):
                    yield sheet_net, present[0]
