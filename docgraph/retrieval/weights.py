"""Log-entropy weights for any bag of terms."""

import numpy as np
from scipy import sparse

_FLOOR = 1e-3  # so that like documents, whose terms are all spread evenly, still have weights


def entropy_weights(bags: sparse.csr_array, documents: int | None = None) -> np.ndarray:
    """1 + sum(p log p) / log n, where p is a term's share in each of n documents (Dumais).

    `documents` is n, where there are more than `bags` has.

    >>> entropy_weights(sparse.csr_array([[1, 2], [1, 0]])).tolist()
    [0.001, 1.0]
    """
    counts = sparse.csr_array(bags, dtype=float, copy=True)
    counts.eliminate_zeros()
    shares = counts.data / counts.sum(0)[counts.indices]
    entropy = -np.bincount(counts.indices, shares * np.log(shares), counts.shape[1])
    return np.maximum(1 - entropy / np.log(max(documents or counts.shape[0], 2)), _FLOOR)


def log_weighted(counts: sparse.csr_array, weights: np.ndarray) -> sparse.csr_array:
    weighted = sparse.csr_array(counts, dtype=np.float32, copy=True)
    weighted.data = np.log1p(weighted.data) * weights[weighted.indices].astype(np.float32)
    return weighted


def row_lengths(matrix: sparse.csr_array | np.ndarray) -> np.ndarray:
    return np.maximum(np.sqrt((matrix * matrix).sum(1)), 1e-12)


def unit_rows(matrix: sparse.csr_array | np.ndarray) -> sparse.csr_array:
    """Dense rows stay dense."""
    return sparse.diags_array((1 / row_lengths(matrix)).astype(matrix.dtype)) @ matrix


def latent_rows(weighted: sparse.csr_array, vectors: np.ndarray) -> np.ndarray:
    """Unit rows in the space in which each term has one of `vectors`.

    Later dimensions count for less, so that the choice of rank matters little.
    """
    return unit_rows(weighted @ vectors * np.sqrt(np.linspace(1, 0, vectors.shape[1], False, dtype=np.float32)))
