"""The bags of an index's pages, and how alike they are to others."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from docgraph.retrieval.blobs import pack, unpack
from docgraph.retrieval.model import Model
from docgraph.retrieval.postings import Postings, in_blocks
from docgraph.retrieval.records import read_bags
from docgraph.retrieval.similarity import Cosine, Likeness
from docgraph.retrieval.store import Store

BAG_SPACES = ("bag", "notes")
_SAMPLE = 1000  # bags that the measures are fitted on


class BagSpace:
    """A page's notes are the share of all shapes that it has, then `Cosine`'s, then `Likeness`'s."""

    def __init__(self, store: Store, model: Model) -> None:
        self._store, self.model = store, model

    def bags(self, documents: Sequence[int]) -> sparse.csr_array:
        return read_bags(self._store, documents, "bag", self.model.n_terms)

    def fit(self, documents: Sequence[int]) -> None:
        sample = self.bags(sorted(np.random.default_rng(0).permutation(documents)[:_SAMPLE].tolist()))
        self._store.insert(
            "models", [("sample", pack({"counts": sample.data, "terms": sample.indices, "offsets": sample.indptr}))]
        )

    def post(self, documents: Iterable[int]) -> None:
        for block in in_blocks(documents):
            bags, count = self.bags(block), len(self.model.vocabulary)
            held = ((bags[:, :count] + bags[:, count : 2 * count]) >= 1).sum(1)[:, None] / max(count, 1)
            notes = [
                sparse.csr_array(held),
                self._cosine.notes(bags),
                *([self._likeness.notes(bags)] if self._is_default else []),
            ]
            for space, matrix in zip(BAG_SPACES, (bags, sparse.hstack(notes))):
                Postings(self._store, space).add(block, matrix)

    def cosine(self, bags: sparse.csr_array) -> np.ndarray:
        """A row for each bag given, and a column for each id."""
        return self._cosine(bags, self._columns, self._notes[1:2])

    def likeness(self, bags: sparse.csr_array) -> np.ndarray:
        """The same by the measure of the index's method."""
        return self._likeness(bags, self._columns, self._notes[2:]) if self._is_default else self.cosine(bags)

    def surprise(self, shapes: np.ndarray) -> np.ndarray:
        """For each id, how many more of these shapes it has than chance would give it. Rare ones count most."""
        asked = np.unique(shapes[shapes >= 0])
        holders = ((self._columns(asked) + self._columns(asked + len(self.model.vocabulary))) >= 1).astype(np.float32)
        rarity = np.log((self._store.setting("documents") + 1) / (holders.sum(1) + 0.5))
        expected = self._notes[:1].toarray()[0]
        return (rarity @ holders - expected * rarity.sum()) / np.sqrt(expected * (1 - expected) + 0.01)

    @property
    def _is_default(self) -> bool:
        return self.model.method == "default"

    @cached_property
    def _sample(self) -> sparse.csr_array:
        with self._store.guarded():
            counts, terms, offsets = unpack(self._store.model("sample") or b"").values()
        return sparse.csr_array((counts, terms, offsets), (len(offsets) - 1, self.model.n_terms))

    @cached_property
    def _cosine(self) -> Cosine:
        return Cosine(self._sample)

    @cached_property
    def _likeness(self) -> Likeness:
        return Likeness(self._sample, self.model.blocks())

    @cached_property
    def _size(self) -> int:
        return self._store.setting("next_id")

    @cached_property
    def _notes(self) -> sparse.csr_array:
        count = 2 + (self._likeness.n_notes if self._is_default else 0)
        return Postings(self._store, "notes").read(np.arange(count), self._size)

    def _columns(self, terms: np.ndarray) -> sparse.csr_array:
        return Postings(self._store, "bag").read(terms, self._size)
