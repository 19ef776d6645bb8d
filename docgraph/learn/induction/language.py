"""The language bias: which edges a search may follow, and what it may ask of the regions that it reaches."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.graph.regions import SPATIAL_FLAGS
from docgraph.learn.induction.table import EXISTS, UNKNOWN, Table
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.relations import ADJACENT, IN_ORDER, NEAREST, PAIRED, UNIQUE, Relation

_OF_NEIGHBOURS = (
    *("size", "line_height", "bold", "length", "lines", "rows", "print_width", "off_centre"),
    *("digit_share", "capital_share", "font_rank", "regions_higher", "regions_lower", "gap_above", "gap_below"),
)
_OF_SIDE_NEIGHBOURS = ("print_width", "rows")
_OF_DISTANT_REGIONS = (
    *("size", "line_height", "bold", "length", "lines", "box_width", "box_height", "aspect", "off_centre"),
    *("digit_share", "capital_share", "capitalised", "any_above", "any_below", "any_left", "any_right"),
)
_OF_PAIRED_REGIONS = (
    *("print_left", "print_top", "print_right", "print_bottom", "print_width", "rows", "place", "place_from_end"),
)
_OPEN_ENDED = ("starts", "form", "font")  # attributes with too many values to ask for each


@dataclass(frozen=True)
class LanguageSettings:
    """These bound the search's time."""

    head_keywords: int = 5  # for each label
    neighbour_keywords: int = 2  # for each label and relation
    telling_values: int = 3  # of an open-ended attribute, for each label
    common_values: int = 8  # of any other attribute, but for the label
    keyword_recall_weight: float = 0.3  # against precision; a keyword that finds a part of a label is still useful
    least_keyword_score: float = 0.25
    vocabulary: int = 1000  # of the commonest words, among which a deep search picks for each region that it reaches
    least_word_count: int = 3  # regions; a rarer word cannot pay for its condition
    longest_straight_walk: int = 6  # edges
    most_siblings: int = 3


LANGUAGE = LanguageSettings()


class Walk(NamedTuple):
    """Relations that are followed one after another. The last leads to `siblings` different regions."""

    relations: tuple[Relation, ...]
    siblings: int = 1


ONE_STEP = tuple(Walk((relation,)) for relation in UNIQUE)


@dataclass(frozen=True, eq=False)
class Language:
    """A refinement adds a condition to a node that the clause has, or to the end of a new walk.

    `columns` and `edge_columns` say what may be asked of a region, and of the edge, that a relation leads to. The
    `walks` start at the head, and the `onward_walks` at any other node. A search also picks among the `keywords`
    for each region that it reaches.
    """

    regions: Table
    edges: Table
    head_columns: np.ndarray
    columns: Mapping[Relation, np.ndarray] = field(default_factory=dict)
    edge_columns: Mapping[Relation, np.ndarray] = field(default_factory=dict)
    walks: Sequence[Walk] = ()
    onward_walks: Sequence[Walk] = ()
    keywords: Keywords | None = None

    def table(self, on_edge: bool) -> Table:
        return self.edges if on_edge else self.regions

    def with_labels(self, labels: Iterable[str]) -> Language:
        """Let the search ask whether a region other than the head has one of these labels."""
        added = self.regions.numbers(f"label={label}" for label in labels)
        return replace(self, columns={name: np.concatenate([known, added]) for name, known in self.columns.items()})


