"""What the page graph says of each region, for rules to ask. docs/region-rules.md lists the attributes.

They rest only on what a model keeps of its examples: each region's box, type, text, number of lines and font, and
the page's order. Stored rules are tested on these very numbers, so a change to one changes the models' answers.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.box import areas, hull, shared_areas
from docgraph.core.document import Page, Region

type Numbers = dict[str, np.ndarray]  # with NaN for what is unknown
type Names = dict[str, list[str]]  # with "" for what is unknown

_TOKEN = re.compile(r"[^\W\d_]{2,}|[^\w\s]")
_CHARACTER_CLASSES = {
    "digit_share": re.compile(r"\d"),
    "letters": re.compile(r"[^\W\d_]"),
    "stops": re.compile(r"\."),
    "commas": re.compile(","),
    "signs": re.compile(r"[^\w\s.,;:'’\"“”-]"),
}
_BLOCK_ROWS = 500  # boxes that are compared with all the others at a time


@dataclass(frozen=True)
class AttributeSettings:
    """These are part of the model format."""

    box_decimals: int = 1  # of a box's corners, as a model stores them
    characters_read: int = 600  # of a region's text, which bounds the cost of a long one
    form_characters: int = 40  # from which a text's form is made
    form_length: int = 6  # signs of that form that are kept
    body_percentile: int = 40  # the body text's size is a little below the median, since headings pull that up
    bare_line_percentile: int = 20  # of the regions' heights, which stands for a line on a page without text
    font_step: float = 0.12  # sizes whose logarithms round to the same multiple of this share a rank
    padding: float = 0.1  # page units added to a side, so that a flat box divides nothing by zero


ATTRIBUTES = AttributeSettings()


def measured_attributes(page: Page, number: int, boxes: np.ndarray, nearest: Mapping[str, np.ndarray]) -> Numbers:
    """Measure the regions of a page that has some. `nearest` has each one's neighbour on each side, or -1."""
    sizes, line_height = _type_sizes(page.regions, boxes)
    return {
        **sizes,
        **_positions(boxes, page),
        **_surroundings(boxes, nearest, line_height),
        **_text_shares([_text_read(region.text) for region in page.regions]),
        **_places_in_order(page),
        "page": np.full(len(boxes), number),
    }


def named_attributes(regions: Sequence[Region]) -> Names:
    """Say how each region's text begins and ends."""
    texts = [_text_read(region.text) for region in regions]
    forms = [_form(text) for text in texts]
    return {
        "starts": [_first_word(text) for text in texts],
        "opening": [form[:1] for form in forms],
        "ending": [_form(text[-1:]) for text in texts],
        "form": [form[: ATTRIBUTES.form_length] for form in forms],
    }


def tokens(text: str) -> frozenset[str]:
    """Return the words and signs of a region's text that a rule may ask for, in small letters."""
    return frozenset(_TOKEN.findall(_text_read(text).casefold()))


def line_count(region: Region) -> int:
    return len(region.lines) or len(region.text.splitlines())


def _text_read(text: str) -> str:
    return text[: ATTRIBUTES.characters_read].strip()


def _words(text: str) -> list[str]:
    return text.split() or [""]


def _first_word(text: str) -> str:
    word = _words(text)[0].casefold().rstrip(".,:")
    return re.sub(r"\d+", "0", word)


def _form(text: str) -> str:
    """Turn each run of capitals into A, of small letters into a, and of digits into 0."""
    kinds = "".join(map(_character_kind, text[: ATTRIBUTES.form_characters]))
    return re.sub(r"(.)\1+", r"\1", " ".join(kinds.split()))


def _character_kind(character: str) -> str:
    if character.isupper():
        return "A"
    if character.isalpha():
        return "a"
    return "0" if character.isdigit() else character


def _text_shares(texts: Sequence[str]) -> Numbers:
    lengths = np.array([len(text) for text in texts])
    words = [_words(text) for text in texts]
    word_counts = np.array([len(text_words) for text_words in words])
    counts = {name: [len(pattern.findall(text)) for text in texts] for name, pattern in _CHARACTER_CLASSES.items()}
    counts["capital_share"] = [sum(map(str.isupper, text)) for text in texts]
    capitalised = [sum(word[:1].isupper() for word in text_words) for text_words in words]
    shares = {name: np.array(count) / np.maximum(lengths, 1) for name, count in counts.items()}
    return shares | {"capitalised": np.array(capitalised) / word_counts, "word_length": lengths / word_counts}


def _places_in_order(page: Page) -> Numbers:
    place_of = {name: place for place, name in enumerate(page.order, 1)}
    places = np.array([place_of.get(region.id, np.nan) for region in page.regions], float)
    return {"place": places, "place_from_end": len(place_of) + 1 - places}


