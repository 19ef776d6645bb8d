"""Log-entropy weights for any bag of terms (Dumais), as in section 4 of Barbu et al.

The weight of term i in document k is

    a_ik = log(1 + f_ik) * (1 + sum_j(p_ij * log(p_ij)) / log(N))

where f_ik counts the term in the document, p_ij = f_ij / n_i is document j's share of the term's n_i occurrences,
and N is the number of documents. `entropy_weights` gives the second factor, and `log_weighted` the product.
"""

import numpy as np
from scipy import sparse

MIN_WEIGHT = 1e-3  # so that near-identical documents, whose terms are all spread evenly, still have weights
_MIN_LENGTH = 1e-12  # so that an empty row can be divided by its length


def entropy_weights(bags: sparse.csr_array, n_documents: int | None = None) -> np.ndarray:
    """Weight each term from 1, if one document has it all, down to `MIN_WEIGHT`, if it is spread evenly.

    `n_documents` is N, where the collection has more documents than `bags` has rows.

    >>> entropy_weights(sparse.csr_array([[1, 2], [1, 0]])).tolist()
    [0.001, 1.0]
    """
    counts = sparse.csr_array(bags, dtype=float, copy=True)
    counts.eliminate_zeros()
    terms = counts.indices
    totals = counts.sum(axis=0)  # n_i
    shares = counts.data / totals[terms]  # p_ij
    entropy = -np.bincount(terms, weights=shares * np.log(shares), minlength=counts.shape[1])
    max_entropy = np.log(max(n_documents or counts.shape[0], 2))  # log(N), which would be 0 for one document
    return np.maximum(1 - entropy / max_entropy, MIN_WEIGHT)


def log_weighted(counts: sparse.csr_array, weights: np.ndarray) -> sparse.csr_array:
    """Return log(1 + count) times each term's weight."""
    weighted = sparse.csr_array(counts, dtype=np.float32, copy=True)
    weighted.data = np.log1p(weighted.data) * weights[weighted.indices].astype(np.float32)
    return weighted


def row_lengths(matrix: sparse.csr_array | np.ndarray) -> np.ndarray:
    """Return each row's Euclidean length, which is never quite 0."""
    return np.maximum(np.sqrt((matrix * matrix).sum(axis=1)), _MIN_LENGTH)


def unit_rows(matrix: sparse.csr_array | np.ndarray) -> sparse.csr_array:
    """Scale each row to length 1, so that products of rows are cosines. A dense matrix stays dense."""
    scales = (1 / row_lengths(matrix)).astype(matrix.dtype)
    return sparse.diags_array(scales) @ matrix


def latent_rows(weighted: sparse.csr_array, term_vectors: np.ndarray) -> np.ndarray:
    """Project weighted rows into the space of `term_vectors`, and scale them to length 1.

    Later dimensions count for less, so that the choice of rank matters little.
    """
    rank = term_vectors.shape[1]
    taper = np.sqrt(np.linspace(1, 0, rank, endpoint=False, dtype=np.float32))
    return unit_rows(weighted @ term_vectors * taper)
