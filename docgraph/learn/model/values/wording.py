"""A rule for a value in plain words, and as a Prolog clause."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from docgraph.build.layout.graph.kinds import word_key
from docgraph.core.pattern import Conditions, Interval
from docgraph.learn.model.theory import Rule, Style
from docgraph.learn.model.value_field import ValueField
from docgraph.learn.model.values.literals import Step, branches

# Where a node stands, as seen from the one that the step reaches.
_RELATIONS = {
    "left": "to the right of",
    "right": "to the left of",
    "above": "below",
    "below": "above",
    "line": "in",
    "word": "with",
    "line_left": "to the right of",
    "line_right": "to the left of",
    "line_above": "below",
    "line_below": "above",
}
_UNITS = {"left": "words", "right": "words", "above": "lines", "below": "lines"}
_FLAGS = {
    "bold": ("in bold", "not in bold"),
    "starts_line": ("at the start of a line", "after other words"),
    "ends_line": ("at the end of a line", "before other words"),
    "is_joined": ("with no space before it", "after a space"),
    "is_caption": ("of the printed form", "not of the printed form"),
    "is_first": ("at its first mention", "not at its first mention"),
    "is_last": ("at its last mention", "not at its last mention"),
    "on_last_page": ("on the last page", "before the last page"),
    "in_picture": ("within a picture", "outside pictures"),
    "starts_block": ("at the start of a paragraph", "within a paragraph"),
}
# Each measure's phrase, and the factor that brings it to that phrase's unit.
_MEASURES = {
    "left": ("starting {}% across the page", 100),
    "right": ("ending {}% across the page", 100),
    "x": ("centred {}% across the page", 100),
    "top": ("{}% down the page", 100),
    "size": ("of {} times the body's size", 1),
    "gap_left": ("after a gap of {} ems", 1),
    "gap_right": ("before a gap of {} ems", 1),
    "gap_above": ("under a gap of {} ems", 1),
    "gap_below": ("over a gap of {} ems", 1),
    "capitalised": ("that is {}% capitalised words", 100),
    "figures": ("that is {}% figures", 100),
}
_COUNTS = {
    "length": "of {} characters",
    "page": "on page {}",
    "words": "of {} words",
    "lines_higher": "with {} lines higher on the page",
}
_HEADS = {
    "next_word": ("goes on to a word", "ends before a word"),
    "next_line": ("goes on to text that begins", "ends before text that begins"),
    "next_item": ("also takes text that begins", "leaves out text that begins"),
}
_SIGNS = {"A": "a capital", "a": "a small letter", "0": "a digit"}
_FAR = 50  # ems: only the stand-in for a missing neighbour is so wide
_SIDES = {"gap_left": "to its left", "gap_right": "to its right", "gap_above": "above it", "gap_below": "below it"}
_LEVEL = 1  # ems up and down
_NOUNS = {"text": "a word", "amount": "an amount"}


def value_words(rule: Rule, style: Style) -> str:
    field = style.values.get(rule.label or "", ValueField())
    wording = _Wording(rule, style.captions)
    is_for = (rule.weight or 0) > 0
    if rule.concept == "value":
        head = f"{'the' if is_for else 'not the'} {field.kind if field.one_word else 'text that begins'}"
    else:
        head = _HEADS[rule.concept][not is_for]
    return f"{rule.label}: {head} {wording.of_head(rule.concept != 'next_word' and not field.one_word)}".strip()


class _Wording:
    def __init__(self, rule: Rule, captions: Sequence[str]) -> None:
        self._nodes = rule.body.nodes
        self._onward = branches(rule.body)
        self._spellings = {word_key(word): word for caption in captions for word in caption.split()}

    def of_head(self, is_start: bool) -> str:
        conditions = dict(self._nodes[0])
        parts = []
        if "key" in conditions:
            parts.append(f"{'with' if is_start else 'that reads'} {self._spelled([conditions.pop('key')])}")
        if "kind" in conditions:
            parts.append(f"{'with' if is_start else 'that is'} {_noun(conditions.pop('kind'))}")
        if "opening" in conditions and is_start:
            parts.append(f"with {_sign(conditions.pop('opening'))}")
        parts += [self._relation(step, child) for step, child in self._onward[0]]
        return ", ".join(parts + _qualities(conditions))

    def _relation(self, step: Step, node: int) -> str:
        relation = _offset(dict(step.edge)) if step.way == "near" else _RELATIONS[step.way]
        hops = 1
        while (
            step.way in _UNITS and not self._nodes[node] and [way for (way, *_), _ in self._onward[node]] == [step.way]
        ):
            ((_, node),) = self._onward[node]
            hops += 1
        if hops > 1:
            relation = f"{hops} {_UNITS[step.way]} {relation}"
        return f"{relation} {self._thing(node, is_line=step.way.startswith('line'))}"

    def _thing(self, node: int, is_line: bool) -> str:
        conditions = dict(self._nodes[node])
        onward = list(self._onward[node])
        if "key" in conditions:
            before, after = (self._run(onward, way) for way in ("left", "right"))
            keys = [*reversed(before), conditions.pop("key"), *after]
            noun = f"the word{'s' * (len(keys) > 1)} {self._spelled(keys)}"
        elif conditions.get("label"):
            noun = f"the {conditions.pop('label')}"
        else:
            noun = "a line" if is_line else _noun(conditions.pop("kind", "text"))
        parts = _qualities(conditions) + [self._relation(step, child) for step, child in onward]
        return f"{noun} {' and '.join(parts)}".strip()

    def _run(self, onward: list[tuple[Step, int]], way: str) -> list[str]:
        """Take from `onward` a caption's further words on one side."""
        for step, child in onward:
            is_bare = [name for name, _ in step.node] == ["key"] and not step.edge
            further = list(self._onward[child])
            if step.way == way and is_bare:
                keys = [step.node[0][1], *self._run(further, way)]
                if not further:
                    onward.remove((step, child))
                    return keys
        return []

    def _spelled(self, keys: Sequence[str]) -> str:
        return repr(" ".join(self._spellings.get(key, key) for key in keys))


