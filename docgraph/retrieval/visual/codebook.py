"""The shapes, patterns and symbols that an index has learned, and how they turn a page into a bag."""

import json
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from docgraph.build.drawing.drawing import Drawing, Method
from docgraph.build.drawing.relations import Neighbourhood
from docgraph.build.drawing.shapes import KINDS, Shapes
from docgraph.build.drawing.vocabulary import CHOICES, Vocabulary
from docgraph.core.box import hull
from docgraph.core.pattern import Pattern
from docgraph.retrieval.storage.blobs import ink_from_arrays, ink_to_arrays, pack, unpack
from docgraph.retrieval.storage.primitives import primitives_from_arrays, primitives_to_arrays
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.visual.paper import count_bag
from docgraph.symbols.lexicon import OCCURRENCE, Exemplar, Lexicon
from docgraph.symbols.motifs import mining_graph, occurrences
from docgraph.symbols.vector.congruence import Motif


@dataclass(frozen=True)
class PatternSettings:
    """How many of the best mined patterns the default method uses."""

    proposing: int = 40  # whose occurrences are proposals for symbols; more cost time on every page


PATTERNS = PatternSettings()


@dataclass(frozen=True, eq=False)
class PageTerms:
    """A page in a codebook's terms: its shapes' fine labels, its symbols in working pixels, and its bag."""

    labels: np.ndarray
    symbols: np.ndarray
    bag: np.ndarray


@dataclass(frozen=True, eq=False)
class Codebook:
    """The terms of an index's bags. A bag counts graphic shapes, lettering shapes and symbols, in turn.

    In the default method, the patterns only propose symbols. In the paper's method, and for layouts, the patterns
    themselves are the symbols, and the lexicon is empty.
    """

    method: Method
    neighbourhood: Neighbourhood
    vocabulary: Vocabulary
    patterns: list[Pattern]
    lexicon: Lexicon
    counts_patterns: bool  # after the lettering; the default method does so only where it was fitted in format 1

    @property
    def patterns_are_symbols(self) -> bool:
        return self.method != "default"

    @property
    def n_shapes(self) -> int:
        """The number of shape classes. Each has two terms: one as graphics, and one as lettering."""
        return len(self.vocabulary)

    @property
    def n_symbols(self) -> int:
        if self.patterns_are_symbols:
            return len(self.patterns)
        return int(self.lexicon.symbol_of.max(initial=-1)) + 1

    @property
    def first_pattern_term(self) -> int:
        return 2 * self.n_shapes

    @property
    def first_symbol_term(self) -> int:
        if self.patterns_are_symbols or not self.counts_patterns:
            return self.first_pattern_term
        return self.first_pattern_term + len(self.patterns)

    @property
    def n_terms(self) -> int:
        return self.first_symbol_term + self.n_symbols

    def shape_kinds(self) -> list[str]:
        """Name the kind of each shape class, such as "face" or "stroke"."""
        return [KINDS[kind] for kind in self.vocabulary.kind]

    def term_kinds(self) -> np.ndarray:
        """Name what each term of a bag counts, such as "lettering face", "pattern", "symbol" or "letter"."""
        graphics = self.shape_kinds()
        lettering = [f"lettering {kind}" for kind in graphics]
        patterns = ["pattern"] * (self.first_symbol_term - self.first_pattern_term)
        symbols = np.full(self.n_symbols, "symbol", object)
        is_letter = [exemplar.lettering for exemplar in self.lexicon.exemplars]
        symbols[self.lexicon.symbol_of[is_letter]] = "letter"
        return np.array([*graphics, *lettering, *patterns, *symbols], object)

    def coarse_labels(self, fine_labels: np.ndarray) -> np.ndarray:
        """Return the coarse label of each shape's best fine label. -1, which stands for none, stays -1."""
        return self.vocabulary.coarse_of(fine_labels[:, 0])

    def terms_of(self, drawing: Drawing) -> PageTerms:
        """Label a page's shapes, find its patterns and symbols, and count them all."""
        shapes = drawing.shapes
        labels = self.vocabulary.label(shapes)
        matches = occurrences(self.patterns, mining_graph(drawing, self.coarse_labels(labels)))
        pattern_counts = [len(nodes) for nodes in matches] if self.counts_patterns else []
        bag = count_bag(self._shape_terms(shapes, labels[:, 0]), self.first_pattern_term, pattern_counts)
        if self.patterns_are_symbols:
            return PageTerms(labels, _as_occurrences(matches, shapes), bag)

        symbols = self.lexicon.find_in(drawing, matches[: PATTERNS.proposing])
        symbol_counts = np.bincount(symbols["symbol"], minlength=self.n_symbols)
        bag = np.append(bag, symbol_counts.astype(np.float32))
        # A shape's second label counts a half, its third a third, and so on.
        for choice in range(1, CHOICES):
            terms = self._shape_terms(shapes, labels[:, choice])
            bag += np.bincount(terms, minlength=len(bag)) / (1 + choice)
        return PageTerms(labels, symbols, bag)

    def _shape_terms(self, shapes: Shapes, labels: np.ndarray) -> np.ndarray:
        """Return the term of each shape that has a label."""
        terms = labels + shapes.lettering * self.n_shapes
        return terms[labels >= 0]

    def save(self, store: Store) -> None:
        patterns = [pattern_to_json(pattern) for pattern in self.patterns]
        store.save_settings(method=self.method, neighbourhood=self.neighbourhood, patterns=patterns)
        store.save_settings(counts_patterns=self.counts_patterns)
        vocabulary = {field.name: getattr(self.vocabulary, field.name) for field in fields(Vocabulary)}
        store.insert("models", [("vocabulary", pack(vocabulary))])
        symbols = self.lexicon.symbol_of.tolist()
        for number, exemplar in enumerate(self.lexicon.exemplars):
            store.insert("exemplars", [(number, symbols[number], _pack_exemplar(exemplar))])

    @classmethod
    def load(cls, store: Store) -> Codebook:
        settings = store.settings()
        exemplar_rows = store.rows("SELECT symbol, arrays FROM exemplars ORDER BY id")
        with store.reporting_errors():
            arrays: dict[str, Any] = unpack(store.model("vocabulary") or b"")
            exemplars = [_unpack_exemplar(blob) for _, blob in exemplar_rows]
        vocabulary = Vocabulary(power=float(arrays.pop("power")), **arrays)
        lexicon = Lexicon(exemplars, np.array([symbol for symbol, _ in exemplar_rows], int))
        patterns = [pattern_from_json(text) for text in settings["patterns"]]
        counts_patterns = settings.get("counts_patterns", True)  # format 1 lacks the setting
        return cls(settings["method"], settings["neighbourhood"], vocabulary, patterns, lexicon, counts_patterns)


