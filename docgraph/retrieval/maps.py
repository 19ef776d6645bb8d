"""Maps of a collection, by multidimensional scaling."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from docgraph.core.display import Drawable
from docgraph.core.errors import UsageError
from docgraph.io.files import PathLike

if TYPE_CHECKING:
    import pandas as pd

    from docgraph.retrieval.reader import Reader
    from docgraph.retrieval.records import Entry

_LANDMARKS = 800
_STEPS = 120


@dataclass(frozen=True, eq=False, repr=False)
class Map(Drawable):
    """A point for each item, placed so that distances on the map follow their dissimilarities.

    `stress` is Kruskal's: 0 for a faithful map. `groups` gives each item's colour. The map of an index has each
    item's entry in `documents`.
    """

    points: np.ndarray
    stress: float
    names: Sequence[str]
    groups: Sequence[Any]
    index: "Reader | None" = None
    documents: "Sequence[Entry]" = ()

    def __repr__(self) -> str:
        return f"<Map: {len(self.points)} items, stress {self.stress:.2f}>"

    @classmethod
    def from_distances(
        cls, distances: ArrayLike, *, names: Sequence[str] | None = None, groups: Sequence[Any] | None = None
    ) -> "Map":
        """Map any square matrix, such as that of `distance_matrix`."""
        matrix = np.asarray(distances, float)
        count = len(matrix)
        if matrix.shape != (count, count) or not count or not np.isfinite(matrix).all():
            raise UsageError("distances must be a square matrix of finite numbers")
        if any(column is not None and len(column) != count for column in (names, groups)):
            raise UsageError(f"give one name and one group for each of the {count} items")
        points, stress = scale(count, lambda rows: (matrix[rows] + matrix.T[rows]) / 2)
        names = [str(i) for i in range(count)] if names is None else list(names)
        return cls(points, stress, names, [""] * count if groups is None else list(groups))

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame({"name": self.names, "group": self.groups, "x": self.points[:, 0], "y": self.points[:, 1]})

    def save(self, path: PathLike, *, thumbnails: bool = False) -> None:
        """Write a .png, .svg or .pdf picture, or one self-contained .html page."""
        Drawable.view().save_map(self, path, thumbnails)


def scale(count: int, distances_from: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, float]:
    """Points and their stress. Only the distances from a bounded set of landmarks are ever asked for.

    Classical scaling gives the start (de Silva and Tenenbaum), and Guttman's transform lowers the stress.
    """
    marks = np.sort(np.random.default_rng(0).permutation(count)[:_LANDMARKS])
    wanted = np.maximum(distances_from(marks).T, 0).astype(np.float32)
    wanted[marks, np.arange(len(marks))] = 0
    squares = wanted[marks].astype(float) ** 2
    values, axes = np.linalg.eigh(-(squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()) / 2)
    points = np.zeros((count, 2))
    for column, (value, axis) in enumerate(zip(values[:-3:-1], axes.T[:-3:-1])):
        if value > 1e-12:
            points[:, column] = (
                (squares.mean(0) - wanted**2) @ axis * np.sign(axis[np.abs(axis).argmax()]) / (2 * np.sqrt(value))
            )

    def improved(own: np.ndarray, anchors: np.ndarray, target: np.ndarray) -> np.ndarray:
        gaps = cdist(own, anchors)
        pulls = np.divide(target, gaps, out=np.zeros_like(gaps), where=gaps > 1e-9)
        return anchors.mean(0) + (own * pulls.sum(1)[:, None] - pulls @ anchors) / len(anchors)

    others = np.setdiff1d(np.arange(count), marks)
    for _ in range(_STEPS):
        points[marks] = improved(points[marks], points[marks], wanted[marks])
    for _ in range(_STEPS // 6):
        points[others] = improved(points[others], points[marks], wanted[others])
    errors = cdist(points, points[marks]) - wanted
    return points, float(np.sqrt((errors**2).sum() / max(float((wanted**2).sum()), 1e-12)))