def _noun(kind: str) -> str:
    return _NOUNS.get(kind, f"a {kind}")


def _sign(sign: str) -> str:
    return _SIGNS.get(sign, repr(sign))


def _offset(edge: Mapping[str, Any]) -> str:
    """An edge gives the keyword's offset from the head. People say where the head is."""
    dx, dy = edge.get("dx", Interval()), edge.get("dy", Interval())
    if edge.get("same_row"):
        return f"in the row {'after' if dx.high <= 0 else 'before'}"
    if edge.get("same_column"):
        return "in the column under"
    if -_LEVEL < dy.low < 0 < dy.high < _LEVEL:
        return f"level with and {_distance(dx, 'right of', 'left of')}"
    return f"{_distance(dy, 'below', 'above')} and {_distance(dx, 'right of', 'left of')}"


def _distance(offset: Interval, before: str, after: str) -> str:
    if offset.high <= 0:
        return f"{_range(-offset.high, -offset.low)} ems {before}"
    if offset.low >= 0:
        return f"{_range(offset.low, offset.high)} ems {after}"
    return f"from {offset.high:g} ems {after} to {-offset.low:g} {before}"


def _range(low: float, high: float) -> str:
    if math.isinf(low) or math.isinf(high):
        return f"at most {high + 0:g}" if math.isinf(low) else f"at least {low + 0:g}"
    return f"{low + 0:g}" if low == high else f"{low + 0:g} to {high + 0:g}"


def _qualities(conditions: Conditions) -> list[str]:
    return [_quality(name, value) for name, value in conditions.items()]


def _quality(name: str, value: Any) -> str:
    if name in _FLAGS:
        return _FLAGS[name][not value]
    if not isinstance(value, Interval):
        if name in ("opening", "ending"):
            return f"{'starting' if name == 'opening' else 'ending'} with {_sign(value)}"
        return f"spelled like {value!r}" if name == "form" else f"whose {name} is {value!r}"
    if name in _COUNTS:
        low = math.ceil(value.low) if value.low > 0 else -math.inf
        high = math.floor(value.high) if math.isfinite(value.high) else math.inf
        return _COUNTS[name].format(_range(low, high))
    if name.startswith("below:"):
        return f"{_range(value.low, value.high)} ems lower than the {name.partition(':')[2]}"
    if name.startswith("gap_") and value.low > _FAR:
        return f"with nothing close {_SIDES[name]}"
    phrase, factor = _MEASURES.get(name, (f"whose {name} is {{}}", 1))
    return phrase.format(_range(round(value.low * factor, 2), round(value.high * factor, 2)))
