"""What each kind of term adds to search by a drawing."""

import tempfile
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import sparse

import docgraph as dg
from benchmarks.measures import data_folder, read_truth, report
from benchmarks.search import Judge
from docgraph.core.box import Box, as_rows, overlaps
from docgraph.retrieval.visual.families import Families, fit_families
from docgraph.retrieval.visual.similarity import MANIFOLD, ManifoldSimilarity

_ADDED = "added"  # the kind of the terms that the default lacks
_ADDED_WEIGHTS = (0.3, 1.0)  # that they are tried with in the cosine, where a symbol has 1
_ADDED_SHARES = (0, 0.03, 0.1, 0.3)  # and in the content, as a share of all the families' amounts
_RANKED_PLACES = 1000  # for each crop
_MIN_RANKED_SCORE = 0.6  # the best of 0.6, 0.7 and 0.8
_SAME_PLACE = 0.2  # intersection over union


@dataclass(frozen=True)
class Terms:
    """A way to describe the pages. `bags` has a row for each drawing, and then for each piece."""

    bags: sparse.csr_array
    kinds: np.ndarray
    weights: dict[str, float]
    families: Families

    def without(self, *kinds: str) -> Terms:
        """Leave out some kinds of term, each named by its first word."""
        dropped = {kind: 0.0 for kind in self.weights if kind.split()[0] in kinds}
        return replace(self, weights=self.weights | dropped)

    def with_added(self, counts: np.ndarray, weight: float, share: float) -> Terms:
        """Add a term for each column of `counts`. Each is also a family of its own."""
        n_classes, n_levels = self.families.family.shape
        n_others = len(self.kinds) - n_classes
        n_added = counts.shape[1]
        new_families = np.tile(len(self.families) + np.arange(n_added)[:, None], n_levels)
        family = np.vstack([self.families.family, np.zeros((n_others, n_levels), int), new_families])
        # Only the pages that have any set the scale, since a legend is for one kind of drawing.
        amounts = self.families.amounts(self.bags)[counts.any(axis=1)]
        unit = share * amounts.sum() / n_levels / max(counts.sum(), 1)
        family_weights = np.concatenate([self.families.weights, np.zeros(n_others), np.full(n_added, unit)])
        return Terms(
            bags=sparse.hstack([self.bags, sparse.csr_array(counts)], "csr"),
            kinds=np.append(self.kinds, [_ADDED] * n_added),
            weights=self.weights | {_ADDED: weight},
            families=Families(family, family_weights),
        )

    def similarities(self, n_drawings: int) -> np.ndarray:
        """Compare every page with each drawing, as an index of the drawings would."""
        drawings = self.bags[:n_drawings]
        measure = ManifoldSimilarity(drawings, self.kinds, self.families, replace(MANIFOLD, term_weights=self.weights))
        postings = sparse.csr_array(drawings.T)
        statistics = sparse.csr_array(measure.statistics(drawings).T)
        return measure.compare(self.bags, lambda terms: postings[terms], statistics)


