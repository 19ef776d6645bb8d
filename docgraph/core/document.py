"""A document's layout: pages, frames, regions, lines and words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from docgraph.core.box import Box
from docgraph.core.display import Drawable

RegionType: TypeAlias = Literal["text", "picture", "graphic", "table", "horizontal-line", "vertical-line"]
RULES = ("horizontal-line", "vertical-line")


class Word(NamedTuple):
    """`size` is the font's, in the page's units; on a scan it is estimated, and `font` is empty."""

    box: Box
    text: str
    size: float
    font: str = ""
    bold: bool = False


class Line(NamedTuple):
    box: Box
    text: str
    words: Sequence[Word] = ()


@dataclass(frozen=True)
class Region:
    """A set of lines that belong together, such as a paragraph; or a picture, graphic, table or ruling line.

    Where a model gave the `label`, `rule` numbers the rule that weighed most, and `matched` names the other
    regions in that rule's match.
    """

    id: str
    box: Box
    type: RegionType = "text"
    text: str = ""
    lines: Sequence[Line] = field(default=(), repr=False)
    label: str | None = None
    rule: int | None = None
    confidence: float | None = None
    matched: tuple[str, ...] = field(default=(), repr=False)

    def style(self) -> tuple[str, float, bool]:
        """The font, size and boldness of the word of middling size; the size is 0 where no word is known."""
        words = sorted((word for line in self.lines for word in line.words), key=lambda word: (word.size, word.bold))
        return (
            (words[len(words) // 2].font, words[len(words) // 2].size, words[len(words) // 2].bold)
            if words
            else ("", 0.0, False)
        )


@dataclass(frozen=True, repr=False)
class Page(Drawable):
    """`order` lists region ids as they are read, without ruling lines. Each of `frames` lists the regions within
    one area that white space surrounds. `skew` is in degrees, counter-clockwise."""

    width: float
    height: float
    regions: Sequence[Region]
    order: Sequence[str] = ()
    frames: Sequence[Sequence[str]] = ()
    skew: float = 0.0
    spread: float | None = None  # of a scan: above 1 for an airy page, and lower for a crowded one
    source: tuple[str, int] | None = None  # the image or PDF that a PAGE file describes, and its page
    class_: str | None = None  # as a PAGE file states it
    picture: Callable[[], np.ndarray] | None = field(default=None, compare=False)  # reads the page's pixels again

    def __repr__(self) -> str:
        return f"<Page: {self.width:g} by {self.height:g}, {len(self.regions)} regions>"

    def in_order(self) -> list[Region]:
        by_id = {region.id: region for region in self.regions}
        return [by_id[name] for name in self.order]


@dataclass(frozen=True)
class Document:
    path: Path
    pages: Sequence[Page]
    class_: str | None = None
    fields: Mapping[str, str] = field(default_factory=dict)
    labels: Sequence[str] = ()  # all that its class has


def labelled_text(pages: Sequence[Page]) -> dict[str, list[str]]:
    """The texts of the regions of each label, in reading order."""
    texts: dict[str, list[str]] = {}
    for region in (region for page in pages for region in page.in_order()):
        if region.label and region.text:
            texts.setdefault(region.label, []).append(region.text)
    return texts


def moved(region: Region, move: Callable[[Box], Box]) -> Region:
    """The region with every box in it put through `move`."""
    lines = [
        Line(move(box), text, [Word(move(word[0]), *word[1:]) for word in words]) for box, text, words in region.lines
    ]
    return replace(region, box=move(region.box), lines=lines)


def joined_text(lines: Sequence[str]) -> str:
    """Lines as running text, with the words that were hyphenated at their ends made whole."""
    text = ""
    for line in filter(None, map(str.strip, lines)):
        if text[-1:] in tuple("-\u00ad\u2010\u2e17¬") and text[-2:-1].isalpha():
            text = (text[:-1] if line[0].islower() else text) + line
        else:
            text += " " * bool(text) + line
    return text
