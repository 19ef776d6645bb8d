"""How far a literal can be trusted on a new page, and what it costs to put it in a rule.

Ten examples fit many rules. Those are preferred that a person would give, and several are kept that fail for
different causes, so that one stands in where OCR loses another's keyword.
"""

import zlib
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

import numpy as np

from docgraph.build.layout.graph.kinds import key_of
from docgraph.core.pattern import Conditions, Interval
from docgraph.learn.model.values.literals import Literal


@dataclass(frozen=True)
class ReliabilitySettings:
    """Failures are chances on one page, and costs are in nats for ten examples."""

    trials: int = 24
    keyword: float = 0.1
    own_name: float = 0.05  # a keyword that is part of the field's name
    steps: dict[str, float] = field(
        default_factory=lambda: {
            "left": 0.02,
            "above": 0.06,
            "right": 0.11,
            "below": 0.14,
            "near": 0.05,
            "line": 0.0,
            "word": 0.02,
            "line_left": 0.05,
            "line_above": 0.07,
            "line_right": 0.1,
            "line_below": 0.12,
        }
    )
    offset: float = 0.06  # of a keyword's distance, and more for each em that it is higher or lower
    offset_per_em: float = 0.03
    offset_per_em_right: float = 0.01  # and for each that it lies to the right, in what may be another column
    measures: dict[str, float] = field(
        default_factory=lambda: {
            "bold": 0.2,
            "size": 0.15,
            "label": 0.15,
            "place": 0.3,
            "kind": 0.08,
            "length": 0.3,
            "form": 0.2,
            "ending": 0.2,
            "starts_line": 0.04,
            "ends_line": 0.04,
            "is_last": 0.04,
            "is_first": 0.04,
        }
    )
    other: float = 0.12
    no_keyword: float = 0.25  # that a rule which names no word picks another on a new page
    cost: float = 0.3
    detour: float = 0.25  # for each word that a walk only passes through
    cost_of_failure: float = 4.0
    phrase_bonus: float = 0.15  # for each further word of a caption, which then fits fewer places


RELIABILITY = ReliabilitySettings()

_PLACES = ("left", "right", "top", "x", "gap_left", "gap_above", "lines_higher", "page", "on_last_page")


class Reliability:
    """For the field `name`, in `n_documents` examples."""

    def __init__(self, name: str, n_documents: int) -> None:
        self._name = key_of(name)
        self._n_documents = n_documents
        self._draws: dict[Hashable, np.ndarray] = {}

    def cost(self, literal: Literal) -> float:
        further_words = max(len(literal.keywords) - 1, 0)
        cost = RELIABILITY.cost + RELIABILITY.cost_of_failure * sum(self._failures(literal).values())
        cost += RELIABILITY.detour * sum(not step.node and not step.way.startswith("line") for step in literal.steps)
        return max(cost - RELIABILITY.phrase_bonus * further_words, 0.1) * min(self._n_documents / 10, 2)

    def survives(self, literals: Iterable[Literal]) -> np.ndarray:
        """Flag, by document and trial, where the literals all still hold. Those of one cause fail together."""
        survives = np.ones((self._n_documents, RELIABILITY.trials), bool)
        for literal in literals:
            for cause, chance in self._failures(literal).items():
                survives &= self._draw(cause) >= chance
        return survives

    def survives_unanchored(self) -> np.ndarray:
        """Flag likewise where a rule holds that has no keyword to tie it to its place."""
        return self._draw("no keyword") >= RELIABILITY.no_keyword

    def _failures(self, literal: Literal) -> dict[Hashable, float]:
        failures: dict[Hashable, float] = {}
        for name, value in literal.tests:
            cause = "place" if name in _PLACES else "label" if name.startswith("below:") else name
            if name != "key":
                failures[cause] = RELIABILITY.measures.get(cause, RELIABILITY.other)
            elif not any(isinstance(known, tuple) for known in failures):
                is_own_name = any(len(keyword) > 2 and keyword in self._name for keyword in literal.keywords)
                failures["key", value] = RELIABILITY.own_name if is_own_name else RELIABILITY.keyword
        ways = []
        for step in literal.steps:
            ways.append(step.way)
            failures["/".join(ways)] = RELIABILITY.steps[step.way] + _offset_failure(dict(step.edge))
            if "key" in dict(step.node):
                break
        return failures

    def _draw(self, cause: Hashable) -> np.ndarray:
        """Each cause fails in just its share of the trials, so that no literal is chosen for its luck."""
        if cause not in self._draws:
            random = np.random.default_rng(zlib.crc32(ascii(cause).encode()))
            count = self._n_documents * RELIABILITY.trials
            by_trial = (random.permutation(count) + 0.5) / count
            self._draws[cause] = by_trial.reshape(self._n_documents, RELIABILITY.trials)
        return self._draws[cause]


def _offset_failure(edge: Conditions) -> float:
    """A caption stands before its value or above it. What lies elsewhere is likelier to be there by chance."""
    if "same_row" in edge:
        return RELIABILITY.offset * (edge.get("dx", Interval()).low >= 0)
    if "same_column" in edge:
        return RELIABILITY.offset / 2
    if "dy" not in edge:
        return 0.0
    middle = (edge["dy"].low + edge["dy"].high) / 2
    aside = max(edge.get("dx", Interval()).low, 0)
    by_height = RELIABILITY.offset_per_em * abs(middle) * (2 if middle > 0 else 1)
    return RELIABILITY.offset + by_height + min(RELIABILITY.offset_per_em_right * aside, 2 * RELIABILITY.offset)
