"""What a rule may ask of a page's regions. docs/model-format.md lists the attributes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.box import Box, areas, as_rows, hull, shared_areas
from docgraph.core.document import RULES, Page, Region

RELATIONS = ("above", "below", "left", "right", "previous", "next")
NAMED = ("type", "font", "starts", "opening", "ending", "form", "label")
# What an order rule may also ask. ordering.py works them out.
ORDER_ATTRIBUTES = {
    "step",
    "cut_step",
    "row_step",
    "label_step",
    "large_skipped",
    "is_same_label",
    "is_under",
    "is_above",
    "is_below",
    "is_left",
    "is_right",
    "drop",
    "top_shift",
    "left_shift",
    "advance",
    "column_overlap",
    "row_overlap",
    "is_first",
    "is_first_of_label",
    "is_last_of_label",
    "cut_place",
    "row_place",
}
_TOKEN = re.compile(r"[^\W\d_]{2,}|[^\w\s]")
_SHARES = {
    "digits": re.compile(r"\d"),
    "letters": re.compile(r"[^\W\d_]"),
    "stops": re.compile(r"\."),
    "commas": re.compile(","),
    "signs": re.compile(r"[^\w\s.,;:'’\"“”-]"),
}
_READ = 600  # characters of a region that are looked at


@dataclass(frozen=True, eq=False)
class Description:
    """A row for each region. NaN and None stand for what is unknown; a link is a region's number, or -1."""

    boxes: np.ndarray  # as shares of the page
    numbers: dict[str, np.ndarray]
    names: dict[str, list[str | None]]
    words: list[frozenset[str]]
    links: dict[str, np.ndarray]


def describe(page: Page, number: int = 1) -> Description:
    """The page's order must be the one found with no model."""
    regions = page.regions
    boxes = as_rows(region.box for region in regions).round(1)
    texts, styles = [region.text[:_READ].strip() for region in regions], [region.style() for region in regions]
    numbers, line = _type_sizes(regions, boxes, styles)
    links = _nearest(boxes) | _along_order(page)
    if regions:
        numbers |= _places(boxes, page) | _surroundings(boxes, links, line)
    numbers |= {name: np.array([len(rx.findall(t)) / (len(t) or 1) for t in texts]) for name, rx in _SHARES.items()}
    numbers["capitals"] = np.array([sum(map(str.isupper, text)) / (len(text) or 1) for text in texts])
    split = [text.split() or [""] for text in texts]
    numbers["capitalised"] = np.array([sum(word[:1].isupper() for word in own) / len(own) for own in split])
    numbers["word_length"] = np.array([len(text) / len(own) for text, own in zip(texts, split)])
    place = {name: i for i, name in enumerate(page.order)}
    numbers["place"] = np.array([place.get(region.id, np.nan) + 1 for region in regions])
    numbers["place_from_end"] = len(place) + 1 - numbers["place"]
    numbers["page"] = np.full(len(regions), float(number))
    forms = [_form(text) for text in texts]
    names: dict[str, list[str | None]] = {
        "type": [region.type for region in regions],
        "font": [font or None for font, _, _ in styles],
        "starts": [re.sub(r"\d+", "0", own[0].casefold().rstrip(".,:")) or None for own in split],
        "opening": [form[:1] or None for form in forms],
        "ending": [_form(text[-1:]) or None for text in texts],
        "form": [form[:6] or None for form in forms],
    }
    words = [frozenset(_TOKEN.findall(text.casefold())) for text in texts]
    return Description(boxes / ([page.width, page.height] * 2), numbers, names, words, links)


def attribute_names() -> set[str]:
    return {*describe(Page(1, 1, [Region("", Box(0, 0, 1, 1))])).numbers, *NAMED}


