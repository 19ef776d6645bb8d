"""The texts of an index as vectors: of exact terms, of latent dimensions, and from a sentence encoder."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from docgraph.retrieval.storage.blobs import pack_bag
from docgraph.retrieval.storage.pages import read_bags
from docgraph.retrieval.storage.postings import Postings, in_blocks
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.text.encoder import load_encoder
from docgraph.retrieval.text.stemming import Stemmer, count_matrix
from docgraph.retrieval.weights import latent_rows, log_weighted, unit_rows

if TYPE_CHECKING:
    from docgraph.retrieval.lsi import LSI

# The stored names of three spaces of postings.
EXACT = "words"
LATENT = "latent"
ENCODED = "encoded"
TEXT_SPACES = (EXACT, LATENT, ENCODED)


@dataclass(frozen=True)
class LatentSettings:
    """Caps on the SVD's input. Higher ones learn rarer words, and cost memory and time."""

    max_texts: int = 20_000
    max_counts: int = 8_000_000  # nonzero counts in all, so that long texts are fewer
    pilot_texts: int = 200  # from which the usual number of terms in a text is estimated
    max_terms: int = 50_000  # the commonest; the others are only matched exactly


SETTINGS = LatentSettings()


class StoredText(NamedTuple):
    """A document's fields, and its text with a form feed between pages."""

    fields: dict[str, str]
    text: str


class TextVectors(NamedTuple):
    """Rows of length 1: log-entropy weights of the terms, and the same in the latent space."""

    exact: sparse.csr_array
    latent: np.ndarray


