"""Sizes past which input is refused."""

import os
from dataclasses import dataclass

from docgraph.core.errors import InputError

_WHAT_IS_COUNTED = {
    "pixels": "pixels in a page",
    "pages": "pages",
    "nodes": "nodes in a graph",
    "nesting": "levels of nesting",
    "paths": "paths on a page",
    "block_depth": "levels of blocks within blocks",
    "copies": "copies of blocks on a page",
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The sizes past which a file is refused. Each has a flag of its own, such as `--max-pixels`.

    Parameters
    ----------
    pixels : int
        The most pixels in one page.
    pages : int
        The most pages in one file.
    nodes : int
        The most nodes in one graph.
    nesting : int
        The deepest nesting in XML or JSON.
    seconds : float
        The longest time for one page, where files are read by worker processes.
    paths : int
        The most paths on one page of a vector drawing, with every copy of a block counted.
    block_depth : int
        The deepest nesting of DXF blocks, PDF forms or SVG `use` elements.
    copies : int
        The most placed copies of them on one page.
    """

    pixels: int = 300_000_000
    pages: int = 10_000
    nodes: int = 2_000_000
    nesting: int = 200
    seconds: float = 600
    paths: int = 2_000_000
    block_depth: int = 32
    copies: int = 500_000

    def check(self, name: str, found: int, path: str | os.PathLike[str]) -> None:
        """Refuse a file that is past one of the limits.

        Parameters
        ----------
        name : {"pixels", "pages", "nodes", "nesting", "paths", "block_depth", "copies"}
            The limit to apply.
        found : int
            How many the file has.
        path : path
            The file, for the message.

        Raises
        ------
        InputError
            If `found` is past the limit.
        """
        limit = getattr(self, name)
        if found > limit:
            flag = "--max-" + name.replace("_", "-")
            cause = f"{found:,} {_WHAT_IS_COUNTED[name]} is past the limit of {limit:,}; {flag} raises it"
            raise InputError(path, cause)


LIMITS = Limits()
MAX_NETS = 100_000  # on one page
