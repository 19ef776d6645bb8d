"""Two measures of the similarity between bags.

Each is fitted on a sample of the bags, and has a few statistics stored for every document, so that a query needs
only the postings of its own terms.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from scipy import sparse

from docgraph.retrieval.weights import entropy_weights, log_weighted, row_lengths, unit_rows

# Given sorted terms, it returns a row for each, with the term's count in each document.
PostingsReader: TypeAlias = Callable[[np.ndarray], sparse.csr_array]


@dataclass(frozen=True)
class ManifoldSettings:
    """An index stores statistics that were computed with these, so a change needs a new index format."""

    # The weight of each kind of term, relative to that of a symbol.
    term_weights: Mapping[str, float] = field(
        default_factory=lambda: {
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
    )
    mean_prior: int = 2  # empty bags that are averaged in, since a small collection's mean says little
    size_power: float = 0.1  # of the ratio between two drawings' amounts of graphics; higher favours equal sizes
    diffusion_share: float = 0.5  # of a score; the rest is the direct comparison
    neighbours: int = 10  # that each sampled bag is linked to; more join more kinds of drawing
    anchors: int = 5  # sampled bags through which any other bag enters that graph
    sharpness: int = 3  # the power of a cosine that gives a link's weight; higher favours the nearest
    one_way_weight: float = 0.05  # of a link that is not mutual
    damping: float = 0.99  # the share of its weight that a drawing passes on to its neighbours


SETTINGS = ManifoldSettings()


def _dot_products(vectors: sparse.csr_array, weights: np.ndarray, read_postings: PostingsReader) -> np.ndarray:
    """Multiply each of the `vectors` by every document's log-weighted bag, which is not yet scaled to length 1."""
    terms = np.unique(vectors.indices)
    counts = read_postings(terms)
    log_counts = sparse.csr_array((np.log1p(counts.data), counts.indices, counts.indptr), shape=counts.shape)
    return (vectors[:, terms].toarray() * weights[terms].astype(np.float32)) @ log_counts


class EntropyCosine:
    """The measure of Barbu et al. (section 4): sum(a_i * b_i) / (|A| * |B|), over log-entropy weights.

    The paper's dissimilarity d(A, B) is 1 less this. The one statistic of a document B is 1 / |B|.
    """

    def __init__(self, sample: sparse.csr_array) -> None:
        self._weights = entropy_weights(sample)

    def statistics(self, bags: sparse.csr_array) -> sparse.csr_array:
        """Return a row for each bag, to be stored."""
        lengths = row_lengths(log_weighted(bags, self._weights))
        return sparse.csr_array(1 / lengths[:, None])

    def compare(self, bags: sparse.csr_array, postings: PostingsReader, statistics: sparse.csr_array) -> np.ndarray:
        """Return a row for each bag and a column for each document, from 0 to 1."""
        queries = unit_rows(log_weighted(bags, self._weights))  # a_i / |A|
        inverse_lengths = statistics.toarray()[0]  # 1 / |B|
        return _dot_products(queries, self._weights, postings) * inverse_lengths


