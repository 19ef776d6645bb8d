"""A drawing whose blocks are not expanded yet, so that its size is known, and can be refused, before they are."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import chain, groupby
from typing import Any, NamedTuple

import numpy as np

from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.vector.clips import Region
from docgraph.io.vector.curves import PathOutline
from docgraph.io.vector.figure import Figure, combined, figure_of_paths, placed
from docgraph.io.vector.lines import Paint
from docgraph.io.vector.page import Picture
from docgraph.io.vector.words import Letters

# Against the limit, a long path counts once more for each so many points, and a text for each so many letters.
_POINTS_PER_PATH = 50


class Reading:
    """What the scenes of one file share."""

    def __init__(self, path: PathLike, limits: Limits) -> None:
        self.path = path
        self.limits = limits
        self.undrawn: Counter[str] = Counter()
        self._open_blocks: list[Hashable] = []
        self._definitions: dict[Hashable, int] = {}

    @contextmanager
    def inside(self, block: Hashable, description: str) -> Iterator[None]:
        """Note that a block is being read, and refuse one that is met again within itself."""
        if block in self._open_blocks:
            raise InputError(self.path, f"{description} refers to itself")
        self._open_blocks.append(block)
        try:
            self.limits.check("block_depth", len(self._open_blocks), self.path)
            yield
        finally:
            self._open_blocks.pop()

    def definition(self, block: Hashable) -> int:
        return self._definitions.setdefault(block, len(self._definitions))


class _Path(NamedTuple):
    outline: PathOutline
    matrix: np.ndarray
    paint: Paint


class _Placement(NamedTuple):
    scene: Scene
    matrix: np.ndarray
    clip: Region | None
    definition: int | None


class Scene:
    """Paths, text, images and other scenes, in the order in which they are drawn."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._parts: list[_Path | _Placement | Figure] = []
        self._path_count = 0
        self._copy_count = 0
        self._depth = 0

    def add_path(self, outline: PathOutline, matrix: np.ndarray, paint: Paint) -> None:
        if len(outline.verbs) > 1:
            self._parts.append(_Path(outline, matrix, paint))
            self._count_path(len(outline.verbs))

    def add_text(self, letters: Letters, matrix: np.ndarray) -> None:
        self._parts.append(Figure(texts=[(letters.mapped(matrix), 0)]))
        self._count_path(len(letters.text))

    def add_picture(self, picture: Picture) -> None:
        self._parts.append(Figure(pictures=[(picture, 0)]))
        self._count_path(0)

    def place(self, scene: Scene, matrix: np.ndarray, clip: Region | None = None, block: Hashable = None) -> None:
        """Add a finished scene, clipped in its own space. With a `block`, it is a copy of that block."""
        is_copy = block is not None
        if not (is_copy or scene._parts):
            return
        self.check_room(scene, 1)
        self._parts.append(_Placement(scene, matrix, clip, self._reading.definition(block) if is_copy else None))
        self._path_count += scene._path_count
        self._copy_count += scene._copy_count + is_copy
        self._depth = max(self._depth, scene._depth + is_copy)
        self._reading.limits.check("copies", self._copy_count, self._reading.path)
        self._reading.limits.check("block_depth", self._depth, self._reading.path)

    def check_room(self, scene: Scene, copies: int) -> None:
        """Refuse the file if so many more copies of a scene would be past a limit."""
        limits = self._reading.limits
        limits.check("copies", self._copy_count + copies * scene._copy_count, self._reading.path)
        limits.check("paths", self._path_count + copies * scene._path_count, self._reading.path)

    def _count_path(self, point_count: int) -> None:
        self._path_count += 1 + point_count // _POINTS_PER_PATH
        self._reading.limits.check("paths", self._path_count, self._reading.path)

    @cached_property
    def figure(self) -> Figure:
        """Everything that the scene draws. Nothing may be added after this."""
        figures: list[Figure] = []
        for kind, run in groupby(self._parts, type):
            parts: list[Any] = list(run)
            if kind is _Path:
                figures.append(_figure_of(parts))
            elif kind is _Placement:
                figures += [placed(part.scene.figure, part.matrix, part.clip, part.definition) for part in parts]
            else:
                figures += parts
        return combined(figures)


def _figure_of(paths: Sequence[_Path]) -> Figure:
    outlines, matrices, paints = zip(*paths)
    points = np.array(list(chain.from_iterable(outline.points for outline in outlines)), complex)
    verbs = np.array(list(chain.from_iterable(outline.verbs for outline in outlines)), np.int8)
    lengths = np.array([len(outline.verbs) for outline in outlines])
    return figure_of_paths(points.view(float).reshape(-1, 2), verbs, lengths, np.array(matrices), paints)
