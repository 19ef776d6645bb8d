"""How alike two bags are. Each measure is fitted on a sample, and keeps a few notes on each document."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import sparse

from docgraph.retrieval.weights import entropy_weights, log_weighted, row_lengths, unit_rows

BLOCK_WEIGHTS = {
    "component": 0.5,
    "face": 1.7,
    "stroke": 0.5,
    "disc": 1.0,
    "group": 1.0,
    "lettering component": 0.6,
    "lettering face": 0.4,
    "lettering stroke": 0.2,
    "lettering disc": 0.25,
    "lettering group": 0.0,
    "pattern": 0.3,
    "symbol": 1.0,
    "letter": 0.3,
}
_SIZE_POWER = 0.1  # of the ratio between two drawings' amounts of graphics
_CONTEXT_SHARE = 0.5
_NEIGHBOURS = 10
_SPREAD = 0.99  # the share of its weight that a drawing passes on to its neighbours

Columns: TypeAlias = Callable[[np.ndarray], sparse.csr_array]  # for rising terms, each one's count in each document


def _products(vectors: sparse.csr_array, weights: np.ndarray, columns: Columns) -> np.ndarray:
    terms = np.unique(vectors.indices)
    counts = columns(terms)
    logs = sparse.csr_array((np.log1p(counts.data), counts.indices, counts.indptr), counts.shape)
    return (vectors[:, terms].toarray() * weights[terms].astype(np.float32)) @ logs


class Cosine:
    """The paper's measure: the cosine of log-entropy weights. Its one note is the inverse of a document's length."""

    def __init__(self, sample: sparse.csr_array) -> None:
        self._weights = entropy_weights(sample)

    def notes(self, bags: sparse.csr_array) -> sparse.csr_array:
        return sparse.csr_array(1 / row_lengths(log_weighted(bags, self._weights))[:, None])

    def __call__(self, bags: sparse.csr_array, columns: Columns, notes: sparse.csr_array) -> np.ndarray:
        """A row for each bag given, and a column for each document, from 0 to 1."""
        return _products(unit_rows(log_weighted(bags, self._weights)), self._weights, columns) * notes.toarray()[0]


class Likeness:
    """The default measure, which mixes two views.

    One compares what sets each bag apart from the collection's mean, and how much is drawn. The other compares
    where the two bags' weight ends up when it spreads through the sample's graph of nearest neighbours (Zhou et al.'s
    manifold ranking), which joins drawings of one kind that share few shapes directly.

    Its notes are the inverse of a document's length, its product with the mean, its amount of graphics, and the
    weight that it gives to each of its neighbours in the sample.
    """

    def __init__(self, sample: sparse.csr_array, blocks: np.ndarray) -> None:
        self._weights = np.array([BLOCK_WEIGHTS[block] for block in blocks])
        self._is_graphic = (blocks == "disc").astype(np.float32)
        self._marks = unit_rows(log_weighted(sample, self._weights)).toarray()
        self._mean = self._marks.sum(0) / (len(self._marks) + 2)  # a small collection's mean says little
        self._leanings, self.n_notes = self._marks @ self._mean, 3 + len(self._marks)
        self._kernel = _diffusion(self._centred(self._marks @ self._marks.T, self._leanings, self._leanings))

    def notes(self, bags: sparse.csr_array) -> sparse.csr_array:
        weighted = log_weighted(bags, self._weights)
        vectors = unit_rows(weighted)
        plain = [1 / row_lengths(weighted), vectors @ self._mean, bags @ self._is_graphic]
        return sparse.csr_array(np.column_stack([*plain, self._ties(vectors)]))

    def __call__(self, bags: sparse.csr_array, columns: Columns, notes: sparse.csr_array) -> np.ndarray:
        """A row for each bag given, and a column for each document, from 0 to 1."""
        vectors, (scales, leanings, sizes) = unit_rows(log_weighted(bags, self._weights)), notes[:3].toarray()
        products = _products(vectors, self._weights, columns) * scales
        ratios = np.abs(np.log((bags @ self._is_graphic + 1)[:, None] / (sizes + 1)))
        direct = (1 + self._centred(products, vectors @ self._mean, leanings)) / 2 * np.exp(-_SIZE_POWER * ratios)
        context = (self._ties(vectors) @ self._kernel @ self._kernel).astype(np.float32) @ notes[3:]
        return np.clip((1 - _CONTEXT_SHARE) * direct + _CONTEXT_SHARE * context, 0, 1) * (products > 0)

    def _centred(self, products: np.ndarray, own: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Cosines about the mean, from plain products and those with the mean, so that the bags stay sparse."""
        square = self._mean @ self._mean
        lengths = np.outer(*(np.sqrt(np.maximum(1 - 2 * leanings + square, 1e-9)) for leanings in (own, others)))
        return (products - own[:, None] - others + square) / lengths * (products > 0)

    def _ties(self, vectors: sparse.csr_array) -> np.ndarray:
        """Scaled so that what they spread to has length 1."""
        cosines = self._centred(vectors.toarray() @ self._marks.T, vectors @ self._mean, self._leanings)
        ties = _strongest(cosines, _NEIGHBOURS // 2) * np.maximum(cosines, 0) ** 3
        return ties / np.maximum(np.linalg.norm(ties @ self._kernel, axis=1, keepdims=True), 1e-30)


def _strongest(values: np.ndarray, count: int) -> np.ndarray:
    return values >= np.sort(values, axis=1)[:, -min(count, values.shape[1]), None]


def _diffusion(cosines: np.ndarray) -> np.ndarray:
    others = np.maximum(cosines, 0) * (1 - np.eye(len(cosines)))
    near = _strongest(others, _NEIGHBOURS)
    # Neighbours that are not mutual are mostly hubs, which would leak one kind into another.
    links = others**3 * ((near & near.T) + 0.05 * (near | near.T))
    scale = np.maximum(links.sum(1), 1e-12) ** -0.5
    return np.linalg.inv(np.eye(len(links)) - _SPREAD * links * scale * scale[:, None])
