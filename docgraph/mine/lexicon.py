"""A collection's symbols as examples, and the search for all of them in one drawing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from docgraph.build.drawing.shapes import find_shapes
from docgraph.build.drawing.strokes import trace
from docgraph.core.box import overlaps
from docgraph.io.raster import Raster
from docgraph.match.spotting import SPOT, Sheet, SpotSettings, Template
from docgraph.mine.proposals import Proposals

OCCURRENCE = np.dtype([("symbol", "i4"), ("score", "f4"), ("box", "f4", 4)])

# Surroundings are judged lightly, as a symbol's worth is decided over the whole collection.
_SETTINGS = replace(SPOT, anchor_pairs=8, anchor_faces=1, weights=replace(SPOT.weights, lettering=0.1, slant=0.02, clutter=0.3))
LEAST_SCORE = 0.74
_SEED_REACH = 0.62  # between the looks of a proposal and of a symbol that it may be
_SEED_SYMBOLS = 4
_MOST_COMPLETED = 24  # symbols for which one drawing is searched in full
_MARGIN = 0.04  # by which a place must fit another symbol better to be taken from this one


def template_of(raster: Raster, settings: SpotSettings = SPOT) -> Template | None:
    """None where the crop shows no strokes."""
    tracing = trace(raster, is_crop=True)
    if len(tracing.sketch.points) < 8:
        return None
    return Template(tracing.sketch, find_shapes(tracing)[0].faces(), settings)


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

    def find(self, sheet: Sheet, circles: np.ndarray, complete: bool) -> np.ndarray:
        """Hits at the proposals given; to `complete` them, also anywhere on the sheet at about their size."""
        assert self.template is not None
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
            for number in sorted(graphic, key=lambda n: -found[n]["score"][0])[:_MOST_COMPLETED]:
                exemplar, hits = self.exemplars[number], found[number]
                assert exemplar.template is not None
                radii = np.hypot(*hits["pose"][:, :2].T) * exemplar.circle[2] * exemplar.template.sketch.scale
                found[number] = np.concatenate([hits, exemplar.find(sheet, radii[:, None].repeat(3, 1), True)])
        records = np.zeros(sum(map(len, found.values())), OCCURRENCE)
        if found:
            records["symbol"] = self.symbol_of[np.repeat(list(found), [len(hits) for hits in found.values()])]
            records["score"], records["box"] = (np.concatenate([h[name] for h in found.values()]) for name in ("score", "box"))
        return _settled(records) if complete else records

    def _seeds(self, proposals: Proposals) -> dict[int, np.ndarray]:
        if not len(self.exemplars):
            return {}
        gaps = squared_gaps(proposals.looks, self._looks)
        gaps[self._lettering & ~proposals.shapes.lettering[:, None]] = np.inf
        nearest = np.argsort(gaps, 1, kind="stable")[:, :_SEED_SYMBOLS]
        rows, ranks = np.nonzero(np.take_along_axis(gaps, nearest, 1) < _SEED_REACH**2)
        circles, numbers = np.column_stack([proposals.shapes.centre, proposals.shapes.radius])[rows], nearest[rows, ranks]
        return {int(number): circles[numbers == number] for number in np.unique(numbers)}


def squared_gaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first**2).sum(1)[:, None] + (second**2).sum(1) - 2 * first @ second.T


def _settled(records: np.ndarray) -> np.ndarray:
    """A place counts once for a symbol, and not at all where another symbol fits it clearly better."""
    records = records[np.argsort(-records["score"], kind="stable")]
    beaten = np.zeros(len(records), bool)
    for start in range(0, len(records), 256):
        block, better = records[start : start + 256], records[: start + 256]
        shared = np.tril(overlaps(block["box"], better["box"]), start - 1)
        is_repeat = (block["symbol"][:, None] == better["symbol"]) & (shared > 0.3)
        is_outdone = (better["score"] > block["score"][:, None] + _MARGIN) & (shared > 0.75)
        beaten[start : start + 256] = (is_repeat | is_outdone).any(1)
    return records[~beaten]
