"""What an index has learned from its collection, and how that describes one more drawing."""

import json
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from docgraph.build.drawing.drawing import Drawing, Method
from docgraph.build.drawing.relations import Neighbourhood
from docgraph.build.drawing.shapes import KINDS, STROKE, Shapes
from docgraph.build.drawing.vocabulary import CHOICES, Vocabulary
from docgraph.core.box import hull
from docgraph.core.pattern import Pattern
from docgraph.retrieval.alignment import Landmarks
from docgraph.retrieval.blobs import mask_arrays, mask_of, pack, unpack
from docgraph.retrieval.store import Store
from docgraph.symbols.lexicon import OCCURRENCE, Exemplar, Lexicon
from docgraph.symbols.motifs import mining_graph, occurrences
from docgraph.symbols.proposals import propose
from docgraph.symbols.spotting import Sheet

PROPOSING_PATTERNS = 40  # the first patterns, whose occurrences are proposals for symbols


@dataclass(frozen=True, eq=False)
class Description:
    """A drawing in an index's terms: its shapes' labels, its symbols in working pixels, and its bag."""

    labels: np.ndarray
    symbols: np.ndarray
    bag: np.ndarray


@dataclass(frozen=True, eq=False)
class Model:
    """A bag counts graphic shapes, then lettering shapes, then patterns, then symbols.

    In the paper's method, and for layouts, the patterns themselves are the symbols, and there is no lexicon.
    """

    method: Method
    neighbourhood: Neighbourhood
    vocabulary: Vocabulary
    patterns: list[Pattern]
    lexicon: Lexicon

    @property
    def n_symbols(self) -> int:
        return len(self.patterns) if self.method != "default" else int(self.lexicon.symbol_of.max(initial=-1)) + 1

    @property
    def first_symbol(self) -> int:
        """The first symbol's place in a bag."""
        return 2 * len(self.vocabulary) + (0 if self.method != "default" else len(self.patterns))

    @property
    def n_terms(self) -> int:
        return self.first_symbol + self.n_symbols

    def blocks(self) -> np.ndarray:
        """What each place in a bag counts."""
        kinds = [KINDS[kind] for kind in self.vocabulary.kind]
        patterns = ["pattern"] * (self.first_symbol - 2 * len(kinds))
        symbols = np.full(self.n_symbols, "symbol", object)
        symbols[self.lexicon.symbol_of[[exemplar.lettering for exemplar in self.lexicon.exemplars]]] = "letter"
        return np.array([*kinds, *(f"lettering {kind}" for kind in kinds), *patterns, *symbols], object)

    def coarse(self, labels: np.ndarray) -> np.ndarray:
        return np.append(self.vocabulary.coarse, -1)[labels[:, 0]]

    def describe(self, drawing: Drawing) -> Description:
        shapes, labels = drawing.shapes, self.vocabulary.label(drawing.shapes)
        found = occurrences(self.patterns, mining_graph(drawing, self.coarse(labels)))
        counts = [len(rows) for rows in found]
        bag = np.zeros(self.n_terms, np.float32)
        if self.method != "default":
            symbols = np.zeros(sum(counts), OCCURRENCE)
            symbols["symbol"], symbols["score"] = np.repeat(np.arange(len(found)), counts), 1
            symbols["box"] = np.vstack([np.zeros((0, 4)), *(hull(shapes.box[rows]) for rows in found)])
        else:
            sheet = Sheet(drawing.sketch, shapes.faces())
            symbols = self.lexicon.find(sheet, propose(drawing, found[:PROPOSING_PATTERNS]))
            bag[2 * len(self.vocabulary) : self.first_symbol] = counts
        np.add.at(bag, self.first_symbol + symbols["symbol"], 1)
        for choice in range(1 if self.method != "default" else CHOICES):
            terms = (labels[:, choice] + shapes.lettering * len(self.vocabulary))[labels[:, choice] >= 0]
            bag += np.bincount(terms, minlength=len(bag)) / (1 + choice)
        return Description(labels, symbols, bag)

    def save(self, store: Store) -> None:
        patterns = [pattern_to_json(pattern) for pattern in self.patterns]
        store.save_settings(method=self.method, neighbourhood=self.neighbourhood, patterns=patterns)
        store.insert(
            "models", [("vocabulary", pack({f.name: getattr(self.vocabulary, f.name) for f in fields(Vocabulary)}))]
        )
        for number, (exemplar, symbol) in enumerate(zip(self.lexicon.exemplars, self.lexicon.symbol_of.tolist())):
            own = {"circle": exemplar.circle, "look": exemplar.look, "lettering": exemplar.lettering}
            store.insert("exemplars", [(number, symbol, pack(mask_arrays(exemplar.ink) | own))])

    @classmethod
    def load(cls, store: Store) -> "Model":
        settings, rows = store.settings(), store.rows("SELECT symbol, arrays FROM exemplars ORDER BY id")
        with store.guarded():
            arrays: dict[str, Any] = unpack(store.rows("SELECT arrays FROM models WHERE name = 'vocabulary'")[0][0])
            stored = [unpack(blob) for _, blob in rows]
        vocabulary = Vocabulary(power=float(arrays.pop("power")), **arrays)
        exemplars = [Exemplar(mask_of(own), own["circle"], own["look"], bool(own["lettering"])) for own in stored]
        lexicon = Lexicon(exemplars, np.array([symbol for symbol, _ in rows], int))
        patterns = [pattern_from_json(text) for text in settings["patterns"]]
        return cls(settings["method"], settings["neighbourhood"], vocabulary, patterns, lexicon)


def pattern_to_json(pattern: Pattern) -> str:
    return json.dumps([pattern.nodes, pattern.edges])


def pattern_from_json(text: str) -> Pattern:
    return Pattern(*json.loads(text))


def landmarks(shapes: Shapes, labels: np.ndarray) -> Landmarks:
    """Strokes are left out: most are straight, and so look like any other."""
    rows = np.flatnonzero(shapes.kind != STROKE)
    axes = np.column_stack([np.cos(shapes.angle[rows]), np.sin(shapes.angle[rows])]) * shapes.radius[rows, None]
    return Landmarks(shapes.centre[rows], axes, labels[rows])