def _form(text: str) -> str:
    """Each run of capitals becomes A, of small letters a, and of digits 0."""
    kinds = "".join("A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else c for c in text[:40])
    return re.sub(r"(.)\1+", r"\1", " ".join(kinds.split()))


def _type_sizes(regions: Sequence[Region], boxes: np.ndarray, styles: list) -> tuple[dict[str, np.ndarray], float]:
    """Sizes against those of the page's body text; and the height of a line of that."""
    lengths = np.array([len(region.text) for region in regions], float)
    lines = np.array([len(region.lines) or len(region.text.splitlines()) for region in regions], float)
    width, height = (boxes[:, 2:] - boxes[:, :2]).T + 0.1
    is_text = (lines > 0) & np.array([region.type == "text" for region in regions], bool)

    def usual(values: np.ndarray) -> float:
        known = is_text & (values > 0)
        weights = np.sqrt(lengths[known] + 1)
        return (
            float(np.percentile(values[known], 40, weights=weights, method="inverted_cdf")) if known.any() else np.nan
        )

    line_height, sizes = height / np.maximum(lines, 1), np.array([size for _, size, _ in styles])
    letter_width = width * lines / np.maximum(lengths, 1)
    line = usual(line_height)
    relative = {"size": sizes, "line_height": line_height, "letter_width": letter_width}
    numbers = {name: np.where(is_text & (own > 0), own / usual(own), np.nan) for name, own in relative.items()}
    steps = np.unique(np.round(np.log(numbers["size"][numbers["size"] > 0]) / 0.12))
    rank = len(steps) - np.searchsorted(steps, np.round(np.log(numbers["size"]) / 0.12))
    numbers["font_rank"] = np.where(numbers["size"] > 0, rank, np.nan)
    numbers["bold"] = np.array([float(bold) if font else np.nan for font, _, bold in styles])
    line = line if line > 0 else float(np.percentile(height, 20)) if len(height) else 1.0
    return numbers | {"length": lengths, "lines": lines, "rows": height / line, "span": width / line}, line


def _places(boxes: np.ndarray, page: Page) -> dict[str, np.ndarray]:
    x0, y0, x1, y1 = (boxes / ([page.width, page.height] * 2)).T
    reach = hull(boxes)
    left, top, right, bottom = ((boxes - np.tile(reach[:2], 2)) / np.tile(reach[2:] - reach[:2] + 0.1, 2)).T
    middle = (y0 + y1) / 2
    return {
        **{"left": x0, "top": y0, "right": x1, "bottom": y1, "width": x1 - x0, "height": y1 - y0},
        **{"print_left": left, "print_top": top, "print_right": right, "print_bottom": bottom},
        "print_width": right - left,
        "off_centre": np.abs(left + right - 1) / 2,
        "aspect": (boxes[:, 2] - boxes[:, 0]) / (boxes[:, 3] - boxes[:, 1] + 0.1),
        "regions_higher": np.searchsorted(np.sort(middle), y0).astype(float),
        "regions_lower": len(boxes) - np.searchsorted(np.sort(middle), y1, "right").astype(float),
        "covered": np.minimum(shared_areas(boxes, boxes).sum(1) / (areas(boxes) + 0.01) - 1, 1).clip(0),
    }


def _nearest(boxes: np.ndarray) -> dict[str, np.ndarray]:
    links = {name: np.full(len(boxes), -1) for name in RELATIONS[:4]}
    middles = (boxes[:, :2] + boxes[:, 2:]) / 2
    for start in range(0, len(boxes), 500):
        rows = slice(start, start + 500)
        shared = np.minimum(boxes[rows, None, 2:], boxes[:, 2:]) - np.maximum(boxes[rows, None, :2], boxes[:, :2])
        for name, axis, sign in (("above", 1, -1), ("below", 1, 1), ("left", 0, -1), ("right", 0, 1)):
            is_facing = shared[..., 1 - axis] > np.maximum(shared[..., axis], 0)
            is_ahead = sign * (middles[:, axis] - middles[rows, axis, None]) > 0
            gaps = np.where(is_facing & is_ahead, -shared[..., axis], np.inf)
            links[name][rows] = np.where(np.isfinite(gaps.min(1)), gaps.argmin(1), -1)
    return links


def _along_order(page: Page) -> dict[str, np.ndarray]:
    number = {region.id: i for i, region in enumerate(page.regions) if region.type not in RULES}
    order = np.array([number[name] for name in page.order if name in number], int)
    previous, following = np.full((2, len(page.regions)), -1)
    previous[order[1:]], following[order[:-1]] = order[:-1], order[1:]
    return {"previous": previous, "next": following}


def _surroundings(boxes: np.ndarray, links: dict[str, np.ndarray], line: float) -> dict[str, np.ndarray]:
    """Gaps and indents, in lines of body text."""
    others = {name: np.vstack([boxes, np.full(4, np.nan)])[links[name]] for name in RELATIONS[:4]}
    numbers = {f"any_{name}": (links[name] >= 0).astype(float) for name in others}
    for name, own, far, sign in (("above", 1, 3, 1), ("below", 3, 1, -1), ("left", 0, 2, 1), ("right", 2, 0, -1)):
        numbers[f"gap_{name}"] = sign * (boxes[:, own] - others[name][:, far]) / line
    for name in ("above", "below"):
        left, _, right, _ = (boxes - others[name]).T / line
        numbers |= {f"indent_{name}": left, f"inset_{name}": -right, f"shift_{name}": np.abs(left + right) / 2}
    return numbers