def _type_sizes(regions: Sequence[Region], boxes: np.ndarray) -> tuple[Numbers, float]:
    """Return sizes as multiples of the body text's, and the height of a line of that text."""
    lengths = np.array([len(region.text) for region in regions], float)
    lines = np.array([line_count(region) for region in regions], float)
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T + ATTRIBUTES.padding
    is_text = (lines > 0) & np.array([region.type == "text" for region in regions])
    absolute = {
        "size": np.array([region.style()[1] for region in regions], float),
        "line_height": heights / np.maximum(lines, 1),
        "letter_width": widths * lines / np.maximum(lengths, 1),
    }
    numbers = {}
    body = {}
    for name, values in absolute.items():
        is_known = is_text & (values > 0)
        body[name] = _body_value(values[is_known], lengths[is_known])
        numbers[name] = np.where(is_known, values / body[name], np.nan)
    line_height = body["line_height"]
    if np.isnan(line_height):
        line_height = float(np.percentile(heights, ATTRIBUTES.bare_line_percentile))
    numbers["font_rank"] = _font_ranks(numbers["size"])
    numbers["rows"] = heights / line_height
    numbers["span"] = widths / line_height
    return numbers, line_height


def _body_value(values: np.ndarray, lengths: np.ndarray) -> float:
    """Estimate the body text's value, in which longer regions have more say."""
    if not len(values):
        return np.nan
    weights = np.sqrt(lengths + 1)
    return float(np.percentile(values, ATTRIBUTES.body_percentile, weights=weights, method="inverted_cdf"))


def _font_ranks(sizes: np.ndarray) -> np.ndarray:
    """Rank the page's sizes of type from 1, the largest."""
    steps = np.round(np.log(sizes) / ATTRIBUTES.font_step)
    distinct = np.unique(steps[sizes > 0])
    return np.where(sizes > 0, len(distinct) - np.searchsorted(distinct, steps), np.nan)


def _positions(boxes: np.ndarray, page: Page) -> Numbers:
    left, top, right, bottom = (boxes / [page.width, page.height, page.width, page.height]).T
    printed = hull(boxes)
    origin = np.tile(printed[:2], 2)
    extent = np.tile(printed[2:] - printed[:2] + ATTRIBUTES.padding, 2)
    print_left, print_top, print_right, print_bottom = ((boxes - origin) / extent).T
    middles = np.sort((top + bottom) / 2)
    return {
        "left": left,
        "top": top,
        "right": right,
        "bottom": bottom,
        "box_width": right - left,
        "box_height": bottom - top,
        "print_left": print_left,
        "print_top": print_top,
        "print_right": print_right,
        "print_bottom": print_bottom,
        "print_width": print_right - print_left,
        "off_centre": np.abs(print_left + print_right - 1) / 2,
        "aspect": (boxes[:, 2] - boxes[:, 0]) / (boxes[:, 3] - boxes[:, 1] + ATTRIBUTES.padding),
        "regions_higher": np.searchsorted(middles, top),
        "regions_lower": len(boxes) - np.searchsorted(middles, bottom, "right"),
        "covered": _covered_shares(boxes),
    }


def _covered_shares(boxes: np.ndarray) -> np.ndarray:
    """Measure the share of each box that the others cover."""
    blocks = [boxes[start : start + _BLOCK_ROWS] for start in range(0, len(boxes), _BLOCK_ROWS)]
    shared = np.concatenate([shared_areas(block, boxes).sum(1) for block in blocks])
    with_itself = shared / (areas(boxes) + 0.01)
    return np.clip(with_itself - 1, 0, 1)


def _surroundings(boxes: np.ndarray, nearest: Mapping[str, np.ndarray], line_height: float) -> Numbers:
    """Measure the gaps and indents towards the nearest regions, in lines of body text."""
    padded = np.vstack([boxes, np.full(4, np.nan)])  # -1, for no neighbour, takes the last row
    above, below, left, right = (padded[nearest[side]] for side in ("above", "below", "left", "right"))
    numbers = {f"any_{side}": neighbour >= 0 for side, neighbour in nearest.items()}
    numbers["gap_above"] = (boxes[:, 1] - above[:, 3]) / line_height
    numbers["gap_below"] = (below[:, 1] - boxes[:, 3]) / line_height
    numbers["gap_left"] = (boxes[:, 0] - left[:, 2]) / line_height
    numbers["gap_right"] = (right[:, 0] - boxes[:, 2]) / line_height
    for side, neighbour in (("above", above), ("below", below)):
        left_shift, _, right_shift, _ = (boxes - neighbour).T / line_height
        numbers[f"indent_{side}"] = left_shift
        numbers[f"inset_{side}"] = -right_shift
        numbers[f"shift_{side}"] = np.abs(left_shift + right_shift) / 2
    return numbers
