"""A collection's symbols as examples, and the search for all of them in one drawing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from docgraph.build.drawing.drawing import Drawing
from docgraph.core.box import areas, hull, intersecting, shared_areas
from docgraph.core.primitives import PagePrimitives
from docgraph.io.drawings.raster import Raster
from docgraph.symbols.clutter import is_dot
from docgraph.symbols.proposals import Proposals, propose
from docgraph.symbols.spotting import HIT, SPOT, Sheet, Template, template_of
from docgraph.symbols.vector.claims import Claims
from docgraph.symbols.vector.congruence import Matcher, Motif

OCCURRENCE = np.dtype([("symbol", "i4"), ("score", "f4"), ("box", "f4", 4)])

# Surroundings are judged lightly, as a symbol's value is decided over the whole collection.
_QUICK_SPOT = replace(
    SPOT,
    anchor_pairs=6,
    anchor_faces=1,
    misses=1,
    few_strokes=0,
    good_enough=0.85,
    weights=replace(SPOT.weights, lettering=0.1, slant=0.02),
)


@dataclass(frozen=True)
class LexiconSettings:
    """More seeds and more full searches find more occurrences, and make indexing slower."""

    min_score: float = 0.74
    scale_slack: tuple[float, float] = (0.8, 1.25)  # the factors by which a hit's size may differ from the expected
    seed_distance: float = 0.62  # between the looks of a proposal and of an exemplar that it may be
    exemplars_per_proposal: int = 3
    max_seeds: int = 30  # for one graphic exemplar in one drawing; the full search finds the others
    max_full_searches: int = 24  # exemplars for which one drawing is searched in full
    full_search_budget: int = 40_000  # joints times exemplars, so that a dense sheet gets fewer full searches
    repeat_overlap: float = 0.3  # intersection over union, above which two hits of one symbol are one
    rival_overlap: float = 0.75  # the same, for hits of different symbols
    rival_margin: float = 0.04  # by which a place must fit another symbol better to be taken from this one
    taken_share: float = 0.5  # a hit with more of its box within exact copies of other symbols is a piece of them


LEXICON = LexiconSettings()


@dataclass(frozen=True, eq=False)
class Exemplar:
    """One example of a symbol, cut out of the collection."""

    ink: np.ndarray
    circle: np.ndarray  # the x, y and radius in `ink` of the proposal that it was
    look: np.ndarray  # that proposal's feature vector
    lettering: bool
    motif: Motif | None = None  # its exact lines, where it was cut out of a vector page
    precedence: int = 0  # of two motifs that fit the same lines, the one with the lower number gets them

    @cached_property
    def template(self) -> Template | None:
        return template_of(Raster(np.where(self.ink, 0, 255).astype(np.uint8)), _QUICK_SPOT)

    def __reduce__(self) -> tuple[Any, ...]:
        # The template is made again where it is needed.
        return Exemplar, (self.ink, self.circle, self.look, self.lettering, self.motif, self.precedence)

    def find_at(self, sheet: Sheet, circles: np.ndarray) -> np.ndarray:
        """Return the hits at some proposals, each of which is a row of x, y and radius."""
        if self.template is None:
            return np.zeros(0, HIT)
        sketch = self.template.sketch
        margin = (np.array(sketch.ink.shape[::-1]) - np.array(self.ink.shape[::-1]) * sketch.scale) / 2
        centre = self.circle[:2] * sketch.scale + margin
        scales = circles[:, 2] / (self.circle[2] * sketch.scale)
        seeds = np.column_stack([np.broadcast_to(centre, (len(circles), 2)), circles[:, :2], scales])
        return self.template.find(sheet, LEXICON.min_score, _scale_bounds(scales), seeds)

    def find_anywhere(self, sheet: Sheet, known_hits: np.ndarray) -> np.ndarray:
        """Search the whole sheet, at about the sizes of the hits that are known there."""
        assert self.template is not None
        template_scale = self.template.sketch.scale
        radii = np.hypot(*known_hits["pose"][:, :2].T) * self.circle[2] * template_scale
        scales = radii / (self.circle[2] * template_scale)
        return self.template.find(sheet, LEXICON.min_score, _scale_bounds(scales))


class Lexicon:
    """`symbol_of` gives each exemplar's symbol: the variants of one symbol share a number."""

    def __init__(self, exemplars: Sequence[Exemplar], symbol_of: np.ndarray) -> None:
        self.exemplars = exemplars
        self.symbol_of = symbol_of
        self._looks = np.array([exemplar.look for exemplar in exemplars])
        self._lettering = np.array([exemplar.lettering for exemplar in exemplars])

    def find_in(self, drawing: Drawing, matches: list[np.ndarray]) -> np.ndarray:
        """Return the records of all symbols in a drawing. `matches` are the mined patterns' nodes, as for `propose`.

        On a vector page, a symbol that has a motif is found by that, and only the others by their ink.
        """
        if drawing.primitives is None:
            return self._find_by_ink(drawing, matches)
        exact = self._find_motifs(drawing.primitives, drawing.sketch.scale)
        spotted = self._without_motifs._find_by_ink(drawing, matches)
        is_taken = shared_areas(spotted["box"], exact["box"]).sum(1) > LEXICON.taken_share * areas(spotted["box"])
        return np.concatenate([exact, spotted[~is_taken]])

    def find(self, sheet: Sheet, proposals: Proposals, *, complete: bool = True) -> np.ndarray:
        """Return records of type `OCCURRENCE`, in working pixels.

        Each exemplar is tried on the proposals that look like it. To `complete` the search, those that are found
        there are looked for all over the sheet, and each place goes to its best symbol. So the cost does not grow
        with the number of symbols.
        """
        hits_of: dict[int, np.ndarray] = {}
        for number, circles in self._seeds(proposals).items():
            hits = self.exemplars[number].find_at(sheet, circles)
            if len(hits):
                hits_of[number] = hits
        if not complete:
            return self._occurrences(hits_of)
        for number in self._most_promising(hits_of, sheet):
            further_hits = self.exemplars[number].find_anywhere(sheet, hits_of[number])
            hits_of[number] = np.concatenate([hits_of[number], further_hits])
        return _without_overlaps(self._occurrences(hits_of))

    def clutter(self) -> list[int]:
        """List the symbols that are letters or junction dots, as their first exemplars show."""
        symbols, first_rows = np.unique(self.symbol_of, return_index=True)
        exemplars = [self.exemplars[row] for row in first_rows]
        return symbols[[exemplar.lettering or is_dot(exemplar.ink) for exemplar in exemplars]].tolist()

    @cached_property
    def _without_motifs(self) -> Lexicon:
        has_motif = np.array([exemplar.motif is not None for exemplar in self.exemplars], bool)
        rows = np.flatnonzero(~np.isin(self.symbol_of, self.symbol_of[has_motif]))
        return Lexicon([self.exemplars[row] for row in rows.tolist()], self.symbol_of[rows])

    def _find_by_ink(self, drawing: Drawing, matches: list[np.ndarray]) -> np.ndarray:
        if not len(self.exemplars):
            return np.zeros(0, OCCURRENCE)
        return self.find(Sheet(drawing.sketch, drawing.shapes.faces()), propose(drawing, matches))

    def _find_motifs(self, page: PagePrimitives, scale: float) -> np.ndarray:
        """A copy is exact, so its score is 1."""
        matcher = Matcher(page)
        claims = Claims(page.shared_sides())
        found = [np.zeros(0, OCCURRENCE)]
        for exemplar, symbol in sorted(zip(self.exemplars, self.symbol_of), key=lambda pair: pair[0].precedence):
            if exemplar.motif is None:
                continue
            copies = matcher.copies(exemplar.motif)
            copies = copies[claims.take(copies)]
            records = np.zeros(len(copies), OCCURRENCE)
            records["symbol"] = symbol
            records["score"] = 1
            records["box"] = hull(page.primitives.boxes[copies]) * scale
            found.append(records)
        return np.concatenate(found)

    def _seeds(self, proposals: Proposals) -> dict[int, np.ndarray]:
        """Return the circles of the proposals at which to try each exemplar, the most similar first."""
        if not len(self.exemplars):
            return {}
        distances = squared_distances(proposals.looks, self._looks)
        distances[self._lettering & ~proposals.shapes.lettering[:, None]] = np.inf
        proposal_of, exemplar_of = np.nonzero(distances < LEXICON.seed_distance**2)
        distances = distances[proposal_of, exemplar_of]

        pairs = np.lexsort((distances, proposal_of))
        rank_in_proposal = np.arange(len(pairs)) - np.searchsorted(proposal_of, proposal_of)
        pairs = pairs[rank_in_proposal < LEXICON.exemplars_per_proposal]
        pairs = pairs[np.argsort(distances[pairs], kind="stable")]

        circles = proposals.shapes.circles()[proposal_of[pairs]]
        exemplar_of = exemplar_of[pairs]
        seeds = {}
        for number in np.unique(exemplar_of).tolist():
            limit = None if self._lettering[number] else LEXICON.max_seeds  # lettering gets no full search
            seeds[number] = circles[exemplar_of == number][:limit]
        return seeds

    def _most_promising(self, hits_of: dict[int, np.ndarray], sheet: Sheet) -> list[int]:
        """Choose the graphic exemplars that get a full search, by their best scores so far."""
        graphic = [number for number in hits_of if not self.exemplars[number].lettering]
        graphic.sort(key=lambda number: -hits_of[number]["score"][0])
        affordable = LEXICON.full_search_budget // (sheet.n_joints + 1)
        return graphic[: min(LEXICON.max_full_searches, affordable)]

    def _occurrences(self, hits_of: dict[int, np.ndarray]) -> np.ndarray:
        if not hits_of:
            return np.zeros(0, OCCURRENCE)
        counts = [len(hits) for hits in hits_of.values()]
        records = np.zeros(sum(counts), OCCURRENCE)
        records["symbol"] = self.symbol_of[np.repeat(list(hits_of), counts)]
        for name in ("score", "box"):
            records[name] = np.concatenate([hits[name] for hits in hits_of.values()])
        return records


def squared_distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the squared Euclidean distance from each row of `first` to each row of `second`."""
    return (first**2).sum(1)[:, None] + (second**2).sum(1) - 2 * first @ second.T


def _scale_bounds(scales: np.ndarray) -> tuple[float, float]:
    below, above = LEXICON.scale_slack
    return below * float(scales.min()), above * float(scales.max())


def _without_overlaps(records: np.ndarray) -> np.ndarray:
    """Count a place once for a symbol, and not at all where another symbol fits it clearly better."""
    records = records[np.argsort(-records["score"], kind="stable")]
    hit, rival, shared = intersecting(records["box"])
    sizes = areas(records["box"])
    overlap = shared / (sizes[hit] + sizes[rival] - shared)
    is_repeat = (records["symbol"][hit] == records["symbol"][rival]) & (overlap > LEXICON.repeat_overlap)
    is_beaten = records["score"][rival] > records["score"][hit] + LEXICON.rival_margin
    is_beaten &= overlap > LEXICON.rival_overlap
    return np.delete(records, hit[(rival < hit) & (is_repeat | is_beaten)])
