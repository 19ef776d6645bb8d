"""How alike two bags are."""

import numpy as np
from scipy import sparse

from docgraph.retrieval.weights import LogEntropy, log_weighted, unit_rows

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
_LANDMARKS = 1000
_NEIGHBOURS = 10
_SPREAD = 0.99  # the share of its weight that a drawing passes on to its neighbours


class Cosine:
    """The paper's measure: the cosine of log-entropy weights."""

    def __init__(self, bags: sparse.csr_array) -> None:
        # A floor, so that a collection of like drawings, whose terms are all spread evenly, still has weights.
        self._weights = np.maximum(LogEntropy().fit(bags).weights_, 1e-3)
        self._postings = unit_rows(log_weighted(bags, self._weights)).T.tocsr()

    def __call__(self, bags: sparse.csr_array) -> np.ndarray:
        """A row for each bag given, and a column for each document, from 0 to 1."""
        return (unit_rows(log_weighted(bags, self._weights)) @ self._postings).toarray()


class Likeness:
    """The default measure, which mixes two views.

    One compares what sets each bag apart from the collection's mean, and how much is drawn. The other compares
    where the two bags' weight ends up when it spreads through the graph of nearest neighbours (Zhou et al.'s
    manifold ranking), which joins drawings of one kind that share few shapes directly.
    """

    def __init__(self, bags: sparse.csr_array, blocks: np.ndarray) -> None:
        self._weights = np.array([BLOCK_WEIGHTS[block] for block in blocks])
        self._is_graphic = (blocks == "disc").astype(np.float32)
        vectors = unit_rows(log_weighted(bags, self._weights))
        self._postings, count = vectors.T.tocsr(), bags.shape[0]
        self._mean = vectors.sum(0) / (count + 2)  # a small collection's mean says little
        self._leanings, self._lengths = self._centring(vectors)
        self._sizes = bags @ self._is_graphic + 1

        self._landmarks = np.sort(np.random.default_rng(0).permutation(count)[:_LANDMARKS])
        marks = vectors[self._landmarks].toarray().T
        blocks_ = [vectors[start : start + _LANDMARKS] for start in range(0, count, _LANDMARKS)]
        cosines = np.vstack([self._centred(rows, rows.toarray() @ marks, self._landmarks) for rows in blocks_])
        self._kernel = _diffusion(cosines[self._landmarks])
        self._contexts = self._context(cosines)

    def __call__(self, bags: sparse.csr_array) -> np.ndarray:
        """A row for each bag given, and a column for each document, from 0 to 1."""
        vectors = unit_rows(log_weighted(bags, self._weights))
        products = (vectors @ self._postings).toarray()
        cosines = self._centred(vectors, products, slice(None))
        ratios = np.abs(np.log((bags @ self._is_graphic + 1)[:, None] / self._sizes))
        direct = (1 + cosines) / 2 * np.exp(-_SIZE_POWER * ratios)
        context = self._context(cosines[:, self._landmarks]) @ self._contexts.T
        return np.clip((1 - _CONTEXT_SHARE) * direct + _CONTEXT_SHARE * context, 0, 1) * (products > 0)

    def _centring(self, vectors: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
        leanings = vectors @ self._mean
        return leanings, np.sqrt(np.maximum(1 - 2 * leanings + self._mean @ self._mean, 1e-9))

    def _centred(self, vectors: sparse.csr_array, products: np.ndarray, documents: np.ndarray | slice) -> np.ndarray:
        """Cosines about the mean, from plain products, so that the bags stay sparse."""
        leanings, lengths = self._centring(vectors)
        about_mean = products - leanings[:, None] - self._leanings[documents] + self._mean @ self._mean
        return about_mean / (lengths[:, None] * self._lengths[documents]) * (products > 0)

    def _context(self, cosines: np.ndarray) -> np.ndarray:
        spread = (_strongest(cosines, _NEIGHBOURS // 2) * np.maximum(cosines, 0) ** 3) @ self._kernel
        return (spread / np.maximum(np.linalg.norm(spread, axis=1, keepdims=True), 1e-30)).astype(np.float32)


def _strongest(values: np.ndarray, count: int) -> np.ndarray:
    return values >= np.sort(values, axis=1)[:, -min(count, values.shape[1]), None]


def _diffusion(cosines: np.ndarray) -> np.ndarray:
    others = np.maximum(cosines, 0) * (1 - np.eye(len(cosines)))
    near = _strongest(others, _NEIGHBOURS)
    # Neighbours that are not mutual are mostly hubs, which would leak one kind into another.
    links = others**3 * ((near & near.T) + 0.05 * (near | near.T))
    scale = np.maximum(links.sum(1), 1e-12) ** -0.5
    return np.linalg.inv(np.eye(len(links)) - _SPREAD * links * scale * scale[:, None])
