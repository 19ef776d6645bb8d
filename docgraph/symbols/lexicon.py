"""A collection's symbols as examples, and the search for all of them in one drawing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from docgraph.build.drawing.shapes import find_faces
from docgraph.build.drawing.strokes import trace
from docgraph.core.box import areas, intersecting
from docgraph.io.drawings.raster import Raster
from docgraph.symbols.proposals import Proposals
from docgraph.symbols.spotting import HIT, SPOT, Sheet, SpotSettings, Template

OCCURRENCE = np.dtype([("symbol", "i4"), ("score", "f4"), ("box", "f4", 4)])

# Surroundings are judged lightly, as a symbol's worth is decided over the whole collection.
_SETTINGS = replace(
    SPOT,
    anchor_pairs=6,
    anchor_faces=1,
    misses=1,
    few_strokes=0,
    good_enough=0.85,
    weights=replace(SPOT.weights, lettering=0.1, slant=0.02),
)
LEAST_SCORE = 0.74
_SEED_REACH = 0.62  # between the looks of a proposal and of a symbol that it may be
_SEED_SYMBOLS = 3
_MOST_SEEDS = 30  # for one symbol in one drawing; the full search finds the rest
_MOST_COMPLETED = 24  # symbols for which one drawing is searched in full
_COMPLETION_BUDGET = 40_000  # joints times symbols, so that a dense sheet completes fewer
_MARGIN = 0.04  # by which a place must fit another symbol better to be taken from this one


def template_of(raster: Raster, settings: SpotSettings = SPOT) -> Template | None:
    """None where the crop shows no strokes."""
    tracing = trace(raster, is_crop=True)
    if len(tracing.sketch.points) < 8:
        return None
    return Template(tracing.sketch, find_faces(tracing).faces(), settings)


@dataclass(frozen=True, eq=False)
class Exemplar:
    """One example of a symbol: its ink, the centre and radius there of the proposal that it was, and its look."""

    ink: np.ndarray
    circle: np.ndarray
    look: np.ndarray
    lettering: bool

    @cached_property
    def template(self) -> Template | None:
        return template_of(Raster(np.where(self.ink, 0, 255).astype(np.uint8)), _SETTINGS)

    def __reduce__(self) -> tuple[Any, ...]:
        return Exemplar, (self.ink, self.circle, self.look, self.lettering)  # the template is made again where needed

    def find(self, sheet: Sheet, circles: np.ndarray, complete: bool) -> np.ndarray:
        """Hits at the proposals given; to `complete` them, also anywhere on the sheet at about their size."""
        if self.template is None:
            return np.zeros(0, HIT)
        sketch = self.template.sketch
        margin = (np.array(sketch.ink.shape[::-1]) - np.array(self.ink.shape[::-1]) * sketch.scale) / 2
        own = np.broadcast_to(self.circle[:2] * sketch.scale + margin, (len(circles), 2))
        scales = circles[:, 2] / (self.circle[2] * sketch.scale)
        bounds = (0.8 * float(scales.min()), 1.25 * float(scales.max()))
        if complete:
            return self.template.find(sheet, LEAST_SCORE, bounds)
        return self.template.find(sheet, LEAST_SCORE, bounds, np.column_stack([own, circles[:, :2], scales]))


class Lexicon:
    """`symbol_of` gives each exemplar's symbol: the variants of one symbol share a number."""

    def __init__(self, exemplars: Sequence[Exemplar], symbol_of: np.ndarray) -> None:
        self.exemplars, self.symbol_of = exemplars, symbol_of
        self._looks = np.array([exemplar.look for exemplar in exemplars])
        self._lettering = np.array([exemplar.lettering for exemplar in exemplars])

    def find(self, sheet: Sheet, proposals: Proposals, *, complete: bool = True) -> np.ndarray:
        """Records of type `OCCURRENCE`, in working pixels.

        Each symbol is tried on the proposals that look like it. Only those that are then found are looked for
        all over the sheet, which keeps the cost from growing with the number of symbols.
        """
        found = {}
        for number, circles in self._seeds(proposals).items():
            if len(hits := self.exemplars[number].find(sheet, circles, False)):
                found[number] = hits
        if complete:
            graphic = [number for number in found if not self.exemplars[number].lettering]
            most = min(_MOST_COMPLETED, _COMPLETION_BUDGET // (sheet.n_joints + 1))
            for number in sorted(graphic, key=lambda n: -found[n]["score"][0])[:most]:
                exemplar, hits = self.exemplars[number], found[number]
                assert exemplar.template is not None
                radii = np.hypot(*hits["pose"][:, :2].T) * exemplar.circle[2] * exemplar.template.sketch.scale
                found[number] = np.concatenate([hits, exemplar.find(sheet, radii[:, None].repeat(3, 1), True)])
        records = np.zeros(sum(map(len, found.values())), OCCURRENCE)
        if found:
            records["symbol"] = self.symbol_of[np.repeat(list(found), [len(hits) for hits in found.values()])]
            records["score"], records["box"] = (
                np.concatenate([h[name] for h in found.values()]) for name in ("score", "box")
            )
        return _settled(records) if complete else records

    def _seeds(self, proposals: Proposals) -> dict[int, np.ndarray]:
        if not len(self.exemplars):
            return {}
        gaps = squared_gaps(proposals.looks, self._looks)
        gaps[self._lettering & ~proposals.shapes.lettering[:, None]] = np.inf
        rows, numbers = np.nonzero(gaps < _SEED_REACH**2)
        order = np.lexsort((gaps[rows, numbers], rows))
        order = order[np.arange(len(rows)) - np.searchsorted(rows, rows) < _SEED_SYMBOLS]
        order = order[np.argsort(gaps[rows[order], numbers[order]], kind="stable")]
        circles, numbers = (
            np.column_stack([proposals.shapes.centre, proposals.shapes.radius])[rows[order]],
            numbers[order],
        )
        return {
            int(n): circles[numbers == n][: None if self._lettering[n] else _MOST_SEEDS] for n in np.unique(numbers)
        }


def squared_gaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first**2).sum(1)[:, None] + (second**2).sum(1) - 2 * first @ second.T


def _settled(records: np.ndarray) -> np.ndarray:
    """A place counts once for a symbol, and not at all where another symbol fits it clearly better."""
    records = records[np.argsort(-records["score"], kind="stable")]
    own, other, shared = intersecting(records["box"])
    size = areas(records["box"])
    overlap = shared / (size[own] + size[other] - shared)
    is_repeat = (records["symbol"][own] == records["symbol"][other]) & (overlap > 0.3)
    is_outdone = (records["score"][other] > records["score"][own] + _MARGIN) & (overlap > 0.75)
    return np.delete(records, own[(other < own) & (is_repeat | is_outdone)])
