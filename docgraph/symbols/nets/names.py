"""The names of nets: what is written along a wire, at its end, or by a supply symbol on it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import chain
from typing import NamedTuple

import numpy as np
import shapely

from docgraph.core.box import Box, as_rows, centres
from docgraph.core.linework import Label
from docgraph.symbols.nets.footprints import Part, as_complex, as_points
from docgraph.symbols.nets.name_texts import NAME_TEXTS, as_boxes, is_number_or_letter, is_voltage, possible_names
from docgraph.symbols.nets.tracing import Trace
from docgraph.symbols.nets.wires.wiring import End, Wiring, nearest_axis
from docgraph.symbols.tags.candidates import gaps, near_words
from docgraph.symbols.tags.forms import is_designator
from docgraph.symbols.tags.ocr.text_lines import TextLine
from docgraph.symbols.tags.ocr.words import is_within
from docgraph.symbols.tags.phrases import Phrase
from docgraph.symbols.verdict import poses as affine


@dataclass(frozen=True)
class NameSettings:
    """Lengths are in the text's font size. They follow the habits of KiCad and QElectroTech."""

    beside: float = 1.1  # the widest gap between a wire and a name along it
    across: float = 0.7  # likewise, for a name that does not run the wire's way
    on_wire: float = 0.75  # the share of a name's length that must have the wire beside it
    in_break: float = 0.3  # unless its middle is so near the wire's line, where it stands in a break
    by_item: float = 0.3  # the share of its length that may have an item beside it; else it is a tag or a value
    other_side: float = 0.25  # a name below a wire, or right of it, counts as so much farther
    ahead: float = 2.2  # from a wire's end to its name, which leaves room for an arrow
    arrow: float = 0.25  # what OCR has read so near an end begins with such an arrow
    caption: float = 1.2  # from a supply symbol to its name


NAMES = NameSettings()


class Placing(IntEnum):
    """Where a name stands. Where a net has several, the first of these wins."""

    CAPTION = 0
    END = 1
    ALONG = 2


class Name(NamedTuple):
    placing: Placing
    distance: float
    text: str
    box: Box
    words: tuple[int, ...]


def find_names(
    wiring: Wiring, traces: Sequence[Trace], parts: Sequence[Part], words: Sequence[Label]
) -> list[list[Name]]:
    """List the names on each trace, best first. `words` are in working pixels, and each names one trace at most."""
    is_scan = not wiring.sketch.is_exact
    words = [word for word in words if word.size < wiring.part_size]  # OCR may take a part for a huge letter
    phrases = possible_names(words, traces, parts, is_scan=is_scan)
    # The captions of two grounds may stand side by side, so a caption is one word, or a voltage.
    captions = [phrase for phrase in phrases if len(phrase.words) == 1 or is_voltage(phrase.text)]
    whole = [phrase for phrase in phrases if not phrase.cuts]
    claims = [
        *_captions(traces, parts, captions),
        *_at_ends(traces, whole, is_scan),
        *_along(wiring, traces, parts, whole),
    ]
    names: list[list[Name]] = [[] for _ in traces]
    taken: set[int] = set()
    for name, trace in sorted(claims):
        if taken.isdisjoint(name.words):
            taken.update(name.words)
            names[trace].append(name)
    return names


def lines_by_wires(lines: Sequence[TextLine], traces: Sequence[Trace]) -> list[TextLine]:
    """Choose the lines of text that are worth reading for names."""
    if not lines or not traces:
        return []
    steps = np.vstack([as_points(np.column_stack([line[:-1], line[1:]])) for trace in traces for line in trace.lines])
    wires = np.hstack([steps.min(1), steps.max(1)])
    ends = as_boxes(end.place for trace in traces for end in trace.ends)
    return [line for line in lines if is_within(line, wires, NAMES.beside) or is_within(line, ends, NAMES.ahead)]


def without_named_ends(trace: Trace, names: Sequence[Name]) -> Trace:
    """A wire that ends at its name goes on wherever that name is written again."""
    boxes = as_rows(name.box for name in names)
    reaches = NAMES.ahead * (boxes[:, 2:] - boxes[:, :2]).min(1)
    ends = [end for end in trace.ends if not (gaps(boxes, as_boxes([end.place])) <= reaches).any()]
    return replace(trace, ends=ends)


def _captions(traces: Sequence[Trace], parts: Sequence[Part], phrases: Sequence[Phrase]) -> Iterator[tuple[Name, int]]:
    """A symbol with one lead and no tag, such as a ground, gives its net the name that stands beyond it."""
    near = near_words(as_rows(part.box for part in parts), phrases, NAMES.caption)
    contacts = [(number, contact) for number, trace in enumerate(traces) for contact in trace.contacts]
    wires = Counter(contact.part for _, contact in contacts)
    for number, contact in contacts:
        part = parts[contact.part]
        if part.tag or len(part.footprint.lead_roots) > 1 or wires[contact.part] > 1:
            continue
        outward = nearest_axis(complex(*affine.moved(part.footprint.middle[None], part.pose)[0]) - contact.place)
        if contact.lead is not None:
            outward = -complex(as_complex(part.pose[:, :2] @ as_points(part.footprint.lead_directions[0])))
        names = [_name_ahead(Placing.CAPTION, phrase, contact.place, outward) for phrase in near[contact.part]]
        if any(names):
            yield min(filter(None, names), key=lambda name: (name.distance, -len(name.words))), number


