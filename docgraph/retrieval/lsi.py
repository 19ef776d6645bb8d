"""Latent semantic indexing, for any bag."""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.extmath import randomized_svd
from sklearn.utils.validation import check_array, check_is_fitted, check_non_negative

from docgraph.core.errors import UsageError
from docgraph.retrieval.weights import entropy_weights, latent_rows, log_weighted, unit_rows

_HIGHEST_RANK = 300


class LSI(TransformerMixin, BaseEstimator):
    """Log-entropy weights and a truncated SVD. Rows of counts go in, and rows of length 1 come out.

    `transform` folds new rows in. `partial_fit` updates the SVD by them (Zha and Simon), and takes new terms as
    further columns.

    Parameters
    ----------
    rank
        By default, twice the square root of the number of documents, and at most 300.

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
        self.rank, self.random_state = rank, random_state

    def fit(self, X: Any, y: Any = None) -> "LSI":
        self.__dict__.pop("weights_", None)
        return self.partial_fit(X)

    def partial_fit(self, X: Any, y: Any = None) -> "LSI":
        if self.rank is not None and self.rank < 1:
            raise UsageError(f"the rank must be at least 1, not {self.rank}")
        if not hasattr(self, "weights_"):
            self.weights_, self.singular_values_, self.components_ = np.zeros(0), np.zeros(0), np.zeros((0, 0))
            self.n_documents_ = 0
        counts, known = self._counts(X), len(self.weights_)
        self.n_documents_ += counts.shape[0]
        self.weights_ = np.append(self.weights_, entropy_weights(counts[:, known:], self.n_documents_))
        # The old documents' SVD stands in for them.
        old = sparse.csr_array(self.singular_values_[:, None] * self.components_, dtype=np.float32)
        old.resize(old.shape[0], counts.shape[1])
        rows = sparse.vstack([old, unit_rows(log_weighted(counts, self.weights_))], "csr")
        rank = min(self.rank or min(round(2 * self.n_documents_**0.5), _HIGHEST_RANK), *rows.shape)
        _, values, components = randomized_svd(
            rows, rank, n_oversamples=10 + rank // 2, n_iter=7, random_state=self.random_state
        )
        self.singular_values_, self.components_ = values, components * (values > 1e-4)[:, None]
        self.n_features_in_ = counts.shape[1]
        return self

    def transform(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        return latent_rows(log_weighted(self._counts(X)[:, : len(self.weights_)], self.weights_), self.components_.T)

    def _counts(self, X: Any) -> sparse.csr_array:
        counts = sparse.csr_array(check_array(X, accept_sparse="csr", dtype=np.float32))
        check_non_negative(counts, "LSI")
        if counts.shape[1] < len(self.weights_):
            raise UsageError(f"the rows have {counts.shape[1]} terms, and {len(self.weights_)} were fitted")
        return counts
