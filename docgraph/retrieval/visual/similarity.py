"""Two measures of the similarity between bags.

Each is fitted on a sample of the bags, and has a few statistics stored for every document, so that a query needs
only the postings of its own terms.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from docgraph.retrieval.visual.families import Families
from docgraph.retrieval.weights import entropy_weights, log_weighted, row_lengths, unit_rows

# Given sorted terms, it returns a row for each, with the term's count in each document.
type PostingsReader = Callable[[np.ndarray], sparse.csr_array]


@dataclass(frozen=True)
class ManifoldSettings:
    """An index stores statistics that were computed with these, so a change needs a new index format."""

    # The weight of each kind of term, relative to that of a symbol.
    term_weights: Mapping[str, float] = field(
        default_factory=lambda: {
            "component": 0.5,
            "face": 3.0,
            "stroke": 0.5,
            "disc": 1.0,
            "group": 1.0,
            "lettering component": 1.2,
            "lettering face": 0.8,
            "lettering stroke": 0.2,
            "lettering disc": 0.25,
            "lettering group": 0.0,
            "pattern": 0.0,
            "symbol": 1.0,
            "letter": 0.3,
        }
    )
    mean_prior: int = 2  # empty bags that are averaged in, since a small collection's mean says little
    # Powers of the ratio between two drawings' amounts of graphics; higher favours equal sizes.
    size_power: float = 0  # in the direct comparison, where the content makes it needless
    link_size_power: float = 0.2  # in choosing a bag's neighbours
    # Shares of a score. The rest is the direct comparison.
    diffusion_share: float = 0.23  # more keeps the kinds of drawing further apart
    content_share: float = 0.65  # more ranks better within a kind
    content_power: float = 2  # of the families' overlap, since a small one says little about the kind
    background: float = 0.35  # the share of a page's shapes that is taken to be noise, in the usual mix of families
    neighbour_share: float = 0.15  # of the sampled bags, that each is linked to; more join more kinds of drawing
    neighbours: tuple[int, int] = (3, 20)  # the bounds on their number
    anchors: int = 3  # sampled bags through which any other bag enters that graph
    sharpness: int = 4  # the power of a cosine that gives a link's weight; higher favours the nearest
    one_way_weight: float = 0.05  # of a link that is not mutual
    damping: float = 0.99  # the share of its weight that a drawing passes on to its neighbours


MANIFOLD = ManifoldSettings()
# For an index that was fitted in format 1, whose bags count patterns, and which has no families.
FORMAT_1_MANIFOLD = replace(
    MANIFOLD,
    term_weights={
        **MANIFOLD.term_weights,
        "face": 1.7,
        "lettering component": 0.6,
        "lettering face": 0.4,
        "pattern": 0.3,
    },
    size_power=0.1,
    link_size_power=0,
    diffusion_share=0.5,
    content_share=0,
    neighbours=(10, 10),
    anchors=5,
    sharpness=3,
)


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
    """The default method's measure, which mixes three comparisons.

    The direct one compares what sets each bag apart from the collection's mean. The diffused one compares where the
    two bags' weight ends up when it spreads through the sample's graph of nearest neighbours (Zhou et al.'s manifold
    ranking), which joins drawings of one kind that share few shapes directly. The third compares the content: how
    far the two have the same amounts of each family of shapes.

    A document's statistics are the inverse of its length, its product with the mean, its amount of graphics, the
    weight that it gives to each bag of the sample, and then its amount of each family.
    """

    _N_DIRECT_STATISTICS = 3

    def __init__(
        self, sample: sparse.csr_array, term_kinds: np.ndarray, families: Families, settings: ManifoldSettings
    ) -> None:
        self._families = families
        self._settings = settings
        self._weights = np.array([settings.term_weights[kind] for kind in term_kinds])
        self._is_disc = (term_kinds == "disc").astype(np.float32)  # their number measures the amount of graphics
        self._sample = unit_rows(log_weighted(sample, self._weights)).toarray()
        self._sample_sizes = sample @ self._is_disc
        self._mean = self._sample.sum(axis=0) / (len(self._sample) + settings.mean_prior)
        self._sample_dot_mean = self._sample @ self._mean
        affinities = self._affinities(self._sample @ self._sample.T, self._sample_dot_mean, self._sample_sizes)
        self._kernel = _diffusion_kernel(affinities, settings)
        amounts = families.amounts(sample)
        self._usual_mix = (amounts / np.maximum(amounts.sum(axis=1, keepdims=True), 1e-30)).mean(axis=0)
        self._first_family = self._N_DIRECT_STATISTICS + len(self._sample)
        self.n_statistics = self._first_family + len(families)

    def statistics(self, bags: sparse.csr_array) -> sparse.csr_array:
        """Return a row for each bag, to be stored."""
        weighted = log_weighted(bags, self._weights)
        vectors = unit_rows(weighted)
        sizes = bags @ self._is_disc
        direct = [1 / row_lengths(weighted), vectors @ self._mean, sizes]
        anchor_weights = self._anchor_weights(vectors, sizes)
        return sparse.csr_array(np.column_stack([*direct, anchor_weights, self._content(bags)]))

    def compare(self, bags: sparse.csr_array, postings: PostingsReader, statistics: sparse.csr_array) -> np.ndarray:
        """Return a row for each bag and a column for each document, from 0 to 1. It is 0 where they share no term."""
        settings = self._settings
        inverse_lengths, documents_dot_mean, document_sizes = statistics[: self._N_DIRECT_STATISTICS].toarray()
        queries = unit_rows(log_weighted(bags, self._weights))
        cosines = _dot_products(queries, self._weights, postings) * inverse_lengths

        centred = self._centred_cosines(cosines, queries @ self._mean, documents_dot_mean)
        query_sizes = bags @ self._is_disc
        direct = (1 + centred) / 2 * _size_ratios(query_sizes, document_sizes) ** settings.size_power

        # The kernel is applied twice: once for the query, and once for the document.
        spread = self._anchor_weights(queries, query_sizes) @ self._kernel @ self._kernel
        diffused = spread.astype(np.float32) @ statistics[self._N_DIRECT_STATISTICS : self._first_family]

        overlaps = weighted_jaccard(self._content(bags), statistics[self._first_family :].T.toarray())
        content = overlaps**settings.content_power

        direct_share = 1 - settings.diffusion_share - settings.content_share
        mixed = direct_share * direct + settings.diffusion_share * diffused + settings.content_share * content
        return np.clip(mixed, 0, 1) * (cosines > 0)

    def _content(self, bags: sparse.csr_array) -> np.ndarray:
        """Return each bag's amounts of the families, less what stray shapes would give any page of its size."""
        amounts = self._families.amounts(bags)
        noise = self._settings.background * np.outer(amounts.sum(axis=1), self._usual_mix)
        return np.maximum(amounts - noise, 0)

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

    def _affinities(self, cosines: np.ndarray, dot_mean: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Tell how near some bags are to each sampled one, from their plain cosines with those."""
        centred = self._centred_cosines(cosines, dot_mean, self._sample_dot_mean)
        return np.maximum(centred, 0) * _size_ratios(sizes, self._sample_sizes) ** self._settings.link_size_power

    def _anchor_weights(self, vectors: sparse.csr_array, sizes: np.ndarray) -> np.ndarray:
        """Weight each vector's nearest sampled bags, scaled so that what the weights diffuse to has length 1."""
        affinities = self._affinities(vectors.toarray() @ self._sample.T, vectors @ self._mean, sizes)
        weights = _is_among_largest(affinities, self._settings.anchors) * affinities**self._settings.sharpness
        diffused_lengths = np.linalg.norm(weights @ self._kernel, axis=1, keepdims=True)
        return weights / np.maximum(diffused_lengths, 1e-30)


def weighted_jaccard(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return sum(min) / sum(max) for each row of `first` with each row of `second`. Two empty rows give 1.

    >>> weighted_jaccard(np.array([[2, 1]]), np.array([[2, 1], [1, 2], [0, 0]])).tolist()
    [[1.0, 0.5, 0.0]]
    """
    differences = cdist(first, second, "cityblock")  # sum(max) - sum(min)
    totals = first.sum(axis=1)[:, None] + second.sum(axis=1)  # sum(max) + sum(min)
    return 1 - 2 * differences / np.maximum(totals + differences, 1e-30)


def _size_ratios(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the smaller size over the larger, for each of `first` with each of `second`."""
    return (np.minimum.outer(first, second) + 1) / (np.maximum.outer(first, second) + 1)


def _is_among_largest(values: np.ndarray, count: int) -> np.ndarray:
    """Mark the `count` largest values of each row, and any that tie with them."""
    cutoffs = np.sort(values, axis=1)[:, -min(count, values.shape[1]), None]
    return values >= cutoffs


def _diffusion_kernel(affinities: np.ndarray, settings: ManifoldSettings) -> np.ndarray:
    """Return the inverse of I - damping * S, where S is the normalised graph of nearest neighbours."""
    identity = np.eye(len(affinities))
    affinities = affinities * (1 - identity)
    n_neighbours = int(np.clip(settings.neighbour_share * len(affinities), *settings.neighbours))
    is_near = _is_among_largest(affinities, n_neighbours)
    # Neighbours that are not mutual are mostly hubs, which would leak one kind of drawing into another.
    mutuality = (is_near & is_near.T) + settings.one_way_weight * (is_near | is_near.T)
    links = affinities**settings.sharpness * mutuality
    inverse_root_degrees = np.maximum(links.sum(axis=1), 1e-12) ** -0.5
    return np.linalg.inv(identity - settings.damping * links * inverse_root_degrees * inverse_root_degrees[:, None])