class Ablation:
    """`index` was fitted on the drawings. The pieces were added afterwards, so that every kind of term counts them."""

    def __init__(self, index: dg.Index, judge: Judge) -> None:
        self._index = index
        self._judge = judge
        self._paths = [entry.path for entry in index.documents]
        self._row_of = {path: row for row, path in enumerate(self._paths)}
        self._n_drawings = len(judge.files)

    def default_terms(self) -> Terms:
        space = self._index._page_searcher.space
        return Terms(self._index.bags(), space.codebook.term_kinds(), dict(MANIFOLD.term_weights), space.families)

    def families_without_symbols(self) -> Families:
        space = self._index._page_searcher.space
        pages = space.page_shapes(range(self._n_drawings))
        return fit_families((page._replace(symbol_boxes=np.zeros((0, 4))) for page in pages), space.codebook.n_shapes)

    def pattern_counts(self) -> np.ndarray:
        """Count the index's patterns, as `BagOfSymbols` counts its own."""
        vectorizer = dg.retrieval.BagOfSymbols()
        vectorizer._patterns = self._index._codebook.patterns
        graphs = [vectorizer._prepared(self._index.graph(entry), directed=False) for entry in self._index.documents]
        return vectorizer._count_symbols(graphs)

    def assembly_counts(self) -> np.ndarray:
        assemblies = self._index.assemblies()
        return self._counts([[found.path for found in assembly.occurrences] for assembly in assemblies])

    def legend_counts(self, legend: Sequence[tuple[str, Path]], circuits: dg.Index) -> np.ndarray:
        items = circuits.count(legend)
        return self._counts([[item.path for item in items if item.symbol == name] for name in dict(legend)])

    def ranked_legend_counts(self, legend: Sequence[tuple[str, Path]], circuits: dg.Index) -> np.ndarray:
        """Count the places that are only similar to a crop too. Each goes to the crop that it is most like."""
        rankings = circuits.spot_each([crop for _, crop in legend], top=_RANKED_PLACES)
        places = [(spot, name) for (name, _), spots in zip(legend, rankings, strict=True) for spot in spots]
        taken: dict[Path, list[Box]] = defaultdict(list)
        paths_by_name: dict[str, list[Path]] = defaultdict(list)
        for spot, name in sorted(places, key=lambda place: -place[0].score):
            overlap = overlaps(as_rows([spot.box]), as_rows(taken[spot.path])).max(initial=0)
            if spot.score > _MIN_RANKED_SCORE and overlap < _SAME_PLACE:
                taken[spot.path].append(spot.box)
                paths_by_name[name].append(spot.path)
        return self._counts(list(paths_by_name.values()))

    def best_with(self, counts: np.ndarray) -> Terms:
        """Add terms to the default ones, with the weights that give the best content."""
        default = self.default_terms()
        variants = [default.with_added(counts, weight, share) for weight in _ADDED_WEIGHTS for share in _ADDED_SHARES]
        return max(variants, key=lambda terms: self._score_drawings(terms.similarities(self._n_drawings))["content"])

    def score(self, terms: Terms) -> dict[str, float]:
        similarities = terms.similarities(self._n_drawings)
        return {**self._score_drawings(similarities), "part": self._score_pieces(similarities)}

    def _score_drawings(self, similarities: np.ndarray) -> dict[str, float]:
        return self._judge.score_drawings(
            lambda query: self._ranking(similarities[self._row_of[query]]), self._judge.files
        )

    def _score_pieces(self, similarities: np.ndarray) -> float:
        index = self._index

        def rank(piece: Path) -> list[Path]:
            drawing = index._read_query(piece, 1)
            labels = index._codebook.vocabulary.label(drawing.shapes)
            scores = np.pad(similarities[self._row_of[piece]], (0, len(self._paths) - self._n_drawings))
            return self._ranking(index._page_searcher.rerank(drawing, labels, scores)[0])

        return self._judge.score_pieces(rank)

    def _ranking(self, scores: np.ndarray) -> list[Path]:
        return [self._paths[row] for row in np.argsort(-scores, kind="stable")]

    def _counts(self, paths_by_term: Sequence[Sequence[Path]]) -> np.ndarray:
        counts = np.zeros((len(self._paths), len(paths_by_term)), np.float32)
        for term, paths in enumerate(paths_by_term):
            for path in paths:
                counts[self._row_of[path], term] += 1
        return counts


def _index(files: Sequence[Path], path: Path) -> dg.Index:
    return dg.Index.build(files, path, language=None)  # no tags are needed, and so no OCR


def main() -> None:
    data = data_folder(__doc__)
    judge = Judge(data)
    crops = [crop for crop in read_truth(data)["symbol_queries"] if crop["category"] == "circuits"]
    legend = [(crop["label"], data / crop["file"]) for crop in crops]
    circuit_files = [file for file in judge.files if file.parent.name == "circuits"]
    circuit_files += [piece for piece, source in judge.source_of.items() if source.parent.name == "circuits"]

    warnings.simplefilter("ignore")  # most drawings have no wires
    with tempfile.TemporaryDirectory() as folder, _index(judge.files, Path(folder, "all")) as index:
        index.add(list(judge.source_of))
        ablation = Ablation(index, judge)
        default = ablation.default_terms()
        shapes_and_lettering = replace(default, families=Families.none()).without("symbol", "letter")
        with_families = replace(shapes_and_lettering, families=ablation.families_without_symbols())
        report("shapes", **ablation.score(shapes_and_lettering.without("lettering")))
        report("and lettering", **ablation.score(shapes_and_lettering))
        report("and families of shapes", **ablation.score(with_families))
        report("and discovered symbols, which is the default", **ablation.score(default))

        report("default and mined patterns", **ablation.score(ablation.best_with(ablation.pattern_counts())))
        report("default and assemblies", **ablation.score(ablation.best_with(ablation.assembly_counts())))
        with _index(circuit_files, Path(folder, "circuits")) as circuits:
            legend_counts = ablation.legend_counts(legend, circuits)
            report("default and legend symbols, counted", **ablation.score(ablation.best_with(legend_counts)))
            legend_counts = ablation.ranked_legend_counts(legend, circuits)
            report("default and legend symbols, ranked", **ablation.score(ablation.best_with(legend_counts)))


if __name__ == "__main__":
    main()