class TextSpace:
    """A document's text is stored under the id of its first page."""

    def __init__(self, store: Store) -> None:
        self._store = store

    @cached_property
    def stemmer(self) -> Stemmer:
        return Stemmer(self._store.setting("stemmer"), self._store.setting("stop_words"))

    @property
    def n_terms(self) -> int:
        return self._store.value("SELECT COALESCE(MAX(id) + 1, 0) FROM terms")

    @property
    def rank(self) -> int:
        """The number of latent dimensions, which is 0 until some text has had a word."""
        return len(self._store.setting("singular_values") or ())

    def read(self, document: int) -> StoredText:
        fields, text = self._store.rows("SELECT fields, text FROM texts WHERE document = ?", int(document))[0]
        return StoredText(json.loads(fields), text)

    def spellings(self, terms: Sequence[int]) -> list[str]:
        """Return a whole word for each term."""
        words = dict(self._store.rows_in("SELECT id, word FROM terms WHERE id IN LIST", terms))
        return [words[term] for term in terms]

    def counts(self, documents: Sequence[int]) -> sparse.csr_array:
        return read_bags(self._store, documents, "words", self.n_terms)

    def count_query(self, text: str) -> sparse.csr_array:
        """Count the terms of a text that is not indexed, as one row. Unknown words are left out."""
        bag = self.stemmer.bag(text)
        return count_matrix([bag], self._term_ids(bag), self.n_terms)

    def vectors(self, counts: sparse.csr_array) -> TextVectors:
        terms = np.unique(counts.indices)
        term_weights, term_vectors = self._read_terms(terms)
        weights = np.ones(counts.shape[1])
        weights[terms] = term_weights
        exact = unit_rows(log_weighted(counts, weights))
        return TextVectors(exact, latent_rows(exact[:, terms], term_vectors))

    def encode(self, texts: Sequence[str]) -> np.ndarray | None:
        """Return the sentence encoder's vectors, or None where the index has no encoder."""
        model = self._store.setting("encoder")
        return load_encoder(model).encode(texts) if model else None

    def insert(self, document: int, fields: Mapping[str, str], text: str) -> None:
        """Store a text, its counts and its new terms. `add_postings` then makes it searchable."""
        spellings: dict[str, str] = {}
        bag = self.stemmer.bag(text, spellings)
        known_ids = self._term_ids(bag)
        new_stems = [stem for stem in bag if stem not in known_ids]
        new_ids = {stem: term for term, stem in enumerate(new_stems, start=self.n_terms)}
        self._store.insert("terms", [(term, stem, spellings[stem], None, None) for stem, term in new_ids.items()])
        self._store.insert("texts", [(document, json.dumps(fields), text)])
        counts = count_matrix([bag], known_ids | new_ids, self.n_terms)
        self._store.insert("parts", [(document, "words", pack_bag(counts.indices, counts.data))])

    def fit(self, seed: int) -> None:
        """Learn the latent space from a sample of the stored texts."""
        from docgraph.retrieval.lsi import LSI

        shuffled = np.random.default_rng(seed).permutation(self._ids()).tolist()
        pilot = shuffled[: SETTINGS.pilot_texts]
        terms_per_text = self.counts(pilot).nnz / max(len(pilot), 1)
        sample_size = min(SETTINGS.max_texts, int(SETTINGS.max_counts / (terms_per_text + 1)))
        counts = self.counts(sorted(shuffled[:sample_size]))
        self._fit_further(LSI(random_state=seed), np.zeros(0, int), counts)

    def update_svd(self, added: Sequence[int]) -> None:
        """Update the latent space with newly stored texts. The space turns, so every text gets new postings."""
        from docgraph.retrieval.lsi import LSI

        latent_terms = np.array(self._store.column("SELECT id FROM terms WHERE vector IS NOT NULL ORDER BY id"), int)
        weights, vectors = self._read_terms(latent_terms)
        lsi = LSI()
        lsi.weights_ = weights
        lsi.components_ = vectors.T
        lsi.singular_values_ = np.array(self._store.setting("singular_values") or ())
        lsi.n_documents_ = self._store.setting("latent_texts") or 0
        self._fit_further(lsi, latent_terms, self.counts(added))

        Postings(self._store, EXACT).clear()
        Postings(self._store, LATENT).clear()
        self.add_postings(set(self._ids()) - set(added), encode=False)  # the encoder's vectors have not changed
        self.add_postings(added)

    def add_postings(self, documents: Iterable[int], *, encode: bool = True) -> None:
        """Make stored texts searchable, by folding them into the latent space as it is."""
        for block in in_blocks(documents):
            vectors = self.vectors(self.counts(block))
            Postings(self._store, EXACT).add(block, vectors.exact)
            Postings(self._store, LATENT).add(block, vectors.latent)
            if encode:
                encoded = self.encode([self.read(document).text for document in block])
                if encoded is not None:
                    Postings(self._store, ENCODED).add(block, encoded)

    def _ids(self) -> list[int]:
        return self._store.column("SELECT document FROM texts ORDER BY document")

    def _term_ids(self, bag: Counter[str]) -> dict[str, int]:
        return dict(self._store.rows_in("SELECT stem, id FROM terms WHERE stem IN LIST", bag))

    def _read_terms(self, terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Read the weights and vectors of sorted terms. One that the SVD has not seen has weight 1 and no vector."""
        weights = np.ones(len(terms))
        vectors = np.zeros((len(terms), self.rank), np.float32)
        query = "SELECT id, weight, vector FROM terms WHERE vector IS NOT NULL AND id IN LIST"
        rows = self._store.rows_in(query, terms.tolist())
        if rows:
            ids, stored_weights, blobs = zip(*rows)
            positions = np.searchsorted(terms, ids)
            weights[positions] = stored_weights
            vectors[positions] = np.frombuffer(b"".join(blobs), "<f4").reshape(len(rows), -1)
        return weights, vectors

    def _fit_further(self, lsi: "LSI", latent_terms: np.ndarray, counts: sparse.csr_array) -> None:
        """Update `lsi`, whose columns are `latent_terms`, with `counts` and their commonest new terms; and store it."""
        if not counts.nnz:
            return
        frequencies = np.bincount(counts.indices, minlength=counts.shape[1])
        frequencies[latent_terms] = 0
        n_new_terms = min(np.count_nonzero(frequencies), SETTINGS.max_terms - len(latent_terms))
        terms = np.append(latent_terms, np.argsort(-frequencies, kind="stable")[:n_new_terms])
        lsi.partial_fit(counts[:, terms])

        blobs = (vector.astype("<f4").tobytes() for vector in lsi.components_.T)
        rows = zip(lsi.weights_.tolist(), blobs, terms.tolist())
        self._store.execute_many("UPDATE terms SET weight = ?, vector = ? WHERE id = ?", rows)
        self._store.save_settings(singular_values=lsi.singular_values_.tolist(), latent_texts=lsi.n_documents_)
