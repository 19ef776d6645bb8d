"""Telling the user how far the work has come."""

from collections.abc import Callable, Iterable, Iterator

# Called with a stage's name, the steps done, and the steps in all.
type Progress = Callable[[str, int, int], None]


def reported[Item](items: Iterable[Item], stage: str, total: int, progress: Progress | None) -> Iterator[Item]:
    """Pass `items` through, and tell `progress` of each."""
    if progress:
        progress(stage, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        if progress:
            progress(stage, done, total)
