"""Families of shapes, whose amounts on a page estimate how many symbols of each sort it has.

A symbol is found whole only where it is drawn like its exemplar, but its shapes are labelled in any style. Shape
classes that keep lying together belong to one sort of symbol, so spectral clustering of that graph (Ng, Jordan and
Weiss) joins them. The discovered symbols then tell which classes are parts of symbols, and which are mere wiring.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from docgraph.build.drawing.shapes import STROKE, Shapes
from docgraph.core.box import centres, diagonals
from docgraph.retrieval.weights import unit_rows


@dataclass(frozen=True)
class FamilySettings:
    """Chosen by the search for circuits with the same devices, which is not sensitive to any one of them."""

    counts: tuple[int, ...] = (16, 32, 64)  # families at each level; a class is in one family of each
    shapes_per_page: int = 2000  # that are learned from, so that a dense sheet costs no more than another
    page_power: float = 0.5  # of a page's number of shapes: what it counts for, so that dense sheets do not take over
    neighbours: int = 24  # the nearest shapes, among which are those that lie together with a shape
    reach: float = 0.5  # of the smaller radius: two shapes whose centres are closer lie together
    degree_prior: float = 0.1  # of the mean degree, added to each, so that a few rare classes are no family
    crowd_radius: float = 15  # working pixels, or five line widths: the shapes within it count as one together
    box_margin: float = 3  # working pixels round a symbol's box, within which a shape is still a part of it
    prior_shapes: float = 2  # average shapes that are added to each class, since a rare one's own mean says little


SETTINGS = FamilySettings()


@dataclass(frozen=True, eq=False)
class Families:
    """Each field has a row for each shape class. An index stores the fields by name."""

    family: np.ndarray  # a column for each level; the numbers run on from level to level
    weights: np.ndarray  # what one shape of the class counts

    @classmethod
    def none(cls) -> Families:
        return cls(np.zeros((0, 0), np.int32), np.zeros(0, np.float32))

    def __len__(self) -> int:
        return int(self.family.max(initial=-1)) + 1

    def amounts(self, bags: sparse.csr_array) -> np.ndarray:
        """Return a row for each bag, with its amount of each family. A bag begins with its graphic shapes."""
        return (bags[:, : len(self.weights)] @ self._membership).toarray()

    @cached_property
    def _membership(self) -> sparse.csr_array:
        classes, levels = np.indices(self.family.shape).reshape(2, -1)
        places = classes, self.family[classes, levels]
        return sparse.csr_array((self.weights[classes], places), shape=(len(self.weights), len(self)))


class PageShapes(NamedTuple):
    """A page's shapes, the best fine label of each, and the boxes of its symbols in working pixels."""

    shapes: Shapes
    labels: np.ndarray
    symbol_boxes: np.ndarray


class _Sample(NamedTuple):
    """Sampled shapes. Each field has a row for each."""

    labels: np.ndarray
    votes: np.ndarray  # what the shape counts in learning, which is the same for all of a page
    crowd_shares: np.ndarray  # 1 over the number of shapes in its place
    symbol_shares: np.ndarray  # 1 over the number of shapes in its symbol, or 0 outside all symbols


def fit_families(pages: Iterable[PageShapes], n_classes: int) -> Families:
    """Learn the families of `n_classes` shape classes, and the weight of each class."""
    samples = []
    links = np.zeros((n_classes, n_classes))  # how often shapes of two classes lie together
    for page in pages:
        # Most strokes are straight, in symbols and wires alike.
        is_used = ~page.shapes.lettering & (page.shapes.kind != STROKE) & (page.labels >= 0)
        if is_used.any():
            sample, pairs = _sample_page(page._replace(shapes=page.shapes[is_used], labels=page.labels[is_used]))
            samples.append(sample)
            np.add.at(links, pairs, sample.votes[0])
    if not samples:
        return Families.none()
    sample = _Sample(*(np.concatenate(column) for column in zip(*samples)))

    # A blurred junction is traced as many joints, and an elaborate symbol has many shapes. Each is still one thing.
    weights = _relative_means(sample.crowd_shares, sample, n_classes)
    weights *= _relative_means(sample.symbol_shares, sample, n_classes)
    weights[np.bincount(sample.labels, minlength=n_classes) == 0] = 0  # strokes, and what is only ever lettering
    family = _spectral_clusters(sparse.csr_array(links + links.T), SETTINGS.counts)
    return Families(family, weights.astype(np.float32))


