"""A map of a collection, as users see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from docgraph.core.display import Drawable
from docgraph.core.errors import UsageError
from docgraph.io.files import PathLike
from docgraph.retrieval.maps.mds import embed

if TYPE_CHECKING:  # a map of plain distances needs none of the code that reads an index
    import pandas as pd
    from matplotlib.axes import Axes

    from docgraph.retrieval.storage.entries import Entry
    from docgraph.retrieval.storage.protocol import IndexLike


@dataclass(frozen=True, eq=False, repr=False)
class Map(Drawable):
    """A point for each item, placed by multidimensional scaling so that similar items lie close together.

    `Index.map` and `Map.from_distances` make one.

    Parameters
    ----------
    points : numpy.ndarray of shape (n_items, 2)
        The position of each item.
    stress : float
        Kruskal's stress, which is 0 for a map that keeps every distance.
    names : sequence of str
        The name of each item.
    groups : sequence
        The group of each item, which gives its colour.
    index : Index, optional
        The index that was mapped.
    documents : sequence of Entry, optional
        Each item's entry in that index.

    Attributes
    ----------
    points, stress, names, groups, index, documents
        As the parameters describe them.
    """

    points: np.ndarray
    stress: float
    names: Sequence[str]
    groups: Sequence[Any]
    index: "IndexLike | None" = None
    documents: "Sequence[Entry]" = ()

    def __repr__(self) -> str:
        return f"<Map: {len(self.points)} items, stress {self.stress:.2f}>"

    @classmethod
    def from_distances(
        cls, distances: ArrayLike, *, names: Sequence[str] | None = None, groups: Sequence[Any] | None = None
    ) -> "Map":
        """Map any items, given the distances between them.

        Parameters
        ----------
        distances : array-like of shape (n_items, n_items)
            The distances, such as those of `distance_matrix`. The two directions of a pair are averaged.
        names : sequence of str, optional
            The name of each item. By default it is the item's number.
        groups : sequence, optional
            The group of each item, which gives its colour.

        Returns
        -------
        Map
            The map. Of more than 800 items, each is placed by its distances to 800 landmarks.

        Examples
        --------
        >>> Map.from_distances([[0, 3, 4], [3, 0, 5], [4, 5, 0]])
        <Map: 3 items, stress 0.00>
        """
        matrix = np.asarray(distances, float)
        count = len(matrix)
        if matrix.shape != (count, count) or not count or not np.isfinite(matrix).all():
            raise UsageError("distances must be a square matrix of finite numbers")
        names = [str(item) for item in range(count)] if names is None else list(names)
        groups = [""] * count if groups is None else list(groups)
        if len(names) != count or len(groups) != count:
            raise UsageError(f"give one name and one group for each of the {count} items")
        points, stress = embed(count, lambda items: (matrix[items] + matrix.T[items]) / 2)
        return cls(points, stress, names, groups)

    def to_frame(self) -> "pd.DataFrame":
        """Return the map as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each item, with `name`, `group`, `x` and `y`.
        """
        import pandas as pd

        return pd.DataFrame({"name": self.names, "group": self.groups, "x": self.points[:, 0], "y": self.points[:, 1]})

    def save(self, path: PathLike, *, thumbnails: bool = False, force: bool = False) -> None:
        """Write the map as a picture, or as one self-contained web page.

        Parameters
        ----------
        path : str or path-like
            The file to write, whose name ends in .png, .svg, .pdf or .html.
        thumbnails : bool, default False
            Show small pictures of the pages, in the map of an index.
        force : bool, default False
            Overwrite a file that docgraph did not write, or that was edited since.
        """
        Drawable.view().save_map(self, path, thumbnails, force=force)

    def plot(self, ax: "Axes | None" = None, *, thumbnails: bool = False) -> "Axes":
        """Draw the map as a scatter plot, with a colour for each group.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        thumbnails : bool, default False
            Show small pictures of as many pages as fit, in the map of an index.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, thumbnails=thumbnails)
