"""Log-entropy weights for any bag of terms."""

from typing import Any

import numpy as np
from scipy import sparse


class LogEntropy:
    """Weighs a count f as log(1 + f) * (1 + sum(p log p) / log n), where p is a term's share in each of n documents.

    A term in one document has weight 1, and one spread evenly over all has 0 (Dumais).

    Examples
    --------
    >>> LogEntropy().fit(sparse.csr_array([[1, 2], [1, 0]])).weights_.round(6).tolist()
    [0.0, 1.0]
    """

    def fit(self, X: sparse.csr_array, y: Any = None) -> "LogEntropy":
        counts = sparse.csr_array(X, dtype=float)
        counts.eliminate_zeros()
        shares = counts.data / counts.sum(0)[counts.indices]
        entropy = -np.bincount(counts.indices, shares * np.log(shares), counts.shape[1])
        self.weights_ = np.maximum(1 - entropy / np.log(max(counts.shape[0], 2)), 0)
        return self

    def transform(self, X: sparse.csr_array) -> sparse.csr_array:
        return log_weighted(X, self.weights_)


def log_weighted(counts: sparse.csr_array, weights: np.ndarray) -> sparse.csr_array:
    weighted = sparse.csr_array(counts, dtype=np.float32, copy=True)
    weighted.data = np.log1p(weighted.data) * weights[weighted.indices].astype(np.float32)
    return weighted


def unit_rows(matrix: sparse.csr_array) -> sparse.csr_array:
    lengths = np.sqrt(matrix.multiply(matrix).sum(1))
    return sparse.csr_array(sparse.diags_array((1 / np.maximum(lengths, 1e-12)).astype(matrix.dtype)) @ matrix)
