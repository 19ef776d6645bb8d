"""The tags that a legend gives for its examples, found on the sheets. All other tags are learned from them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from docgraph.core.box import Box, as_rows, overlaps
from docgraph.core.errors import warn
from docgraph.symbols.tags.assignment import Claim
from docgraph.symbols.tags.candidates import REACH, Placed, by_page, gaps
from docgraph.symbols.tags.forms import bare, prefix_of
from docgraph.symbols.tags.misreadings import mend
from docgraph.symbols.tags.phrases import Phrase

_SAME_PLACE = 0.3  # the intersection over union from which an item is the example itself
_LEADER_REACH = 20  # font sizes: the tag of a boxed example may stand this far off, at the end of a leader line


class ExampleTag(NamedTuple):
    """The tag that a legend gives for an example. `page` and `box` are None for a crop."""

    symbol: str
    text: str
    page: int | None = None
    box: Box | None = None


@dataclass
class Anchors:
    tags: dict[int, str] = field(default_factory=dict)  # of the items that are the examples themselves
    claims: dict[int, Claim] = field(default_factory=dict)  # for those of them whose tag is among the words
    texts: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # each symbol's given tags


def find_anchors(
    items: Sequence[Placed],
    phrases: Mapping[int, Sequence[Phrase]],
    examples: Sequence[ExampleTag],
    ocr_pages: Collection[int],
) -> Anchors:
    anchors = Anchors()
    for example in examples:
        numbers = _possible_items(items, example)
        claim = _nearest_spelling(items, numbers, phrases, example, ocr_pages)
        if claim:
            anchors.claims[claim.item] = claim
            anchors.tags[claim.item] = claim.text
        elif numbers and example.page is not None:
            anchors.tags[numbers[0]] = example.text
            if phrases[example.page] and example.page not in ocr_pages:
                warn(f"the legend gives {example.symbol} the tag {example.text!r}, which is not written by its example")
        anchors.texts[example.symbol].append(claim.text if claim else example.text)
    return anchors


def _possible_items(items: Sequence[Placed], example: ExampleTag) -> list[int]:
    """List the items that may be the example: the one in its box, or any copy if it is a crop."""
    numbers = [number for number, item in enumerate(items) if item.symbol == example.symbol]
    if example.box is None:
        return numbers
    numbers = [number for number in numbers if items[number].page == example.page]
    shared = overlaps(as_rows([example.box]), as_rows(items[number].box for number in numbers))[0]
    return [numbers[shared.argmax()]] if shared.max(initial=0) >= _SAME_PLACE else []


def _nearest_spelling(
    items: Sequence[Placed],
    numbers: Sequence[int],
    phrases: Mapping[int, Sequence[Phrase]],
    example: ExampleTag,
    ocr_pages: Collection[int],
) -> Claim | None:
    """Find the example's tag where it stands nearest to one of the items `numbers`."""
    wanted = bare(example.text)
    prefixes = [prefix_of(example.text)]
    nearest = None
    least_gap = REACH if example.box is None else _LEADER_REACH
    for page, on_page in by_page(items, numbers).items():
        boxes = as_rows(items[number].box for number in on_page)
        for phrase in phrases[page]:
            text = mend(phrase.text, prefixes)[0] if page in ocr_pages else phrase.text
            if bare(text) != wanted:
                continue
            distances = gaps(boxes, np.array(phrase.box)) / phrase.size
            if distances.min() < least_gap:
                least_gap = distances.min()
                spelling = example.text if page in ocr_pages else text
                nearest = Claim(on_page[distances.argmin()], phrase, spelling, np.inf)
    return nearest
