"""Choose symbols among candidates, greedily, by how much each shortens the collection's description."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from docgraph.build.drawing.groups import incidence
from docgraph.core.box import areas, intersecting


@dataclass(frozen=True)
class SelectionSettings:
    """More symbols describe more of a collection, and each costs time in every drawing."""

    graphic_symbols: int = 200
    lettering_symbols: int = 20
    max_description_length: float = 60  # a more elaborate candidate saves no more for each occurrence
    repetition_discount: float = 0.3  # n occurrences on one sheet each count as n to the minus this
    containment: float = 0.8  # the share of a box that must lie in another for it to be within that
    variant_score_gap: float = 0.05  # scores that are closer fit a place equally well
    variant_share: float = 0.4  # of its occurrences, that a variant shares with its symbol
    rival_margin: float = 0.04  # a place that fits another candidate so much better is not yet explained
    explained_weight: float = 0.15  # what an occurrence within a chosen symbol still counts
    part_share: float = 0.7  # of its occurrences, that a mere part has within larger symbols


SELECTION = SelectionSettings()


def select_symbols(
    occurrences: list[np.ndarray], description_lengths: np.ndarray, lettering: np.ndarray, n_given: int = 0
) -> list[list[int]]:
    """Take the candidate that shortens the description most, then the best for what is left, and so on.

    `occurrences` has each drawing's records, whose "symbol" is a candidate; the arrays have a row for each candidate.
    A candidate that mostly finds a chosen symbol's own places, and fits them as well, is a variant of it.
    One that occurs only within chosen symbols is a part of them, and explains nothing new.
    The first `n_given` candidates are symbols already, and stay the first.

    Returns each symbol's variants. Graphics come before lettering, and whole symbols before parts.
    """
    if not any(len(records) for records in occurrences):
        return [[candidate] for candidate in range(n_given)]
    cover = _Cover(occurrences, description_lengths)
    for candidate in range(n_given):
        cover.add(candidate, may_be_variant=False)
    for is_lettering, count in ((False, SELECTION.graphic_symbols), (True, SELECTION.lettering_symbols)):
        limit = len(cover.symbols) + count
        while len(cover.symbols) < limit:
            savings = np.where(lettering == is_lettering, cover.savings(), 0)
            if savings.max() <= 0:
                break
            cover.add(int(savings.argmax()))

    # A part can be commoner than any one symbol that it belongs to, and so be chosen before them.
    is_part = cover.parts()
    chosen = range(n_given, len(cover.symbols))
    order = sorted(chosen, key=lambda symbol: (lettering[cover.symbols[symbol][0]], is_part[symbol]))
    return [cover.symbols[symbol] for symbol in [*range(n_given), *order]]


class _Cover:
    """The symbols chosen so far, and how far they explain each occurrence of each candidate."""

    def __init__(self, occurrences: list[np.ndarray], description_lengths: np.ndarray) -> None:
        records = np.concatenate(occurrences)
        self.symbols: list[list[int]] = []

        # For each occurrence.
        self._candidate = records["symbol"]
        self._score = records["score"]
        self._weight = np.concatenate([_repetition_weights(sheet) for sheet in occurrences]) * self._score**2
        self._unexplained = np.ones(len(records))
        self._symbol = np.full(len(records), -1)
        self._is_within, self._is_same_place = _containment(occurrences)

        # For each candidate.
        self._length = np.minimum(description_lengths, SELECTION.max_description_length)
        self._is_available = np.bincount(self._candidate, minlength=len(description_lengths)) > 1

    def savings(self) -> np.ndarray:
        """Return what each candidate would save. One copy of it must still be spelled out."""
        copies = np.bincount(self._candidate, self._weight * self._unexplained, len(self._length))
        return np.where(self._is_available, (copies - 1) * self._length, 0)

    def add(self, candidate: int, *, may_be_variant: bool = True) -> None:
        """Make the candidate a new symbol, or a variant of one."""
        self._is_available[candidate] = False
        occurrences = np.flatnonzero(self._candidate == candidate)
        symbol = self._symbol_with_same_places(occurrences) if may_be_variant else None
        if symbol is None:
            symbol = len(self.symbols)
            self.symbols.append([])
        self.symbols[symbol].append(candidate)
        self._symbol[occurrences] = symbol
        if len(occurrences):  # a given symbol may have none here
            self._explain_what_is_within(occurrences)

    def parts(self) -> list[bool]:
        """Flag each symbol that occurs mostly within larger chosen ones."""
        is_strictly_within = self._is_within.astype(int) - self._is_same_place.astype(int)
        is_in_larger = is_strictly_within @ (self._symbol >= 0) > 0
        flags = [is_in_larger[np.isin(self._candidate, variants)] for variants in self.symbols]
        return [len(is_inside) > 0 and is_inside.mean() > SELECTION.part_share for is_inside in flags]

    def _symbol_with_same_places(self, occurrences: np.ndarray) -> int | None:
        pairs = self._is_same_place[occurrences].tocoo()
        symbols = self._symbol[pairs.col]
        score_gaps = np.abs(self._score[occurrences[pairs.row]] - self._score[pairs.col])
        agrees = (symbols >= 0) & (score_gaps < SELECTION.variant_score_gap)
        # An occurrence votes once for a symbol, however many of its variants are there.
        _, voted_for = np.unique([pairs.row[agrees], symbols[agrees]], axis=1)
        votes = np.bincount(voted_for, minlength=1)
        if votes.max() > SELECTION.variant_share * len(occurrences):
            return int(votes.argmax())
        return None

    def _explain_what_is_within(self, occurrences: np.ndarray) -> None:
        pairs = self._is_within[:, occurrences].tocoo()
        inner = pairs.row
        outer = occurrences[pairs.col]
        fits_better = self._score[inner] > self._score[outer] + SELECTION.rival_margin
        explained = inner[~(fits_better & (self._is_same_place[inner, outer] > 0))]
        self._unexplained[explained] = SELECTION.explained_weight


def _repetition_weights(records: np.ndarray) -> np.ndarray:
    """A dense sheet repeats itself, so its occurrences count for less."""
    copies_on_sheet = np.bincount(records["symbol"])[records["symbol"]]
    return copies_on_sheet**-SELECTION.repetition_discount


def _containment(occurrences: list[np.ndarray]) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Return two matrices over all occurrences: which lie within which, and which are the same place."""
    within = []
    same_place = []
    for records in occurrences:
        inner, outer, shared = intersecting(records["box"])
        sizes = areas(records["box"])
        is_within = shared > SELECTION.containment * sizes[inner]
        is_same_place = is_within & (shared > SELECTION.containment * sizes[outer])
        shape = len(records), len(records)
        within.append(incidence(inner[is_within], outer[is_within], shape))
        same_place.append(incidence(inner[is_same_place], outer[is_same_place], shape))
    return sparse.block_diag(within, "csr"), sparse.block_diag(same_place, "csr")
