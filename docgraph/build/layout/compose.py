"""From a page's words and figures to its regions and frames. PDFs and scans meet here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from docgraph.build.layout.contents import take_entries
from docgraph.build.layout.figures import find_figures, take_axis_titles
from docgraph.build.layout.frames import find_frames, untangled
from docgraph.build.layout.joins import Joins, learned_lines
from docgraph.build.layout.lines import fragments, join_fragments
from docgraph.build.layout.whitespace import white_rectangles
from docgraph.core.box import Box, as_rows
from docgraph.core.document import RULES, Page, Region, Word, joined_text, moved
from docgraph.io.marks import Marks


@dataclass(frozen=True)
class Layout:
    """A page as it lies when its text is level. `restore` takes a box back to the page as it was given.

    The regions named in `asides` are set at another angle than the rest, and are read last.
    """

    page: Page
    restore: Callable[[Box], Box] | None = None
    asides: frozenset[str] = frozenset()

    def as_given(self) -> Page:
        page, restore = self.page, self.restore
        return replace(page, regions=[moved(region, restore) for region in page.regions]) if restore else page


def usual_size(words: Sequence[Word]) -> float:
    return float(np.median([word.size for word in words])) if words else 10.0


def text_frames(
    words: Sequence[Word], figures: Sequence[Region], steps: int = 0, joins: Joins | None = None
) -> list[list[Region]]:
    if not words:
        return []
    pieces, em = learned_lines(words, joins) if joins else fragments(words), usual_size(words)
    rules = as_rows(figure.box for figure in figures if figure.type in RULES) + np.array([-1, -1, 1, 1]) * 0.01 * em
    obstacles = as_rows(
        [piece.box for piece in pieces] + [figure.box for figure in figures if figure.type not in RULES]
    )
    white = white_rectangles(obstacles, em)
    lines = pieces if joins else join_fragments(pieces, white, rules, em)
    stepped = white_rectangles(obstacles, em, steps) if steps else white
    entries, lines = take_entries(lines, em)
    frames = untangled(find_frames(lines, stepped[: len(white)], stepped[len(white) :], rules), em) if lines else []
    return [
        [
            Region("", Box.around(line.box for line in own), "text", joined_text([line.text for line in own]), own)
            for own in frame
        ]
        for frame in frames + ([[[entry] for entry in entries]] if entries else [])
    ]


def assembled(width: float, height: float, frames: Sequence[Sequence[Region]]) -> Page:
    """Regions get their ids here, frame by frame."""
    regions = [replace(region, id=f"r{n}") for n, region in enumerate((r for frame in frames for r in frame), 1)]
    ids = iter(regions)
    return Page(width, height, regions, frames=[[next(ids).id for _ in frame] for frame in frames])


def _turning(quarters: int) -> Callable[[Box], Box]:
    """Clockwise about the origin, which levels text that runs so many quarter turns counter-clockwise."""

    def turn(box: Box) -> Box:
        for _ in range(quarters % 4):
            box = Box(-box[3], box[0], -box[1], box[2])
        return box

    return turn


def born_digital_layout(marks: Marks, steps: int = 0, joins: Joins | None = None) -> Layout:
    main = max(marks.words, key=lambda quarter: len(marks.words[quarter]), default=0)

    def levelled(quarter: int) -> list[Word]:
        words, turn = marks.words.get(quarter, []), _turning(quarter)
        return [word._replace(box=turn(word.box)) for word in words] if quarter else words

    words = levelled(main)
    paths, images = (
        as_rows(_turning(main)(Box(*box)) for box in own) if main else own for own in (marks.paths, marks.images)
    )
    figures, words = find_figures(paths, images, words, marks.width * marks.height, em := usual_size(words))
    turned = [
        [moved(region, _turning(main - quarter)) for region in frame]
        for quarter in sorted(set(marks.words) - {main})
        for frame in text_frames(levelled(quarter), [])
    ]
    figures, frames = take_axis_titles(figures, text_frames(words, figures, steps, joins), em)
    figures, turned = take_axis_titles(figures, turned, em, are_turned=True)
    frames += [[figure] for figure in figures]
    page, upright = assembled(marks.width, marks.height, frames + turned), sum(map(len, frames))
    return Layout(page, _turning(-main) if main else None, frozenset(region.id for region in page.regions[upright:]))
