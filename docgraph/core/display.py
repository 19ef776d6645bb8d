"""Lets an object draw itself, though all drawing lives in a higher layer."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Drawable:
    """The package's `__init__` sets `view` to a loader of `docgraph.view`, so matplotlib loads only when used."""

    __slots__ = ()
    view: ClassVar[Callable[[], Any]]

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the object with matplotlib.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, **options)

    def _repr_png_(self) -> bytes:
        return Drawable.view().to_png(self)
