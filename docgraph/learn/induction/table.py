"""The attributes of regions or edges, cut into bins, so that a search can count many conditions at once."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

SELF = 0  # the node of a rule that stands for the region itself
BINS = 31  # for known values
UNKNOWN = BINS  # the code of a missing value, which meets no condition
EXISTS = "level=region"  # holds of every region, so a condition on it asks only that there be one

_LAST = BINS - 1  # the code of a true flag
_GAP_EDGES = 5  # edges of bins that go to the widest gaps between values; the others go to quantiles
_MIRRORED = np.array([*range(_LAST, -1, -1), UNKNOWN], np.uint8)


@dataclass(frozen=True)
class Costs:
    """The bits that it takes to write a part of a rule down: the logarithm of the number of choices, roughly."""

    flag: float = 6.0
    word: float = 7.0
    rare_value: float = 8.0  # a font, or how a text begins or ends
    plane: float = 10.0  # with its link, more than a number on the region itself, which is easier to read
    number: float = 12.0  # the attribute and its bound
    link: float = 3.3  # to the nearest region
    other_link: float = 3.5  # a little more, so that the nearest region wins a tie
    sibling: float = 2.0  # a link that repeats an earlier one
    denial: float = 0.1  # for a flag's being false, so that "a picture" wins a tie with "no text"


COSTS = Costs()


class Table:
    """`codes` has a row for each of the columns in `names`, and in it a bin for each region or edge.

    `words` gives each region's words. Those in `vocabulary` become the last columns, as "has:WORD".
    """

    def __init__(
        self, columns: Mapping[str, np.ndarray], words: Sequence[Collection[str]] = (), vocabulary: Sequence[str] = ()
    ) -> None:
        self._columns = columns
        self.names = [*columns, *(f"has:{word}" for word in vocabulary)]
        self.number_of = {name: number for number, name in enumerate(self.names)}
        self.is_flag = np.array([is_flag(name) for name in self.names], bool)
        self.is_label = np.array([name.startswith("label=") for name in self.names], bool)
        self.bits = np.array([condition_bits(name) for name in self.names])
        self.codes = np.array([_flag_codes(v) if is_flag(name) else _bins(v) for name, v in columns.items()], np.uint8)
        if vocabulary:
            self.codes = np.vstack([self.codes, _word_codes(words, vocabulary)])

    def numbers(self, names: Iterable[str]) -> np.ndarray:
        """Return the numbers of those of the columns that the table has."""
        return np.array([self.number_of[name] for name in dict.fromkeys(names) if name in self.number_of], np.int32)

    def values(self, name: str) -> np.ndarray:
        if name in self._columns:
            return self._columns[name]
        return self.codes[self.number_of[name]] / _LAST


def is_flag(name: str) -> bool:
    return "=" in name or name.startswith(("has:", "any_", "is_", "aligned_", "plane_")) or name == "bold"


def condition_bits(name: str) -> float:
    if name == EXISTS:
        return 0.0
    if name.startswith("has:"):
        return COSTS.word
    if name.startswith("plane_"):
        return COSTS.plane
    if name.startswith(("opening=", "ending=", "starts=", "form=", "font=")):
        return COSTS.rare_value
    return COSTS.flag if is_flag(name) else COSTS.number


def both_ways(codes: np.ndarray) -> np.ndarray:
    """Append each row of codes with its bins reversed, so that "at least" is counted as "at most" is."""
    return np.concatenate([codes, _MIRRORED[codes]])


def between(inside: float, outside: float) -> float:
    """Return a round number near the middle of two."""
    room = abs(outside - inside) / 2
    if not room:
        return float(inside)
    decimals = max(0, math.ceil(-math.log10(room)))
    return float(round((inside + outside) / 2, decimals)) + 0.0  # the sum turns -0.0 into 0.0


def _flag_codes(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), UNKNOWN, _LAST * (values > 0))


def _bins(values: np.ndarray) -> np.ndarray:
    """Give each value its bin. Equal values share one."""
    is_known = ~np.isnan(values)
    ranked = np.sort(values[is_known])
    edges = np.unique(ranked)
    if len(edges) > BINS:
        quantiles = np.linspace(0, len(ranked), BINS - _GAP_EDGES, endpoint=False).astype(int)
        lower_count = np.arange(1, len(ranked))
        smaller_side = np.minimum(lower_count, len(ranked) - lower_count)
        widest_gaps = 1 + np.argsort(np.diff(ranked) * smaller_side, kind="stable")[-_GAP_EDGES:]
        edges = np.unique(ranked[np.concatenate([quantiles, widest_gaps])])
    return np.where(is_known, np.searchsorted(edges, values, "right") - 1, UNKNOWN)


def _word_codes(words: Sequence[Collection[str]], vocabulary: Sequence[str]) -> np.ndarray:
    regions_with = defaultdict(list)
    for region, region_words in enumerate(words):
        for word in region_words:
            regions_with[word].append(region)
    codes = np.zeros((len(vocabulary), len(words)), np.uint8)
    for row, word in zip(codes, vocabulary):
        row[regions_with[word]] = _LAST
    return codes
