"""How well each reviewer knows each paper's subject."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from docgraph.core.errors import DocgraphError
from docgraph.core.runs import offsets_of
from docgraph.retrieval.encoder import ENCODER_SHARE, load_encoder
from docgraph.retrieval.lsi import LSI
from docgraph.retrieval.weights import log_weighted, unit_rows
from docgraph.retrieval.words import Words, as_matrix
from docgraph.reviewing.people import Paper, Reviewer

_EXACT_SHARE = 0.7  # more than in search: whole texts share enough words to be compared by them
_SAMPLE = 20_000


class Affinity:
    """`scores` has a row a paper and a column a reviewer, from 0 to 1.

    A score is the paper's mean likeness to the reviewer's texts, less its likeness to the average text, so that
    a paper in common words does not seem to suit everyone.
    """

    def __init__(
        self, papers: Sequence[Paper], reviewers: Sequence[Reviewer], stemmer: str, encoder: str | None
    ) -> None:
        self._texts = [paper.text for paper in papers] + [text for person in reviewers for text in person.texts]
        words, spellings, count = Words(stemmer), dict[str, str](), len(papers)
        bags = [words.bag(text, spellings) for text in self._texts]
        if not spellings:
            raise DocgraphError("the submissions and the profiles hold no words")
        counts, self._spellings = (
            as_matrix(bags, {stem: n for n, stem in enumerate(spellings)}, len(spellings)),
            list(spellings.values()),
        )
        lsi = LSI().fit(counts[:: len(bags) // _SAMPLE + 1])
        self._exact, self._latent = unit_rows(log_weighted(counts, lsi.weights_)), lsi.transform(counts)

        sizes = np.array([len(person.texts) for person in reviewers])
        self._starts = count + offsets_of(sizes)
        shares = np.repeat(1 / np.maximum(sizes, 1), sizes).astype(np.float32)
        means = sparse.csr_array((shares, np.arange(count, len(bags)), self._starts - count), (len(sizes), len(bags)))
        self._profiles = means @ self._exact

        def likeness(vectors: sparse.csr_array | np.ndarray) -> np.ndarray:
            products = vectors[:count] @ (means @ vectors).T
            products = products.toarray() if sparse.issparse(products) else products
            return products - (vectors[:count] @ np.asarray(vectors.mean(0), np.float32))[:, None]

        scores = _EXACT_SHARE * likeness(self._exact) + (1 - _EXACT_SHARE) * likeness(self._latent)
        if encoder:
            encoded = likeness(load_encoder(encoder)(self._texts))
            scores = (1 - ENCODER_SHARE) * scores / (scores.std() or 1) + ENCODER_SHARE * encoded / (encoded.std() or 1)
        self.scores = (scores - scores.min()) / (np.ptp(scores) or 1)

    def reason(self, paper: int, reviewer: int) -> str:
        shared = sparse.csr_array(self._exact[[paper]] * self._profiles[[reviewer]])
        if not shared.nnz:
            return "no word in common"
        words = ", ".join(self._spellings[term] for term in shared.indices[np.argsort(-shared.data, kind="stable")[:5]])
        own = slice(*self._starts[reviewer : reviewer + 2])
        nearest = " ".join(self._texts[own][int((self._latent[own] @ self._latent[paper]).argmax())][:400].split())
        return f"shares {words}; nearest to “{nearest[:70]}{'…' * (len(nearest) > 70)}”"
