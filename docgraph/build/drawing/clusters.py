"""Label components as Barbu et al. do in section 2.1: estimate the number of classes on samples, then k-medoids."""

from collections import Counter

import numpy as np

MAX_CLASSES = 40  # each number of classes up to this is tried on each sample
MEDOID_SAMPLE = 4000  # points; FasterPAM needs the distance between every two


def estimate_class_count(points: np.ndarray, *, samples: int = 10, size: int = 600, random_state: int = 0) -> int:
    """Estimate the number of clusters by a majority vote of random samples. The defaults are the paper's.

    A tie goes to the number nearest the median vote, and then to the lower one.
    """
    random = np.random.default_rng(random_state)
    votes = []
    for _ in range(samples):
        rows = random.choice(len(points), min(size, len(points)), replace=False)
        votes.append(_best_class_count(points[rows].astype(float)))
    tally = Counter(votes)
    median = np.median(votes)
    return min(tally, key=lambda count: (-tally[count], abs(count - median), count))


def medoids(points: np.ndarray, count: int, random_state: int = 0) -> np.ndarray:
    """Choose `count` of the points by k-medoids, with FasterPAM on a random sample."""
    import kmedoids
    from scipy.spatial.distance import cdist

    sample = np.random.default_rng(random_state).permutation(points)[:MEDOID_SAMPLE]
    clustering = kmedoids.fasterpam(cdist(sample, sample), count, random_state=random_state, n_cpu=1)
    return sample[np.sort(clustering.medoids)]


def calinski_harabasz(points: np.ndarray, classes: np.ndarray) -> float:
    """Return the scatter between the classes over that within them, each divided by its degrees of freedom.

    It is scikit-learn's `calinski_harabasz_score`, without the checks of its input on each of hundreds of calls.
    """
    sizes = np.bincount(classes)
    n_classes = np.count_nonzero(sizes)
    centred = points - points.mean(0)
    class_sums = np.stack([np.bincount(classes, column) for column in centred.T], 1)
    between = float(((class_sums**2).sum(1) / np.maximum(sizes, 1)).sum())
    within = float(points.var(0).sum()) * len(points) - between
    return between * (len(points) - n_classes) / max(within * (n_classes - 1), 1e-12)


def _best_class_count(sample: np.ndarray) -> int:
    """Cluster by complete linkage on Euclidean distances, and take the cut with the best Calinski-Harabasz index."""
    from scipy.cluster.hierarchy import fcluster, linkage

    highest = min(MAX_CLASSES, len(np.unique(sample, axis=0)), len(sample) - 1)
    if highest < 2:
        return 1
    tree = linkage(sample, "complete")
    return max(range(2, highest + 1), key=lambda count: calinski_harabasz(sample, fcluster(tree, count, "maxclust")))