class Keywords:
    """The words of a table, from which the few that mark some regions are picked."""

    _PICKED = 3
    _SAMPLE = 64  # regions that are enough to tell which words they share

    def __init__(self, table: Table) -> None:
        self._table = table
        self._columns = table.numbers(name for name in table.names if name.startswith("has:"))

    @cached_property
    def _is_present(self) -> np.ndarray:
        return np.ascontiguousarray(self._table.codes[self._columns].T > 0)

    @cached_property
    def _totals(self) -> np.ndarray:
        return np.maximum(self._is_present.sum(0), 1)

    def marking(self, regions: np.ndarray) -> np.ndarray:
        """Return the columns of the words that many of these regions have, and few others."""
        if len(self._columns) <= self._PICKED:
            return self._columns
        sample = regions[:: len(regions) // self._SAMPLE + 1]
        counts = self._is_present[sample].sum(0, dtype=np.int32)
        scores = counts * (counts - 1) / self._totals
        return self._columns[np.argpartition(-scores, self._PICKED)[: self._PICKED]]


def near_language(facts: Facts, labels: np.ndarray, hidden: Collection[str] = ()) -> Language:
    """Allow one step at a time, and the keywords that tell the regions' `labels` apart.

    The attributes in `hidden` are never asked, and neither is the head's label.
    """
    everything = np.arange(facts.count)
    named = [name for name in facts.names if name != "label"]
    head_names = [*facts.numbers, *_telling_flags(facts, everything, labels, named, LANGUAGE.head_keywords)]
    names = {}
    for relation in UNIQUE:
        neighbours = facts.neighbour(relation)
        is_beside = relation.label == "to_right"
        asked = _OF_SIDE_NEIGHBOURS if is_beside else (*_OF_NEIGHBOURS, *_concepts(facts))
        named = ["label"] if is_beside else ["type", "label", "starts"]
        flags = _telling_flags(
            facts, neighbours[neighbours >= 0], labels[neighbours >= 0], named, LANGUAGE.neighbour_keywords
        )
        names[relation] = [*asked, *flags]
    names |= {adjacent: names[nearest] for adjacent, nearest in zip(ADJACENT, NEAREST)}
    all_names = [*head_names, *(name for relation_names in names.values() for name in relation_names)]
    regions = _region_table(facts, [name for name in all_names if name not in hidden])
    edges = _edge_table(facts)
    return Language(
        regions,
        edges,
        regions.numbers(head_names),
        {relation: regions.numbers([EXISTS, *asked]) for relation, asked in names.items()},
        _spatial_columns(edges),
        walks=ONE_STEP,
        onward_walks=ONE_STEP,
    )


def deep_language(facts: Facts, hidden: Collection[str] = ()) -> Language:
    """Allow long walks, along which nothing need be gained before the end, and any common word.

    No label is asked until `with_labels` allows it.
    """
    named = [name for name in facts.names if name != "label"]
    flags = [f"{name}={value}" for name in named for value in _commonest(facts.names[name], LANGUAGE.common_values)]
    labels = [f"label={label}" for label in _commonest(facts.names.get("label", ()))]
    head_names = [name for name in (*facts.numbers, *flags) if name not in hidden]
    counts = Counter(word for words in facts.words for word in sorted(words))
    vocabulary = [word for word, count in counts.most_common(LANGUAGE.vocabulary) if count >= LANGUAGE.least_word_count]
    regions = _region_table(facts, [*head_names, *labels], vocabulary)
    edges = _edge_table(facts)
    distant_flags = [flag for flag in flags if not flag.startswith(("starts=", "form="))]
    distant = regions.numbers([EXISTS, *_OF_DISTANT_REGIONS, *_concepts(facts), *distant_flags])
    return Language(
        regions,
        edges,
        regions.numbers(head_names),
        dict.fromkeys((*UNIQUE, *ADJACENT), distant),
        _spatial_columns(edges),
        walks=_deep_walks(),
        onward_walks=[walk for walk in _deep_walks() if len(walk.relations) == 1],
        keywords=Keywords(regions),
    )


def pair_language(facts: Facts, pair_attributes: Sequence[str]) -> Language:
    """Allow conditions on a pair of regions, and on the place and the label of each."""
    flags = [name for name in facts.numbers if name.startswith(("is_", "any_"))]
    labels = [f"label={label}" for label in sorted(_commonest(facts.names.get("label", ())))]
    names = [*_OF_PAIRED_REGIONS, *flags, *labels]
    regions = _region_table(facts, names)
    edges = Table({name: facts.edge_column(name) for name in pair_attributes})
    columns = regions.numbers(names)
    return Language(regions, edges, columns, {PAIRED: columns}, {PAIRED: edges.numbers(pair_attributes)})


@cache
def _deep_walks() -> tuple[Walk, ...]:
    """List every walk of two steps, those of three within one family of relations, and longer straight ones."""
    relations = (*UNIQUE, *ADJACENT)
    paths = [path for length in (1, 2) for path in product(relations, repeat=length)]
    paths += [path for family in (NEAREST, IN_ORDER, ADJACENT) for path in product(family, repeat=3)]
    paths += [(relation,) * length for length in range(4, LANGUAGE.longest_straight_walk + 1) for relation in UNIQUE]
    walks = [Walk(path) for path in paths if not _turns_back(path)]
    walks += [Walk((relation,), count) for count in range(2, LANGUAGE.most_siblings + 1) for relation in ADJACENT]
    walks += [Walk(path, 2) for path in product(UNIQUE, ADJACENT) if not _turns_back(path)]
    return tuple(sorted(walks, key=lambda walk: len(walk.relations) + walk.siblings))


def _turns_back(path: Sequence[Relation]) -> bool:
    """Tell whether a step undoes the one before. Two steps may, if the second can lead to a sibling of the start."""
    if len(path) == 2 and not path[1].is_unique:
        return False
    return any(one.label == other.label and one.is_forward != other.is_forward for one, other in zip(path, path[1:]))


def _region_table(facts: Facts, names: Iterable[str], vocabulary: Sequence[str] = ()) -> Table:
    """Leave out the columns of which nothing is known."""
    names = list(dict.fromkeys(names))
    words = [name.removeprefix("has:") for name in names if name.startswith("has:")]
    columns = {name: facts.column(name) for name in names if not name.startswith("has:")}
    known = {name: values for name, values in columns.items() if not np.isnan(values).all()}
    return Table({EXISTS: np.ones(facts.count), **known}, facts.words, [*words, *vocabulary])


def _edge_table(facts: Facts) -> Table:
    return Table({name: facts.edge_column(name) for name in SPATIAL_FLAGS})


def _spatial_columns(edges: Table) -> dict[Relation, np.ndarray]:
    is_ever_true = ((edges.codes > 0) & (edges.codes < UNKNOWN)).any(1)
    return dict.fromkeys((*NEAREST, *ADJACENT), np.flatnonzero(is_ever_true).astype(np.int32))


def _concepts(facts: Facts) -> list[str]:
    return [name for name in facts.numbers if name.startswith("is_")]


def _commonest(values: Iterable[str | None], most: int | None = None) -> list[str]:
    return [value for value, _ in Counter(values).most_common(most) if value is not None]


def _telling_flags(facts: Facts, regions: np.ndarray, labels: np.ndarray, named: Iterable[str], most: int) -> list[str]:
    """List the words and the values of `named` attributes by which some regions may tell their examples' `labels`."""
    flags = [f"has:{word}" for word in _telling([facts.words[region] for region in regions], labels, most)]
    for name in named:
        if name not in facts.names:
            continue
        values = facts.names[name][regions].tolist()
        if name in _OPEN_ENDED:
            chosen = _telling([() if value is None else (value,) for value in values], labels, LANGUAGE.telling_values)
        else:
            chosen = _commonest(values, None if name == "label" else LANGUAGE.common_values)
        flags += [f"{name}={value}" for value in chosen]
    return flags


def _telling(tokens: Sequence[Collection[str]], labels: np.ndarray, most: int) -> list[str]:
    """Choose for each label the tokens that best find it, by their F-measure."""
    everywhere = Counter(token for region_tokens in tokens for token in region_tokens)
    chosen = []
    for label in dict.fromkeys(labels.tolist()):
        members = np.flatnonzero(labels == label).tolist()
        counts = Counter(token for member in members for token in tokens[member])
        least_count = min(2, len(members))
        scores = {
            token: count / (everywhere[token] + LANGUAGE.keyword_recall_weight * len(members))
            for token, count in counts.items()
            if count >= least_count
        }
        ranked = sorted((-score, token) for token, score in scores.items() if score > LANGUAGE.least_keyword_score)
        chosen += [token for _, token in ranked[:most]]
    return list(dict.fromkeys(chosen))
