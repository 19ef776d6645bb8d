import numpy as np
import pytest
from scipy.spatial.distance import cdist

from docgraph.build.drawing.clusters import estimate_class_count, medoids


@pytest.mark.parametrize(("clusters", "size"), [(5, 24830), (15, 32882), (24, 37346)])
def test_the_papers_three_sets(clusters, size):
    random = np.random.default_rng(clusters)
    centres = 10 * np.array(divmod(random.permutation(36)[:clusters], 6)).T + random.uniform(-1, 1, (clusters, 2))
    points = centres[random.integers(clusters, size=size)] + random.normal(0, 0.7, (size, 2))
    assert estimate_class_count(points) == clusters
    assert cdist(centres, medoids(points, clusters)).min(1).max() < 1


def test_identical_shapes_are_one_class():
    assert estimate_class_count(np.ones((5, 3))) == 1
