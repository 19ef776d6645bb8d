"""Sizes past which input is refused."""

import os
from dataclasses import dataclass

from docgraph.core.errors import InputError

_COUNTED = {
    "pixels": "pixels in a page",
    "pages": "pages",
    "nodes": "nodes in a graph",
    "nesting": "levels of nesting",
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Each field has a flag of its own, such as `--max-pixels`."""

    pixels: int = 300_000_000
    pages: int = 10_000
    nodes: int = 2_000_000
    nesting: int = 200
    seconds: float = 600  # for one page, where files are read by worker processes

    def check(self, name: str, found: int, path: str | os.PathLike[str]) -> None:
        """Refuse `path` where `found` is past the limit called `name`."""
        if found > (limit := getattr(self, name)):
            raise InputError(path, f"{found:,} {_COUNTED[name]} is past the limit of {limit:,}; --max-{name} raises it")


LIMITS = Limits()
