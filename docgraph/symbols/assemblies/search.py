"""Search by structure: the occurrences of a query, and its near misses.

A near miss starts from an exact match of the query without one or two of its parts. Neighbouring parts are then
added for as long as they lower the edit distance.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice
from typing import NamedTuple

from docgraph.symbols.assemblies.circuit import Circuit, Embedding
from docgraph.symbols.assemblies.differences import Comparison
from docgraph.symbols.assemblies.edits import Alignment, align
from docgraph.symbols.assemblies.occurrences import Finder, twin_classes
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import Wiring


class NearMiss(NamedTuple):
    """Parts of a sheet, the nets among them that are as in the query, and what is not."""

    embedding: Embedding
    differences: tuple[str, ...]
    distance: float


@dataclass
class Found:
    """No part is in two of the groups. `partial` has the reason if a budget cut the search short."""

    occurrences: list[Embedding] = field(default_factory=list)
    near_misses: list[NearMiss] = field(default_factory=list)
    partial: str | None = None


class _Fragment(NamedTuple):
    """A connected piece of the query: its parts' and its links' numbers there, and its finder."""

    parts: list[int]
    links: list[int]
    finder: Finder


def find_like(circuit: Circuit, wiring: Wiring, example: Sequence[int], max_places: int) -> Found:
    """Find a circuit on every sheet. `example` has the parts that it was taken from, if any, which stay together."""
    return _Search(circuit, wiring, max_places).run(example)


class _Search:
    def __init__(self, circuit: Circuit, wiring: Wiring, max_places: int) -> None:
        self._circuit = circuit
        self._wiring = wiring
        self._max_places = max_places
        self._places = 0
        self._found = Found()
        self._free: set[int] = set()

    def run(self, example: Sequence[int]) -> Found:
        found = self._found
        finder = Finder(self._circuit, self._wiring)
        rounds = self._fragments()
        found.occurrences += finder.disjoint(example)
        for sheet in range(self._wiring.n_sheets):
            self._free = set(self._wiring.parts_on(sheet)).difference(example)
            for occurrence in finder.disjoint(sorted(self._free)):
                found.occurrences.append(occurrence)
                self._free.difference_update(occurrence.parts)
            for fragments in rounds:
                self._claim_near_misses(fragments)
        found.near_misses.sort(key=lambda miss: miss.distance)
        if finder.gave_up or any(fragment.finder.gave_up for fragments in rounds for fragment in fragments):
            found.partial = f"a sheet has over {SETTINGS.matches:,} matches of the query; a smaller one has fewer"
        return found

    def _fragments(self) -> list[list[_Fragment]]:
        """List the pieces that are left without up to one part, and then those without two."""
        circuit = self._circuit
        everything = range(len(circuit.symbols))
        classes = twin_classes(circuit)
        firsts = [twins[0] for twins in classes]
        omissions: list[list[Collection[int]]] = [[(), *((part,) for part in firsts)]]
        if len(classes) <= SETTINGS.pair_parts:
            omissions.append([*combinations(firsts, 2), *(twins[:2] for twins in classes)])
        seen = set()
        rounds = []
        for choices in omissions:
            fragments = []
            for omitted in choices:
                for parts in circuit.groups(part for part in everything if part not in omitted)[:1]:
                    if tuple(parts) not in seen:
                        seen.add(tuple(parts))
                        piece, links = circuit.wiring_of(parts)
                        fragments.append(_Fragment(parts, links, Finder(piece, self._wiring)))
            rounds.append(fragments)
        return rounds

    def _claim_near_misses(self, fragments: Sequence[_Fragment]) -> None:
        misses = []
        for start in self._starts(fragments):
            if self._places == self._max_places:
                limit = f"{self._max_places:,} places were compared with the query"
                self._found.partial = f"{limit}; --max-patterns raises the limit"
                break
            self._places += 1
            misses += self._grown(start)
        for miss in sorted(misses, key=lambda miss: (miss.distance, self._wiring.spread(miss.embedding.parts))):
            if self._free.issuperset(miss.embedding.parts):
                self._free.difference_update(miss.embedding.parts)
                if miss.differences:
                    self._found.near_misses.append(miss)
                else:
                    self._found.occurrences.append(miss.embedding)

    def _starts(self, fragments: Sequence[_Fragment]) -> Iterator[Alignment]:
        """Yield the matches of the fragments. On a rail any parts match, so each takes part in the nearest few only."""
        if not self._free:
            return
        graph = self._wiring.graph(sorted(self._free), links_only=False)
        for fragment in fragments:
            embeddings = islice(fragment.finder.embeddings(graph, self._free), SETTINGS.matches)
            uses: dict[int, int] = defaultdict(int)
            for each in sorted(embeddings, key=lambda each: self._wiring.spread(each.parts)):
                if any(uses[part] < SETTINGS.starts for part in each.parts):
                    for part in each.parts:
                        uses[part] += 1
                    yield Alignment(dict(zip(fragment.parts, each.parts)), dict(zip(fragment.links, each.nets)))

    def _grown(self, start: Alignment) -> list[NearMiss]:
        """Return each stage of growth that is a near miss. A better neighbour may claim the parts of the last."""
        misses = []
        alignment = align(self._circuit, self._wiring, start, [()])
        while True:
            comparison = Comparison(self._circuit, self._wiring, alignment.parts, alignment.links)
            is_alike = comparison.kept >= max(2, SETTINGS.kept_share * self._circuit.size)
            if is_alike and comparison.count <= SETTINGS.differences:
                parts = (*comparison.parts.values(), *comparison.between)
                embedding = Embedding(parts, tuple(sorted(comparison.nets)))
                misses.append(NearMiss(embedding, tuple(comparison.sentences), alignment.distance))
            additions = list(dict.fromkeys(self._additions(alignment)))
            if not additions:
                return misses
            larger = align(self._circuit, self._wiring, alignment, additions)
            if len(larger.parts) == len(alignment.parts) or larger.distance >= alignment.distance:
                return misses
            alignment = larger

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
            for host_net, _ in wiring.pins_of[present[0]]:
                if host_net not in taken and (net.supplies or not wiring.is_grounded[host_net]):
                    yield host_net, present[0]