def _as_occurrences(matches: list[np.ndarray], shapes: Shapes) -> np.ndarray:
    """Turn each pattern's matched nodes into `OCCURRENCE` records. A match is exact, so its score is 1."""
    counts = [len(nodes) for nodes in matches]
    boxes = [hull(shapes.box[nodes]) for nodes in matches]
    records = np.zeros(sum(counts), OCCURRENCE)
    records["symbol"] = np.repeat(np.arange(len(matches)), counts)
    records["score"] = 1
    records["box"] = np.vstack([np.zeros((0, 4)), *boxes])
    return records


def _pack_exemplar(exemplar: Exemplar) -> bytes:
    arrays = {"circle": exemplar.circle, "look": exemplar.look, "lettering": exemplar.lettering}
    if exemplar.motif is not None:
        arrays |= {"precedence": exemplar.precedence, **primitives_to_arrays(exemplar.motif.primitives)}
    return pack(ink_to_arrays(exemplar.ink) | arrays)


def _unpack_exemplar(blob: bytes) -> Exemplar:
    arrays = unpack(blob)
    exemplar = Exemplar(ink_from_arrays(arrays), arrays["circle"], arrays["look"], bool(arrays["lettering"]))
    if "precedence" not in arrays:
        return exemplar
    return replace(exemplar, motif=Motif(primitives_from_arrays(arrays)), precedence=int(arrays["precedence"]))


def pattern_to_json(pattern: Pattern) -> str:
    return json.dumps([pattern.nodes, pattern.edges])


def pattern_from_json(text: str) -> Pattern:
    nodes, edges = json.loads(text)
    return Pattern(nodes, edges)
