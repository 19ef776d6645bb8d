"""From the numbers of a `WiredSet` back to the items on the sheets."""

from collections import Counter
from collections.abc import Iterable, Sequence

from docgraph.core.box import Box
from docgraph.retrieval.assemblies.results import Assembly, AssemblyOccurrence
from docgraph.retrieval.connections.connections import Connections
from docgraph.symbols.assemblies.circuit import Circuit, Embedding
from docgraph.symbols.assemblies.description import describe
from docgraph.symbols.assemblies.like.search import Found
from docgraph.symbols.assemblies.repeats.completion import Repeat
from docgraph.symbols.assemblies.wiring import WiredSet


class Placer:
    def __init__(self, connections: Connections, wiring: WiredSet) -> None:
        self._connections = connections
        self._wiring = wiring
        self._items = [item for graph in connections for item in graph.items]
        self._nets = [net for graph in connections for net in graph.nets]

    def repeats(self, repeats: Iterable[Repeat]) -> list[Assembly]:
        """Assemblies that differ only in their terminals read the same, so later ones get a number."""
        assemblies = []
        namesakes: Counter[str] = Counter()
        for circuit, occurrences in repeats:
            description = describe(circuit)
            namesakes[description] += 1
            if namesakes[description] > 1:
                description += f" (variant {namesakes[description]})"
            assemblies.append(self._assembly(description, circuit, occurrences, []))
        return assemblies

    def found(self, circuit: Circuit, found: Found) -> Assembly:
        near_misses = [self._occurrence(circuit, miss.embedding, miss.differences) for miss in found.near_misses]
        return self._assembly(describe(circuit), circuit, found.occurrences, near_misses)

    def _assembly(
        self,
        description: str,
        circuit: Circuit,
        embeddings: Sequence[Embedding],
        near_misses: Sequence[AssemblyOccurrence],
    ) -> Assembly:
        occurrences = [self._occurrence(circuit, embedding, ()) for embedding in embeddings]
        occurrences.sort(key=lambda each: (each.document.id, each.box.y0, each.box.x0))
        return Assembly(
            description,
            circuit.to_pattern(),
            tuple(occurrences),
            tuple(near_misses),
            Repeat(circuit, list(embeddings)).saving,
            self._connections.collection,
        )

    def _occurrence(self, circuit: Circuit, embedding: Embedding, differences: tuple[str, ...]) -> AssemblyOccurrence:
        wiring = self._wiring
        nets = list(dict.fromkeys(embedding.nets))
        supplies = {}
        for net in nets:
            for name, items in wiring.nets[net].supplies.items():
                if differences or name in circuit.supplies:
                    nearest = min(items, key=lambda item: wiring.spread([item, *embedding.parts]))
                    supplies[nearest] = wiring.is_rail[net]
        own_supplies = [item for item, is_on_rail in supplies.items() if not is_on_rail]  # a rail's may be far away
        return AssemblyOccurrence(
            self._items[embedding.parts[0]].document,
            Box.around(self._items[item].box for item in (*embedding.parts, *own_supplies)),
            tuple(self._items[part] for part in embedding.parts),
            tuple(self._items[item] for item in supplies),
            tuple(self._nets[net] for net in nets),
            differences,
        )
