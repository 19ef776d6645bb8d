"""Lets an object draw itself, though all drawing lives in a higher layer."""

from collections.abc import Callable
from types import ModuleType
from typing import ClassVar


class Drawable:
    """The base of every result that shows as a picture in a notebook.

    Each subclass has a `plot` method with its own keywords, which hands the work to `docgraph.view`.
    `docgraph/__init__.py` sets `view` to a function that imports that package, so matplotlib loads only when used.
    """

    __slots__ = ()
    view: ClassVar[Callable[[], ModuleType]]

    def _repr_png_(self) -> bytes:
        return Drawable.view().to_png(self)
