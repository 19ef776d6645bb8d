"""One condition of a rule in English."""

import math
from typing import Any

from docgraph.core.pattern import Interval

# For each number, a phrase in which {} stands for the bounds, such as "at most 2".
_SHARES = {
    "left": "starting {} of the way across the page",
    "right": "ending {} of the way across the page",
    "top": "starting {} of the way down the page",
    "bottom": "ending {} of the way down the page",
    "print_left": "starting {} of the way across the printed area",
    "print_right": "ending {} of the way across the printed area",
    "print_top": "starting {} of the way down the printed area",
    "print_bottom": "ending {} of the way down the printed area",
    "box_width": "{} as wide as the page",
    "box_height": "{} as high as the page",
    "print_width": "{} as wide as the printed area",
    "off_centre": "{} off centre",
    "covered": "{} covered by other regions",
    "digit_share": "with {} digits",
    "letters": "with {} letters",
    "capital_share": "with {} capitals",
    "stops": "with {} full stops",
    "commas": "with {} commas",
    "signs": "with {} symbols",
    "capitalised": "with {} of its words capitalised",
    "drop": "starting {} of the page below the other's foot",
    "top_shift": "starting {} of the page lower",
    "left_shift": "starting {} of the page further right",
    "advance": "starting {} of the page past the other's right side",
    "column_overlap": "sharing {} of its width with the other",
    "row_overlap": "sharing {} of its height with the other",
}
_MEASURES = {
    "size": "in type {} times the body text's size",
    "line_height": "with lines {} times as high as the body text's",
    "letter_width": "with letters {} times as wide as the body text's",
    "rows": "{} lines high",
    "span": "{} line heights wide",
    "aspect": "{} times as wide as high",
    "word_length": "with {} characters a word",
    "gap_above": "with a gap of {} lines above it",
    "gap_below": "with a gap of {} lines below it",
    "gap_left": "with a gap of {} line heights to its left",
    "gap_right": "with a gap of {} line heights to its right",
    "indent_above": "indented {} line heights from the region above",
    "indent_below": "indented {} line heights from the region below",
    "inset_above": "ending {} line heights short of the region above",
    "inset_below": "ending {} line heights short of the region below",
    "shift_above": "{} line heights off the centre of the region above",
    "shift_below": "{} line heights off the centre of the region below",
}
# These are whole numbers. (s) is dropped after 1.
_COUNTS = {
    "lines": "of {} line(s)",
    "length": "of {} character(s)",
    "font_rank": "in a type whose size ranks {} on the page",
    "regions_higher": "with {} region(s) higher on the page",
    "regions_lower": "with {} region(s) lower on the page",
    "place": "at a place of {} in the untrained order",
    "place_from_end": "at a place of {} from the end of the untrained order",
    "cut_place": "at a place of {} in the XY-cut order",
    "row_place": "at a place of {} from the top",
    "page": "on a page numbered {}",
    "step": "{} step(s) on in the untrained order",
    "cut_step": "{} step(s) on in the XY-cut order",
    "row_step": "{} step(s) on from the top",
    "label_step": "{} step(s) on among the regions of its label",
    "large_skipped": "with {} large region(s) skipped",
}
_NAMES = {
    "label": "labelled {}",
    "type": "of the type {}",
    "font": "in the font {}",
    "starts": "starting with the word {}",
    "form": "starting in the form {}",
    "opening": "starting with {}",
    "ending": "ending with {}",
}
_CHARACTERS = {"A": "a capital", "a": "a small letter", "0": "a digit"}
_SIDES = {"above": "above it", "below": "below it", "left": "to its left", "right": "to its right"}
# These follow "that is".
_STATES = {
    "bold": "bold",
    "is_first": "read first",
    "is_first_of_label": "the first of its label",
    "is_last_of_label": "the last of its label",
    "is_above": "the nearest above the other",
    "is_below": "the nearest below the other",
    "is_left": "the nearest to the other's left",
    "is_right": "the nearest to the other's right",
}
_FLAGS = {
    "is_same_label": "labelled like the other",
    "is_under": "having the other as its nearest above",
    "aligned_left": "aligned on the left",
    "aligned_centre": "centred on each other",
    "aligned_right": "aligned on the right",
    "aligned_top": "aligned at the top",
    "aligned_middle": "aligned in the middle",
    "aligned_bottom": "aligned at the bottom",
}


def phrase(name: str, value: Any) -> str:
    """Word a condition so that it can follow "a region"."""
    if isinstance(value, Interval):
        return _number_phrase(name, value)
    if isinstance(value, str):
        return _name_phrase(name, value, is_true=True)
    if name.startswith("has:"):
        token = name.removeprefix("has:")
        return f"{'with' if value else 'without'} the {'word' if token.isalpha() else 'sign'} {token!r}"
    attribute, sign, named = name.partition("=")
    if sign:
        return _name_phrase(attribute, named, is_true=bool(value))
    return _flag_phrase(name, is_true=bool(value))


def _number_phrase(name: str, interval: Interval) -> str:
    if name in _SHARES:
        return _SHARES[name].format(_bounds(100 * interval.low, 100 * interval.high, "%"))
    if name in _COUNTS:
        return _count_phrase(_COUNTS[name], interval)
    return _MEASURES.get(name, f"whose {name} is {{}}").format(_bounds(interval.low, interval.high))


def _count_phrase(template: str, interval: Interval) -> str:
    low = math.ceil(interval.low) if math.isfinite(interval.low) else interval.low
    high = math.floor(interval.high) if math.isfinite(interval.high) else interval.high
    last_number = high if math.isfinite(high) else low
    return template.replace("(s)", "" if last_number == 1 else "s").format(_bounds(low, high))


def _bounds(low: float, high: float, unit: str = "") -> str:
    if math.isinf(low) and math.isinf(high):
        return "any number of"
    if math.isinf(low):
        return f"at most {high:g}{unit}"
    if math.isinf(high):
        return f"at least {low:g}{unit}"
    if low == high:
        return f"{low:g}{unit}"
    return f"{low:g}{unit} to {high:g}{unit}"


def _name_phrase(attribute: str, value: str, *, is_true: bool) -> str:
    if attribute == "label" and not value:
        return "with no label" if is_true else "with a label"
    quoted = _CHARACTERS.get(value, repr(value)) if attribute in ("opening", "ending") else repr(value)
    if attribute in _NAMES:
        return _NAMES[attribute].format(quoted) if is_true else f"not {_NAMES[attribute].format(quoted)}"
    return f"whose {attribute.removesuffix('_range')} is {'' if is_true else 'not '}{quoted}"


def _flag_phrase(name: str, *, is_true: bool) -> str:
    kind, _, detail = name.partition("_")
    negation = "" if is_true else "not "
    if name in _STATES:
        return f"that is {negation}{_STATES[name]}"
    if name in _FLAGS:
        return negation + _FLAGS[name]
    if kind == "any":
        return f"with {'a' if is_true else 'no'} region {_SIDES[detail]}"
    if kind == "plane":
        return f"{negation}meeting in plane {detail}"
    if kind == "nearest":
        return f"{negation}the nearest {detail}"
    return f"that is {negation}{name.removeprefix('is_')!r}"
