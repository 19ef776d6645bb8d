"""How well each reviewer knows each paper's subject."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from docgraph.core.errors import DocgraphError
from docgraph.core.runs import offsets_of
from docgraph.retrieval.lsi import LSI
from docgraph.retrieval.text.encoder import ENCODER, load_encoder
from docgraph.retrieval.text.stemming import Stemmer, count_matrix
from docgraph.retrieval.weights import log_weighted, unit_rows
from docgraph.reviewing.people import Paper, Reviewer


@dataclass(frozen=True)
class AffinitySettings:
    # The share of a score that comes from exact terms, and not from the latent space. It is higher than in search,
    # since whole texts share enough words to be compared by them.
    exact_share: float = 0.7
    sample_size: int = 20_000  # texts that the SVD is fitted on; more cost memory and time
    reason_words: int = 5  # shared words that a reason lists
    quote_length: int = 70  # characters that a reason quotes of the reviewer's nearest text
    quote_source_length: int = 400  # characters that the quote is cut from, before their spaces are tidied


SETTINGS = AffinitySettings()


class Affinity:
    """`scores` has a row for each paper and a column for each reviewer, from 0 to 1.

    A score is the paper's mean similarity to the reviewer's texts, less its similarity to the average text, so that
    a paper in common words does not seem to suit everyone.
    """

    def __init__(
        self, papers: Sequence[Paper], reviewers: Sequence[Reviewer], stemmer: str, encoder: str | None
    ) -> None:
        # Every matrix of vectors has a row for each of these texts: the papers, then each reviewer's in turn.
        self._texts = [paper.text for paper in papers] + [text for reviewer in reviewers for text in reviewer.texts]
        self._n_papers = len(papers)
        profile_sizes = np.array([len(reviewer.texts) for reviewer in reviewers])
        self._profile_starts = len(papers) + offsets_of(profile_sizes)
        self._profile_means = _averaging_matrix(profile_sizes, first_row=len(papers))

        counts, self._spellings = _count_terms(self._texts, Stemmer(stemmer))
        lsi = LSI().fit(counts[:: len(self._texts) // SETTINGS.sample_size + 1])
        self._exact = unit_rows(log_weighted(counts, lsi.weights_))
        self._latent = lsi.transform(counts)
        self._exact_profiles = self._profile_means @ self._exact
        self.scores = self._scores(encoder)

    def reason(self, paper: int, reviewer: int) -> str:
        """Explain a pair by the words that they share, and by the reviewer's text that is nearest to the paper."""
        shared = sparse.csr_array(self._exact[[paper]] * self._exact_profiles[[reviewer]])
        if not shared.nnz:
            return "no word in common"
        strongest = shared.indices[np.argsort(-shared.data, kind="stable")[: SETTINGS.reason_words]]
        words = ", ".join(self._spellings[term] for term in strongest)

        profile = slice(self._profile_starts[reviewer], self._profile_starts[reviewer + 1])
        nearest = int((self._latent[profile] @ self._latent[paper]).argmax())
        return f"shares {words}; nearest to “{_quote(self._texts[profile][nearest])}”"

    def _scores(self, encoder: str | None) -> np.ndarray:
        exact = self._similarities(self._exact)
        latent = self._similarities(self._latent)
        scores = SETTINGS.exact_share * exact + (1 - SETTINGS.exact_share) * latent
        if encoder:
            encoded = self._similarities(load_encoder(encoder).encode(self._texts))
            # Each is scaled to the same spread, so that the shares mean what they say.
            by_words = (1 - ENCODER.score_share) * scores / (scores.std() or 1)
            by_encoder = ENCODER.score_share * encoded / (encoded.std() or 1)
            scores = by_words + by_encoder
        return (scores - scores.min()) / (np.ptp(scores) or 1)

    def _similarities(self, vectors: sparse.csr_array | np.ndarray) -> np.ndarray:
        papers = vectors[: self._n_papers]
        to_profiles = papers @ (self._profile_means @ vectors).T
        if sparse.issparse(to_profiles):
            to_profiles = to_profiles.toarray()
        to_average_text = papers @ np.asarray(vectors.mean(axis=0), np.float32)
        return to_profiles - to_average_text[:, None]


def _count_terms(texts: Sequence[str], stemmer: Stemmer) -> tuple[sparse.csr_array, list[str]]:
    """Return a row of counts for each text, and a whole word for each column."""
    spellings: dict[str, str] = {}
    bags = [stemmer.bag(text, spellings) for text in texts]
    if not spellings:
        raise DocgraphError("the submissions and the profiles hold no words")
    term_ids = {stem: term for term, stem in enumerate(spellings)}
    return count_matrix(bags, term_ids, len(term_ids)), list(spellings.values())


def _averaging_matrix(sizes: np.ndarray, first_row: int) -> sparse.csr_array:
    """Make a matrix that averages consecutive runs of rows, of these `sizes`, from `first_row` on."""
    n_rows = first_row + int(sizes.sum())
    shares = np.repeat(1 / np.maximum(sizes, 1), sizes).astype(np.float32)
    return sparse.csr_array((shares, np.arange(first_row, n_rows), offsets_of(sizes)), shape=(len(sizes), n_rows))


def _quote(text: str) -> str:
    beginning = " ".join(text[: SETTINGS.quote_source_length].split())
    if len(beginning) > SETTINGS.quote_length:
        return beginning[: SETTINGS.quote_length] + "…"
    return beginning
