"""The phrases near each item, and where they stand."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from docgraph.core.box import Box, as_rows, centres, diagonals
from docgraph.core.linework import Label
from docgraph.symbols.tags.phrases import Phrase

REACH = 6.0  # font sizes: the widest gap between an item and its tag, unless the example's is wider


class Placed(NamedTuple):
    """An item on a page. `angle` and `mirrored` are relative to its example, as in a `Spot`."""

    symbol: str
    page: int
    box: Box
    angle: float = 0
    mirrored: bool = False
    is_doubtful: bool = False


@dataclass(frozen=True, eq=False)
class Candidates:
    """A row for each pair of an item and a phrase near it. Lengths are in the phrase's font size."""

    item: np.ndarray
    phrases: list[Phrase]
    size: np.ndarray  # in the page's units
    item_size: np.ndarray  # the item's diagonal
    gap: np.ndarray  # between the two boxes
    sideways: np.ndarray  # by which the phrase misses the nearer of the item's two centre lines
    box: np.ndarray  # the phrase's, from the item's centre
    turned: np.ndarray  # the phrase's centre as a complex number, after undoing the item's pose
    is_inside: np.ndarray

    def __len__(self) -> int:
        return len(self.item)


def by_page(items: Sequence[Placed], numbers: Iterable[int]) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for number in numbers:
        groups[items[number].page].append(number)
    return groups


def near_words[Text: (Label, Phrase)](boxes: np.ndarray, words: Sequence[Text], reach: float) -> list[list[Text]]:
    """For each box, list the words or phrases within `reach` of their own font sizes."""
    near: list[list[Text]] = [[] for _ in boxes]
    if not words or not len(boxes):
        return near
    word_boxes = as_rows(word.box for word in words)
    reaches = reach * np.array([word.size for word in words])
    radii = reaches + (diagonals(word_boxes) + diagonals(boxes).max()) / 2
    for number, found in enumerate(KDTree(centres(boxes)).query_ball_point(centres(word_boxes), radii)):
        if found:
            for place in np.compress(gaps(boxes[found], word_boxes[number]) <= reaches[number], found):
                near[place].append(words[number])
    return near


def gaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Measure the distance between boxes, which is 0 where they meet."""
    apart = np.maximum(np.maximum(first[..., :2] - second[..., 2:], second[..., :2] - first[..., 2:]), 0)
    return np.hypot(apart[..., 0], apart[..., 1])


def measure(items: Sequence[Placed], pairs: Sequence[tuple[int, Phrase]]) -> Candidates:
    """Measure each pair of an item's number and a phrase."""
    numbers = np.array([number for number, _ in pairs], int)
    phrases = [phrase for _, phrase in pairs]
    item_boxes = as_rows(items[number].box for number in numbers)
    boxes = as_rows(phrase.box for phrase in phrases)
    sizes = np.array([phrase.size for phrase in phrases], float)

    relative = (boxes - np.tile(centres(item_boxes), 2)) / sizes[:, None]
    off_centre = np.maximum(np.maximum(relative[:, :2], -relative[:, 2:]), 0)
    # y runs down the page, so a positive turn of these numbers undoes a counter-clockwise one.
    turned = centres(relative) @ [1, 1j] * np.exp(1j * np.radians([items[number].angle for number in numbers]))
    turned = np.where([items[number].mirrored for number in numbers], -turned.conj(), turned)
    return Candidates(
        item=numbers,
        phrases=phrases,
        size=sizes,
        item_size=diagonals(item_boxes) / sizes,
        gap=gaps(item_boxes, boxes) / sizes,
        sideways=off_centre.min(axis=1, initial=np.inf),
        box=relative,
        turned=turned,
        is_inside=gaps(item_boxes, np.tile(centres(boxes), 2)) == 0,
    )
