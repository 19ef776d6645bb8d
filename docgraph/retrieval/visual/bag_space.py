"""The bags of an index's pages, and their similarity to any other bag."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from docgraph.retrieval.storage.blobs import pack, unpack
from docgraph.retrieval.storage.pages import read_bags, read_box_scale, read_occurrences, read_shapes
from docgraph.retrieval.storage.postings import Postings, in_blocks
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.visual.codebook import Codebook
from docgraph.retrieval.visual.families import Families, PageShapes, fit_families
from docgraph.retrieval.visual.similarity import FORMAT_1_MANIFOLD, MANIFOLD, EntropyCosine, ManifoldSimilarity

# The stored names of two spaces of postings.
_COUNTS = "bag"
_STATISTICS = "notes"
BAG_SPACES = (_COUNTS, _STATISTICS)

# The statistics of a page, in their stored order.
_SHAPE_COVERAGE = slice(0, 1)  # the share of all shape classes that the page has
_COSINE_STATISTICS = slice(1, 2)
_MANIFOLD_STATISTICS = slice(2, None)  # in the default method only


@dataclass(frozen=True)
class BagSpaceSettings:
    sample_size: int = 1000  # bags that the measures are fitted on; the diffusion's cost grows with its cube
    variance_floor: float = 0.01  # so that a page with almost no shapes, or almost all, gets no extreme score


SETTINGS = BagSpaceSettings()


class BagSpace:
    """Scores have a column for each id that the index has given out, so a removed page scores 0."""

    def __init__(self, store: Store, codebook: Codebook) -> None:
        self._store = store
        self.codebook = codebook

    def bags(self, documents: Sequence[int]) -> sparse.csr_array:
        return read_bags(self._store, documents, "bag", self.codebook.n_terms)

    def fit(self, documents: Sequence[int]) -> None:
        """Store the sample of bags that the measures are fitted on, and the families of shapes in its pages."""
        chosen = sorted(np.random.default_rng(0).permutation(documents)[: SETTINGS.sample_size].tolist())
        sample = self.bags(chosen)
        arrays = {"counts": sample.data, "terms": sample.indices, "offsets": sample.indptr}
        self._store.insert("models", [("sample", pack(arrays))])
        if self._uses_manifold:
            families = fit_families(self.page_shapes(chosen), self.codebook.n_shapes)
            self._store.insert("models", [("families", pack({"family": families.family, "weights": families.weights}))])

    def page_shapes(self, documents: Iterable[int]) -> Iterator[PageShapes]:
        """Read what families are learned from. Letters and junction dots are no content, so they are left out."""
        clutter = self.codebook.lexicon.clutter()
        for document in documents:
            shapes, labels = read_shapes(self._store, document)
            occurrences = read_occurrences(self._store, document)
            boxes = occurrences["box"][~np.isin(occurrences["symbol"], clutter)]
            yield PageShapes(shapes, labels[:, 0], boxes * read_box_scale(self._store, document))

    def add_postings(self, documents: Iterable[int]) -> None:
        """Make stored pages searchable."""
        for block in in_blocks(documents):
            bags = self.bags(block)
            statistics = [self._shape_coverage(bags), self._cosine.statistics(bags)]
            if self._uses_manifold:
                statistics.append(self._manifold.statistics(bags))
            Postings(self._store, _COUNTS).add(block, bags)
            Postings(self._store, _STATISTICS).add(block, sparse.hstack(statistics))

    def cosine(self, bags: sparse.csr_array) -> np.ndarray:
        """Compare each bag, a row, with each id, a column, by the paper's measure."""
        return self._cosine.compare(bags, self._read_postings, self._statistics[_COSINE_STATISTICS])

    def similarity(self, bags: sparse.csr_array) -> np.ndarray:
        """Compare each bag, a row, with each id, a column, by the measure of the index's method."""
        if not self._uses_manifold:
            return self.cosine(bags)
        return self._manifold.compare(bags, self._read_postings, self._statistics[_MANIFOLD_STATISTICS])

    def shape_evidence(self, labels: np.ndarray) -> np.ndarray:
        """Score each id by how many more of these shapes it has than chance would give it. Rare ones count most."""
        shapes = np.unique(labels[labels >= 0])
        counts = self._read_postings(shapes) + self._read_postings(shapes + self.codebook.n_shapes)
        has_shape = (counts >= 1).astype(np.float32)
        inverse_frequency = np.log((self._store.setting("documents") + 1) / (has_shape.sum(axis=1) + 0.5))
        chance = self._statistics[_SHAPE_COVERAGE].toarray()[0]
        excess = inverse_frequency @ has_shape - chance * inverse_frequency.sum()
        return excess / np.sqrt(chance * (1 - chance) + SETTINGS.variance_floor)

    @cached_property
    def families(self) -> Families:
        """Only the default method has any, and not where it was fitted in format 1."""
        blob = self._store.model("families")
        with self._store.reporting_errors():
            return Families.none() if blob is None else Families(**unpack(blob))

    def _shape_coverage(self, bags: sparse.csr_array) -> sparse.csr_array:
        n_shapes = self.codebook.n_shapes
        counts = bags[:, :n_shapes] + bags[:, n_shapes : 2 * n_shapes]  # as graphics or as lettering
        return sparse.csr_array((counts >= 1).sum(axis=1)[:, None] / max(n_shapes, 1))

    @property
    def _uses_manifold(self) -> bool:
        return self.codebook.method == "default"

    @cached_property
    def _sample(self) -> sparse.csr_array:
        with self._store.reporting_errors():
            arrays = unpack(self._store.model("sample") or b"")
        shape = (len(arrays["offsets"]) - 1, self.codebook.n_terms)
        return sparse.csr_array((arrays["counts"], arrays["terms"], arrays["offsets"]), shape=shape)

    @cached_property
    def _cosine(self) -> EntropyCosine:
        return EntropyCosine(self._sample)

    @cached_property
    def _manifold(self) -> ManifoldSimilarity:
        settings = MANIFOLD if self._store.model("families") else FORMAT_1_MANIFOLD
        return ManifoldSimilarity(self._sample, self.codebook.term_kinds(), self.families, settings)

    @cached_property
    def _n_ids(self) -> int:
        return self._store.setting("next_id")

    @cached_property
    def _statistics(self) -> sparse.csr_array:
        """A row for each statistic, and a column for each id."""
        count = _COSINE_STATISTICS.stop
        if self._uses_manifold:
            count += self._manifold.n_statistics
        return Postings(self._store, _STATISTICS).read(np.arange(count), self._n_ids)

    def _read_postings(self, terms: np.ndarray) -> sparse.csr_array:
        return Postings(self._store, _COUNTS).read(terms, self._n_ids)