def _sample_page(page: PageShapes) -> tuple[_Sample, tuple[np.ndarray, np.ndarray]]:
    """Describe some of a page's shapes. Also returns the two labels of each pair that lies together."""
    labels = page.labels
    radii = page.shapes.radius
    tree = KDTree(page.shapes.centre)
    rows = np.random.default_rng(0).permutation(len(labels))[: SETTINGS.shapes_per_page]
    distances, nearest = tree.query(tree.data[rows], range(1, min(SETTINGS.neighbours, len(labels)) + 1))
    sample = _Sample(
        labels=labels[rows],
        votes=np.full(len(rows), len(rows) ** (SETTINGS.page_power - 1)),
        crowd_shares=1 / (distances < SETTINGS.crowd_radius).sum(axis=1),
        symbol_shares=_symbol_shares(tree, page.symbol_boxes)[rows],
    )

    is_together = distances <= SETTINGS.reach * np.minimum(radii[rows, None], radii[nearest])
    is_together &= nearest != rows[:, None]
    return sample, (sample.labels.repeat(is_together.sum(axis=1)), labels[nearest[is_together]])


def _symbol_shares(tree: KDTree, boxes: np.ndarray) -> np.ndarray:
    """Share each symbol out among the shapes in its box. A shape in several symbols takes its largest share."""
    boxes = boxes + SETTINGS.box_margin * np.array([-1, -1, 1, 1])
    shares = np.zeros(tree.n)
    for box, in_circle in zip(boxes, tree.query_ball_point(centres(boxes), diagonals(boxes) / 2)):
        near = np.array(in_circle, int)
        points = tree.data[near]
        inside = near[((points >= box[:2]) & (points <= box[2:])).all(axis=1)]
        shares[inside] = np.maximum(shares[inside], 1 / max(len(inside), 1))
    return shares


def _relative_means(values: np.ndarray, sample: _Sample, n_classes: int) -> np.ndarray:
    """Return each class's mean of the values, over the mean of all. Where all are 0, the classes count alike."""
    if not values.any():
        return np.ones(n_classes)
    votes = sample.votes / sample.votes.mean()
    relative_values = values / np.average(values, weights=votes)
    totals = np.bincount(sample.labels, votes * relative_values, n_classes)
    return (totals + SETTINGS.prior_shapes) / (np.bincount(sample.labels, votes, n_classes) + SETTINGS.prior_shapes)


def _spectral_clusters(links: sparse.csr_array, counts: Sequence[int]) -> np.ndarray:
    """Cluster a graph's nodes once for each count. Returns a column for each, and no number is in two columns."""
    from scipy.cluster.hierarchy import fcluster, ward
    from sklearn.utils.extmath import randomized_svd

    degrees = links.sum(axis=1)
    linked = np.flatnonzero(degrees)
    clusters = np.zeros((len(degrees), len(counts)), np.int32)  # the nodes with no link are one more cluster
    if len(linked) > 1:
        scales = sparse.diags_array((degrees[linked] + SETTINGS.degree_prior * degrees[linked].mean()) ** -0.5)
        normalised = scales @ links[linked][:, linked] @ scales
        vectors = randomized_svd(normalised, min(max(counts), len(linked)), random_state=0)[0]
        for level, count in enumerate(counts):
            clusters[linked, level] = fcluster(ward(unit_rows(vectors[:, :count])), count, "maxclust")
    sizes = clusters.max(axis=0) + 1
    return clusters + (sizes.cumsum() - sizes).astype(np.int32)