def _at_ends(traces: Sequence[Trace], phrases: Sequence[Phrase], is_scan: bool) -> Iterator[tuple[Name, int]]:
    ends = [(number, end) for number, trace in enumerate(traces) for end in trace.ends]
    near_ends = near_words(as_boxes(end.place for _, end in ends), phrases, NAMES.ahead)
    for (number, end), near in zip(ends, near_ends):
        names = [_name_ahead(Placing.END, phrase, end.place, end.direction) for phrase in near]
        usable = [name for name in names if name and (end.is_loose or not is_number_or_letter(name.text))]
        if usable:
            nearest = min(usable)
            yield (_without_arrow(nearest, end) if is_scan else nearest), number


def _without_arrow(name: Name, end: End) -> Name:
    """OCR takes the arrow between a wire and its name for a letter, which then touches the wire's end."""
    if end.is_loose or name.distance > NAMES.arrow or len(name.text) < 3:
        return name
    is_at_start = nearest_axis(end.direction) in (1, -1j)  # text runs to the right, or up
    return name._replace(text=name.text[1:].lstrip() if is_at_start else name.text[:-1].rstrip())


def _name_ahead(placing: Placing, phrase: Phrase, place: complex, direction: complex) -> Name | None:
    """Take a phrase if the ray from a place runs through it."""
    corners = (as_complex(np.reshape(phrase.box, (2, 2))) - place) * abs(direction) / direction
    if corners.imag.prod() > 0 or corners.real.mean() < 0:
        return None
    return Name(placing, corners.real.min() / phrase.size, phrase.text, phrase.box, phrase.words)


def _along(
    wiring: Wiring, traces: Sequence[Trace], parts: Sequence[Part], phrases: Sequence[Phrase]
) -> Iterator[tuple[Name, int]]:
    """Give each phrase to the nearest of all the page's wires, which may be one that reaches no item."""
    edges = list(wiring.graph.edges)
    trace_of = {node: number for number, trace in enumerate(traces) for node in trace.nodes}
    tips = wiring.tips(edges)
    on_parts = as_boxes(end.place for trace in traces for end in trace.ends if not end.is_loose)
    by_parts = chain.from_iterable(near_words(on_parts, phrases, NAME_TEXTS.on_pin))
    pin_numbers = {phrase for phrase in by_parts if is_number_or_letter(phrase.text)}
    wires = shapely.STRtree(wiring.lines(edges))
    items = shapely.STRtree(shapely.box(*as_rows(part.box for part in parts).T))
    near: dict[Phrase, list[int]] = defaultdict(list)
    boxes = shapely.box(*as_rows(phrase.box for phrase in phrases).T)
    for number, row in wires.query(boxes, "dwithin", [NAMES.beside * phrase.size for phrase in phrases]).T.tolist():
        near[phrases[number]].append(row)

    for phrase, rows in near.items():
        if phrase in pin_numbers or not any(edges[row][0] in trace_of for row in rows):
            continue
        places = [(*found, row) for row in rows if (found := _beside(wiring, phrase, *tips[row]))]
        if not places:
            continue
        distance, shadow, row = min(places, key=lambda place: place[0])
        on_items = items.query(shapely.points(as_points(shadow)), "intersects")[0]
        is_by_an_item = len(on_items) > NAMES.by_item * len(shadow)
        if edges[row][0] in trace_of and not is_by_an_item:
            yield Name(Placing.ALONG, distance, phrase.text, phrase.box, phrase.words), trace_of[edges[row][0]]


def _beside(wiring: Wiring, phrase: Phrase, start: complex, stop: complex) -> tuple[float, np.ndarray] | None:
    """Measure how far a phrase is from a line that it stands beside, and list the places that it spans on that line."""
    middle = complex(*centres(np.array(phrase.box)))
    share = ((middle - start) / (stop - start)).real if start != stop else -1
    if not 0 <= share <= 1:
        return None
    foot = start + share * (stop - start)
    axis = nearest_axis(stop - start)
    length, depth = phrase.box.width, phrase.box.height
    if axis.imag:
        length, depth = depth, length
    gap = (abs(middle - foot) - depth / 2) / phrase.size
    shadow = foot + axis * np.arange(-length / 2, length / 2 + 1)
    is_in_a_break = abs(middle - foot) < NAMES.in_break * phrase.size
    if not is_in_a_break and wiring.is_inked(shadow).mean() < NAMES.on_wire:
        return None

    # What runs across a wire is mostly a note, or the tag of a part that is not in the legend.
    is_across = depth > length and len(phrase.text) > 2
    if is_across and (gap > NAMES.across or is_designator(phrase.text) or phrase.text != phrase.text.upper()):
        return None
    offset = middle - foot
    return gap + NAMES.other_side * (offset.real + offset.imag > 0), shadow
