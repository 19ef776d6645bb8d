"""The texts of an index as vectors: exact terms, latent ones, and an encoder's."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from docgraph.retrieval.blobs import pack_bag
from docgraph.retrieval.encoder import load_encoder
from docgraph.retrieval.postings import Postings, in_blocks
from docgraph.retrieval.records import read_bags
from docgraph.retrieval.store import Store
from docgraph.retrieval.weights import latent_rows, log_weighted, unit_rows
from docgraph.retrieval.words import Words, as_matrix

if TYPE_CHECKING:
    from docgraph.retrieval.lsi import LSI

TEXT_SPACES = ("words", "latent", "encoded")
_SAMPLE = 20_000  # texts that the SVD is fitted on
_SAMPLED_COUNTS = 8_000_000  # or fewer, where they are long
_LATENT_TERMS = 50_000  # the commonest; the rest are matched exactly


class TextSpace:
    def __init__(self, store: Store) -> None:
        self._store = store

    @cached_property
    def words(self) -> Words:
        return Words(self._store.setting("stemmer"), self._store.setting("stop_words"))

    @property
    def n_terms(self) -> int:
        return self._store.rows("SELECT COALESCE(MAX(id) + 1, 0) FROM terms")[0][0]

    @property
    def rank(self) -> int:
        return len(self._store.setting("singular_values") or ())

    def ids(self) -> list[int]:
        return [document for (document,) in self._store.rows("SELECT document FROM texts ORDER BY document")]

    def text(self, document: int) -> tuple[dict[str, str], str]:
        """The fields, and the text with a form feed between pages."""
        fields, text = self._store.rows("SELECT fields, text FROM texts WHERE document = ?", int(document))[0]
        return json.loads(fields), text

    def columns(self, stems: Iterable[str]) -> dict[str, int]:
        return dict(self._store.among("SELECT stem, id FROM terms WHERE stem IN LIST", stems))

    def spelled(self, terms: Sequence[int]) -> list[str]:
        words = dict(self._store.among("SELECT id, word FROM terms WHERE id IN LIST", terms))
        return [words[term] for term in terms]

    def counts(self, documents: Sequence[int]) -> sparse.csr_array:
        return read_bags(self._store, documents, "words", self.n_terms)

    def counted(self, bags: Sequence[Counter[str]]) -> sparse.csr_array:
        return as_matrix(bags, self.columns(set().union(*bags)), self.n_terms)

    def encoded(self, texts: Sequence[str]) -> np.ndarray | None:
        return load_encoder(name)(texts) if (name := self._store.setting("encoder")) else None

    def terms(self, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weights and vectors of rising terms. One that the SVD has not seen has weight 1 and no vector."""
        weights, vectors = np.ones(len(terms)), np.zeros((len(terms), self.rank), np.float32)
        query = "SELECT id, weight, vector FROM terms WHERE vector IS NOT NULL AND id IN LIST"
        if rows := self._store.among(query, terms.tolist()):
            ids, own, blobs = zip(*rows)
            weights[places := np.searchsorted(terms, ids)] = own
            vectors[places] = np.frombuffer(b"".join(blobs), "<f4").reshape(len(rows), -1)
        return weights, vectors

    def vectors(self, counts: sparse.csr_array) -> tuple[sparse.csr_array, np.ndarray]:
        """Unit rows of log-entropy weights, and the same in the latent space."""
        weights, vectors = self.terms(terms := np.unique(counts.indices))
        spread = np.ones(counts.shape[1])
        spread[terms] = weights
        exact = unit_rows(log_weighted(counts, spread))
        return exact, latent_rows(exact[:, terms], vectors)

    def insert(self, document: int, fields: Mapping[str, str], text: str) -> None:
        bag = self.words.bag(text, spellings := dict[str, str]())
        columns = self.columns(bag)
        new = {stem: number for number, stem in enumerate((stem for stem in bag if stem not in columns), self.n_terms)}
        self._store.insert("terms", [(number, stem, spellings[stem], None, None) for stem, number in new.items()])
        self._store.insert("texts", [(document, json.dumps(fields), text)])
        counts = as_matrix([bag], columns | new, self.n_terms)
        self._store.insert("parts", [(document, "words", pack_bag(counts.indices, counts.data))])

    def fit(self, seed: int) -> None:
        from docgraph.retrieval.lsi import LSI

        shuffled = np.random.default_rng(seed).permutation(self.ids()).tolist()
        usual = self.counts(shuffled[:200]).nnz / max(len(shuffled[:200]), 1)
        counts = self.counts(sorted(shuffled[: min(_SAMPLE, int(_SAMPLED_COUNTS / (usual + 1)))]))
        self._update(LSI(random_state=seed), np.zeros(0, int), counts)

    def update(self, documents: Sequence[int]) -> None:
        """SVD-updating. The space turns, so every text must be posted again."""
        from docgraph.retrieval.lsi import LSI

        known = np.array(self._store.rows("SELECT id FROM terms WHERE vector IS NOT NULL ORDER BY id"), int).ravel()
        lsi, (weights, vectors) = LSI(), self.terms(known)
        lsi.weights_, lsi.components_, lsi.n_documents_ = weights, vectors.T, self._store.setting("latent_texts") or 0
        lsi.singular_values_ = np.array(self._store.setting("singular_values") or ())
        self._update(lsi, known, self.counts(documents))

    def _update(self, lsi: "LSI", known: np.ndarray, counts: sparse.csr_array) -> None:
        if not counts.nnz:
            return
        holders = np.bincount(counts.indices, minlength=counts.shape[1])
        holders[known] = 0
        room = min(np.count_nonzero(holders), _LATENT_TERMS - len(known))
        terms = np.append(known, np.argsort(-holders, kind="stable")[:room])
        lsi.partial_fit(counts[:, terms])
        rows = zip(lsi.weights_.tolist(), (row.astype("<f4").tobytes() for row in lsi.components_.T), terms.tolist())
        self._store.each("UPDATE terms SET weight = ?, vector = ? WHERE id = ?", rows)
        self._store.save_settings(singular_values=lsi.singular_values_.tolist(), latent_texts=lsi.n_documents_)

    def post(self, documents: Iterable[int], *, encode: bool = True) -> None:
        for block in in_blocks(documents):
            encoded = self.encoded([self.text(document)[1] for document in block]) if encode else None
            for space, matrix in zip(TEXT_SPACES, (*self.vectors(self.counts(block)), encoded)):
                if matrix is not None:
                    Postings(self._store, space).add(block, matrix)

    def repost(self, added: Sequence[int]) -> None:
        for space in TEXT_SPACES[:2]:
            Postings(self._store, space).clear()
        self.post(set(self.ids()) - set(added), encode=False)
        self.post(added)
