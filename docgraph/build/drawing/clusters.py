"""The paper's shape classes: their number from samples, then k-medoids."""

from collections import Counter

import numpy as np

_MOST_CLASSES = 40
_MEDOID_SAMPLE = 4000  # FasterPAM needs every distance


def _calinski_harabasz(points: np.ndarray, classes: np.ndarray) -> float:
    sizes = np.bincount(classes)
    sums = np.stack([np.bincount(classes, column) for column in (points - points.mean(0)).T], 1)
    between = float(((sums**2).sum(1) / np.maximum(sizes, 1)).sum())
    within, count = float(points.var(0).sum()) * len(points) - between, np.count_nonzero(sizes)
    return between * (len(points) - count) / max(within * (count - 1), 1e-12)


def estimate_class_count(points: np.ndarray, *, samples: int = 10, size: int = 600, random_state: int = 0) -> int:
    """The number of clusters, by a majority vote of samples (Barbu et al.).

    Each sample is clustered by complete linkage, and votes for the cut with the best Calinski-Harabasz index.
    """
    from scipy.cluster.hierarchy import fcluster, linkage

    random, votes = np.random.default_rng(random_state), list[int]()
    for _ in range(samples):
        sample = points[random.choice(len(points), min(size, len(points)), replace=False)].astype(float)
        if (most := min(_MOST_CLASSES, len(np.unique(sample, axis=0)), len(sample) - 1)) < 2:
            votes.append(1)
            continue
        tree = linkage(sample, "complete")
        votes.append(max(range(2, most + 1), key=lambda k: _calinski_harabasz(sample, fcluster(tree, k, "maxclust"))))
    tally = Counter(votes)
    return min(tally, key=lambda vote: (-tally[vote], abs(vote - np.median(votes)), vote))


def medoids(points: np.ndarray, count: int, random_state: int = 0) -> np.ndarray:
    """`count` of the points, chosen by FasterPAM on a sample."""
    import kmedoids
    from scipy.spatial.distance import cdist

    sample = np.random.default_rng(random_state).permutation(points)[:_MEDOID_SAMPLE]
    chosen = kmedoids.fasterpam(cdist(sample, sample), count, random_state=random_state, n_cpu=1).medoids
    return sample[np.sort(chosen)]
