"""A levelled page, with the way back to the page as it was given, and the regions that are read apart."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.tables.unruled import with_unruled_tables
from docgraph.build.layout.turns import turned_box
from docgraph.core.box import Box, as_rows, overlaps
from docgraph.core.document import RULES, Line, Page, Region, moved, text_region
from docgraph.io.vector.matrices import affine, bounds, corners, transformed


class Aside(NamedTuple):
    """When some regions are read, and by how many quarter turns they are turned to find their order."""

    rank: int
    turn: int = 0


_MAIN = Aside(0)
_TURNED = Aside(2)
_WATERMARK = Aside(3)


@dataclass(frozen=True)
class Layout:
    """A page as it lies when its text is level. `restore` takes a box back to the page as it was given.

    The regions named in `asides` are set at another angle than the others, and are read last, unless
    `reading` says otherwise. `confidences` has OCR's confidence, from 0 to 1, in each word that it read, by the word's
    box in `page`.
    """

    page: Page
    restore: Callable[[Box], Box] | None = None
    asides: frozenset[str] = frozenset()
    given_size: tuple[float, float] | None = None  # of a scan, which may lie on its side or have oblong pixels
    reading: Mapping[str, Aside] = field(default_factory=dict)
    confidences: Mapping[Box, float] = field(default_factory=dict)

    def reading_groups(self) -> list[list[Region]]:
        """List the sets of regions that are read one after another. The boxes of each are turned to be ordered."""
        groups = defaultdict(list)
        for region in self.page.regions:
            if region.type in RULES:
                continue
            aside = self.reading.get(region.id, _TURNED) if region.id in self.asides else _MAIN
            groups[aside].append(replace(region, box=turned_box(region.box, aside.turn)) if aside.turn else region)
        return [groups[aside] for aside in sorted(groups)]

    def with_watermarks(self, lines: Sequence[Line]) -> Layout:
        """Add a region for each line, to be read last. Their boxes are on the page as it was given."""
        if not lines:
            return self
        numbers = [int(region.id[1:]) for region in self.page.regions if region.id[1:].isdigit()]
        ids = [f"r{max(numbers, default=0) + place}" for place in range(1, len(lines) + 1)]
        regions = [replace(text_region([line]), id=region_id) for line, region_id in zip(lines, ids)]
        if self.restore:
            regions = [moved(region, _inverse(self.restore)) for region in regions]
        frames = [*self.page.frames, *([region_id] for region_id in ids)]
        page = replace(self.page, regions=[*self.page.regions, *regions], frames=frames)
        reading = {**self.reading, **dict.fromkeys(ids, _WATERMARK)}
        return replace(self, page=page, asides=self.asides.union(ids), reading=reading)

    def with_unruled_tables(self) -> Layout:
        """Put a table in the place of any level text that lines up as one."""
        page = with_unruled_tables(self.page, self.asides)
        return replace(self, page=page, confidences=confidences_on(page, self.confidences))

    def as_given(self) -> Page:
        """Return the page with every box where it lies in the input."""
        if self.restore is None:
            return self.page
        width, height = self.given_size or (self.page.width, self.page.height)
        regions = [moved(region, self.restore) for region in self.page.regions]
        return replace(self.page, width=width, height=height, regions=regions)


def confidences_on(page: Page, confidences: Mapping[Box, float]) -> dict[Box, float]:
    """Key confidences by the boxes of the page's words. A table may have made a word's box higher or shorter."""
    if not confidences:
        return {}
    by_left_end = defaultdict(list)
    for box in confidences:
        by_left_end[box.x0].append(box)
    lines = [line for region in page.regions for line in region.lines]
    lines += [line for region in page.regions for cell in region.cells for line in cell.lines]
    kept = {}
    for word in (word for line in lines for word in line.words if word.text):
        candidates = by_left_end[word.box.x0]
        fits = overlaps(as_rows([word.box]), as_rows(candidates))[0]
        if fits.any():
            kept[word.box] = confidences[candidates[fits.argmax()]]
    return kept


def _inverse(move: Callable[[Box], Box]) -> Callable[[Box], Box]:
    """Invert a map that turns, scales and shifts boxes."""
    origin, across, down = (np.array(move(Box(x, y, x, y))[:2]) for x, y in ((0, 0), (1, 0), (0, 1)))
    matrix = np.linalg.pinv(affine(*(across - origin), *(down - origin), *origin))
    return lambda box: Box(*bounds(transformed(corners(np.array(box)), matrix)).tolist())