class ManifoldSimilarity:
    """The default method's measure, which mixes a direct comparison with a diffused one.

    The direct one compares what sets each bag apart from the collection's mean, and how much is drawn. The diffused
    one compares where the two bags' weight ends up when it spreads through the sample's graph of nearest neighbours
    (Zhou et al.'s manifold ranking), which joins drawings of one kind that share few shapes directly.

    A document's statistics are the inverse of its length, its product with the mean, its amount of graphics, and
    then the weight that it gives to each bag of the sample.
    """

    _N_DIRECT_STATISTICS = 3

    def __init__(self, sample: sparse.csr_array, term_kinds: np.ndarray) -> None:
        self._weights = np.array([SETTINGS.term_weights[kind] for kind in term_kinds])
        self._is_disc = (term_kinds == "disc").astype(np.float32)  # their number measures the amount of graphics
        self._sample = unit_rows(log_weighted(sample, self._weights)).toarray()
        self._mean = self._sample.sum(axis=0) / (len(self._sample) + SETTINGS.mean_prior)
        self._sample_dot_mean = self._sample @ self._mean
        cosines = self._centred_cosines(self._sample @ self._sample.T, self._sample_dot_mean, self._sample_dot_mean)
        self._kernel = _diffusion_kernel(cosines)
        self.n_statistics = self._N_DIRECT_STATISTICS + len(self._sample)

    def statistics(self, bags: sparse.csr_array) -> sparse.csr_array:
        """Return a row for each bag, to be stored."""
        weighted = log_weighted(bags, self._weights)
        vectors = unit_rows(weighted)
        direct = [1 / row_lengths(weighted), vectors @ self._mean, bags @ self._is_disc]
        return sparse.csr_array(np.column_stack([*direct, self._anchor_weights(vectors)]))

    def compare(self, bags: sparse.csr_array, postings: PostingsReader, statistics: sparse.csr_array) -> np.ndarray:
        """Return a row for each bag and a column for each document, from 0 to 1. It is 0 where they share no term."""
        inverse_lengths, documents_dot_mean, document_sizes = statistics[: self._N_DIRECT_STATISTICS].toarray()
        queries = unit_rows(log_weighted(bags, self._weights))
        cosines = _dot_products(queries, self._weights, postings) * inverse_lengths

        centred = self._centred_cosines(cosines, queries @ self._mean, documents_dot_mean)
        query_sizes = bags @ self._is_disc
        log_size_ratios = np.abs(np.log((query_sizes + 1)[:, None] / (document_sizes + 1)))
        direct = (1 + centred) / 2 * np.exp(-SETTINGS.size_power * log_size_ratios)

        # The kernel is applied twice: once for the query, and once for the document.
        spread = self._anchor_weights(queries) @ self._kernel @ self._kernel
        diffused = spread.astype(np.float32) @ statistics[self._N_DIRECT_STATISTICS :]

        mixed = (1 - SETTINGS.diffusion_share) * direct + SETTINGS.diffusion_share * diffused
        return np.clip(mixed, 0, 1) * (cosines > 0)

    def _centred_cosines(
        self, cosines: np.ndarray, rows_dot_mean: np.ndarray, columns_dot_mean: np.ndarray
    ) -> np.ndarray:
        """Compute cosines about the mean from plain ones and products with the mean, so that the bags stay sparse."""
        mean_squared = self._mean @ self._mean

        def distances_from_mean(dot_mean: np.ndarray) -> np.ndarray:
            return np.sqrt(np.maximum(1 - 2 * dot_mean + mean_squared, 1e-9))

        lengths = np.outer(distances_from_mean(rows_dot_mean), distances_from_mean(columns_dot_mean))
        products = cosines - rows_dot_mean[:, None] - columns_dot_mean + mean_squared
        return products / lengths * (cosines > 0)

    def _anchor_weights(self, vectors: sparse.csr_array) -> np.ndarray:
        """Weight each vector's nearest sampled bags, scaled so that what the weights diffuse to has length 1."""
        plain_cosines = vectors.toarray() @ self._sample.T
        cosines = self._centred_cosines(plain_cosines, vectors @ self._mean, self._sample_dot_mean)
        weights = _is_among_largest(cosines, SETTINGS.anchors) * np.maximum(cosines, 0) ** SETTINGS.sharpness
        diffused_lengths = np.linalg.norm(weights @ self._kernel, axis=1, keepdims=True)
        return weights / np.maximum(diffused_lengths, 1e-30)


def _is_among_largest(values: np.ndarray, count: int) -> np.ndarray:
    """Mark the `count` largest values of each row, and any that tie with them."""
    cutoffs = np.sort(values, axis=1)[:, -min(count, values.shape[1]), None]
    return values >= cutoffs


def _diffusion_kernel(cosines: np.ndarray) -> np.ndarray:
    """Return the inverse of I - damping * S, where S is the normalised graph of nearest neighbours."""
    identity = np.eye(len(cosines))
    affinities = np.maximum(cosines, 0) * (1 - identity)
    is_near = _is_among_largest(affinities, SETTINGS.neighbours)
    # Neighbours that are not mutual are mostly hubs, which would leak one kind of drawing into another.
    mutuality = (is_near & is_near.T) + SETTINGS.one_way_weight * (is_near | is_near.T)
    links = affinities**SETTINGS.sharpness * mutuality
    inverse_root_degrees = np.maximum(links.sum(axis=1), 1e-12) ** -0.5
    return np.linalg.inv(identity - SETTINGS.damping * links * inverse_root_degrees * inverse_root_degrees[:, None])
