"""Latent semantic indexing, for any bag of terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.extmath import randomized_svd
from sklearn.utils.validation import check_array, check_is_fitted, check_non_negative

from docgraph.core.errors import UsageError
from docgraph.retrieval.weights import entropy_weights, latent_rows, log_weighted, unit_rows


@dataclass(frozen=True)
class SvdSettings:
    rank_factor: int = 2  # the default rank is this times the square root of the number of documents
    max_default_rank: int = 300  # dimensions; more keep finer distinctions, and cost time and disk
    oversamples: int = 10  # random directions beyond one and a half times the rank; more are more exact, and slower
    power_iterations: int = 7  # likewise
    min_singular_value: float = 1e-4  # a dimension below this is rounding noise, and is zeroed


SETTINGS = SvdSettings()


class LSI(TransformerMixin, BaseEstimator):
    """Latent semantic indexing: log-entropy weights, followed by a truncated SVD.

    Rows of counts go in, and rows of length 1 come out, so that their products are cosine similarities.

    Parameters
    ----------
    rank : int, optional
        The number of dimensions. By default it is twice the square root of the number of documents, and at most 300.
    random_state : int, default 0
        The seed of the randomised SVD.

    Attributes
    ----------
    weights_ : numpy.ndarray of shape (n_terms,)
        Each term's entropy weight.
    components_ : numpy.ndarray of shape (rank, n_terms)
        The right singular vectors.
    singular_values_ : numpy.ndarray of shape (rank,)
        The singular values, largest first.
    n_documents_ : int
        The number of documents that have been fitted.

    References
    ----------
    .. [1] S. T. Dumais, Behavior Research Methods, Instruments and Computers 23(2), 229-236, 1991, for the weights.

    Examples
    --------
    >>> bags = [[2, 1, 0, 0], [1, 2, 0, 0], [0, 0, 1, 2], [0, 0, 2, 1]]
    >>> first, second = LSI(rank=2).fit(bags).transform([[1, 0, 0, 0], [0, 1, 0, 0]])
    >>> round(float(first @ second), 3)  # they share no term, but their terms go together
    1.0
    """

    weights_: np.ndarray
    components_: np.ndarray
    singular_values_: np.ndarray
    n_documents_: int

    def __init__(self, rank: int | None = None, random_state: int = 0) -> None:
        self.rank = rank
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> LSI:
        """Learn the weights and the latent space, and forget any earlier fit.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_documents, n_terms)
            The counts of terms.
        y : None
            It is ignored.

        Returns
        -------
        LSI
            This transformer.
        """
        if hasattr(self, "weights_"):
            del self.weights_
        return self.partial_fit(X)

    def partial_fit(self, X: Any, y: Any = None) -> LSI:
        """Update the SVD with further documents, by the method of Zha and Simon.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_documents, n_terms)
            The counts of terms. Further columns are new terms; the known terms keep their weights.
        y : None
            It is ignored.

        Returns
        -------
        LSI
            This transformer.
        """
        if self.rank is not None and self.rank < 1:
            raise UsageError(f"the rank must be at least 1, not {self.rank}")
        if not hasattr(self, "weights_"):
            self._start_empty()
        counts = self._checked_counts(X)
        self.n_documents_ += counts.shape[0]
        new_terms = counts[:, len(self.weights_) :]
        self.weights_ = np.append(self.weights_, entropy_weights(new_terms, self.n_documents_))

        # The SVD of the earlier documents stands in for them.
        earlier_rows = sparse.csr_array(self.singular_values_[:, None] * self.components_, dtype=np.float32)
        earlier_rows.resize(earlier_rows.shape[0], counts.shape[1])
        new_rows = unit_rows(log_weighted(counts, self.weights_))
        self._decompose(sparse.vstack([earlier_rows, new_rows], "csr"))
        self.n_features_in_ = counts.shape[1]
        return self

    def transform(self, X: Any) -> np.ndarray:
        """Fold documents into the latent space, without changing it.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_documents, n_terms)
            The counts of terms. Columns beyond the fitted ones are ignored.

        Returns
        -------
        numpy.ndarray of shape (n_documents, rank)
            A row of length 1 for each document, or of zeros where it has no known term.
        """
        check_is_fitted(self)
        counts = self._checked_counts(X)[:, : len(self.weights_)]
        return latent_rows(log_weighted(counts, self.weights_), self.components_.T)

    def _start_empty(self) -> None:
        self.weights_ = np.zeros(0)
        self.singular_values_ = np.zeros(0)
        self.components_ = np.zeros((0, 0))
        self.n_documents_ = 0

    def _decompose(self, rows: sparse.csr_array) -> None:
        default_rank = min(round(SETTINGS.rank_factor * self.n_documents_**0.5), SETTINGS.max_default_rank)
        rank = min(self.rank or default_rank, *rows.shape)
        _, singular_values, components = randomized_svd(
            rows,
            rank,
            n_oversamples=SETTINGS.oversamples + rank // 2,
            n_iter=SETTINGS.power_iterations,
            random_state=self.random_state,
        )
        is_significant = singular_values > SETTINGS.min_singular_value
        self.singular_values_ = singular_values
        self.components_ = components * is_significant[:, None]

    def _checked_counts(self, X: Any) -> sparse.csr_array:
        counts = sparse.csr_array(check_array(X, accept_sparse="csr", dtype=np.float32))
        check_non_negative(counts, "LSI")
        if counts.shape[1] < len(self.weights_):
            raise UsageError(f"the rows have {counts.shape[1]} terms, and {len(self.weights_)} were fitted")
        return counts
