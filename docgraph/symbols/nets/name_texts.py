"""Which of a page's texts may be the name of a net, by their spelling and by what else they belong to."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.box import as_rows, centres
from docgraph.core.linework import Label
from docgraph.symbols.nets.footprints import Part, as_points
from docgraph.symbols.nets.tracing import Trace
from docgraph.symbols.tags.candidates import REACH, gaps, near_words
from docgraph.symbols.tags.forms import bare, is_value
from docgraph.symbols.tags.phrases import Phrase, find_phrases


@dataclass(frozen=True)
class NameTextSettings:
    """Lengths are in the text's font size."""

    on_item: float = 0.2  # a pin's number stands so near an item's box, at most
    on_pin: float = 1.2  # or so near to where a wire ends on a part that is not in the legend
    most_words: int = 3  # a longer text is a note


NAME_TEXTS = NameTextSettings()
_PIN_NUMBER = re.compile(r"[A-Z]{0,2}\d{1,3}|[A-Z]")
_VOLTAGE = re.compile(r"[-+±]?\d[\d.,]* ?V\w*(?: [AD]C)?")
_LEGIBLE = re.compile(r"[02-9]|\w1|1\w|[A-Z].*[A-Z]|\w{4}")  # OCR makes a 1 or a letter of any stray mark
_REMARKS = {"pwrflag", "nc", "dnp"}  # they stand where names do, and would join unrelated nets


def possible_names(
    words: Sequence[Label], traces: Sequence[Trace], parts: Sequence[Part], *, is_scan: bool
) -> list[Phrase]:
    taken = _of_items(words, parts) | _of_pins(words, traces)
    phrases = find_phrases([word for word in words if word not in taken])
    return [phrase for phrase in phrases if _may_be_name(phrase) and (not is_scan or _LEGIBLE.search(phrase.text))]


def is_voltage(text: str) -> bool:
    return bool(_VOLTAGE.fullmatch(text))


def is_number_or_letter(text: str) -> bool:
    """On a part, such a text is that of a pin."""
    return len(text) == 1 or text.isdecimal()


def as_boxes(places: Iterable[complex]) -> np.ndarray:
    """Make a box with no extent of each place."""
    return np.tile(as_points(np.array(list(places), complex)), 2)


def _of_items(words: Sequence[Label], parts: Sequence[Part]) -> set[Label]:
    """Find the items' tags, what stands inside an item, and the numbers of its pins."""
    taken = set()
    for part, near in zip(parts, near_words(as_rows(part.box for part in parts), words, REACH)):
        tag_words = {bare(piece) for piece in [part.tag, *re.split(r"[ -]", part.tag)]} if part.tag else set()
        for word in near:
            box = np.array(word.box)
            is_inside = gaps(part.box, np.tile(centres(box), 2)) == 0
            is_pin = is_number_or_letter(word.text) and gaps(part.box, box) < NAME_TEXTS.on_item * word.size
            if is_inside or is_pin or bare(word.text) in tag_words:
                taken.add(word)
    return taken


def _of_pins(words: Sequence[Label], traces: Sequence[Trace]) -> set[Label]:
    pins = as_boxes(pin for trace in traces for pin in trace.pins)
    near = near_words(pins, words, NAME_TEXTS.on_pin)
    return {word for by_pin in near for word in by_pin if _PIN_NUMBER.fullmatch(word.text)}


def _may_be_name(phrase: Phrase) -> bool:
    if phrase.is_stacked or len(phrase.words) > NAME_TEXTS.most_words or bare(phrase.text) in _REMARKS:
        return False
    return not is_value(phrase.text) or is_voltage(phrase.text)
