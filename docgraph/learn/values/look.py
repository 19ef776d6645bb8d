"""What a field's values look like: their type, their place, and the make-up of their line.

A few rules name what singles a value out among ten examples. On a new page something else may meet them, such as a
logo above the title, so each way in which a word is unlike all the examples counts against it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from docgraph.core.pattern import Conditions, Interval
from docgraph.learn.values.facts import WordFacts


@dataclass(frozen=True)
class LookSettings:
    fewest_examples: int = 3
    share: float = 0.9  # of the examples, that must agree
    penalty: float = 1.2  # log-odds for each way in which a word differs
    size_penalty: float = 2.5
    picture_penalty: float = 6.0
    typed: float = 1.6  # times as much on a typed page, where nothing is mismeasured
    widest: float = 5.0  # margins, past which a range says nothing


LOOK = LookSettings()

_NAMES = ("bold", "starts_line", "opening", "is_caption", "line_in_picture")
# By how much a value may lie outside the examples' range. "line_" marks a measure of the word's line.
_MARGINS = {"size": 0.14, "left": 0.03, "top": 0.06, "line_words": 2.0, "line_figures": 0.25, "line_capitalised": 0.25}
_BELOW_FIELD = 1.5  # ems


def _column(facts: WordFacts, name: str, words: np.ndarray) -> np.ndarray:
    if name.startswith("line_"):
        return facts.columns[name.removeprefix("line_")][facts.line[words]]
    return facts.columns[name][words]


def look_of(facts: WordFacts, first_words: Sequence[int]) -> Conditions:
    words = np.array(first_words, int)
    if len(words) < LOOK.fewest_examples:
        return {}
    look: dict[str, Any] = {}
    for name in _NAMES:
        values = _column(facts, name, words).tolist()
        commonest = max(values, key=values.count)
        if values.count(commonest) >= LOOK.share * len(values):
            look[name] = commonest
    fields = {name: _BELOW_FIELD for name in facts.columns if name.startswith("below:")}
    for name, margin in (_MARGINS | fields).items():
        low, high = np.percentile(_column(facts, name, words), [100 * (1 - LOOK.share) / 2, 100 * (1 + LOOK.share) / 2])
        room = margin * (high if name == "size" else 1) + (high - low) / len(words)
        if high - low <= LOOK.widest * margin:
            look[name] = Interval(round(float(low - room), 2), round(float(high + room), 2))
    return look


def odds_of_look(facts: WordFacts, words: np.ndarray, look: Conditions) -> np.ndarray:
    odds = np.zeros(len(words))
    for name, usual in look.items():
        values = _column(facts, name, words)
        differs = (values < usual.low) | (values > usual.high) if isinstance(usual, Interval) else values != usual
        odds -= differs * {"size": LOOK.size_penalty, "line_in_picture": LOOK.picture_penalty}.get(name, LOOK.penalty)
    return np.where(facts.is_ocr[words], odds, LOOK.typed * odds)
