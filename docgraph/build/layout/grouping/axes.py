"""Give a figure the labels and titles of its axes, but not its caption."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docgraph.build.layout.grouping.lines import fragments, size_of
from docgraph.core.box import Box
from docgraph.core.document import Region, Word


@dataclass(frozen=True)
class AxisSettings:
    """Lengths are in ems. A longer reach takes in more labels, and more of the text round a figure."""

    search_margin: float = 8  # words further from a figure are not looked at
    label_reach: tuple[float, float] = (3, 2)  # a label lies wholly within this of the figure, across and down
    label_width: float = 3  # it is narrower than this
    label_size: float = 0.85  # or in smaller type than this
    max_title_words: int = 3  # of a title that is not turned
    title_gap: float = 0.6
    turned_title_gap: float = 1.5
    title_offset: float = 0.2  # of the figure's side: how far off centre a title may stand


AXES = AxisSettings()


def axis_labels(words: Sequence[Word], figure: np.ndarray, em: float) -> np.ndarray:
    """Flag the words in short runs that lie wholly beside a figure. A caption is longer, or further off."""
    top_left = np.tile(figure[:2], 2)
    bottom_right = np.tile(figure[2:], 2)
    reach = np.tile(AXES.label_reach, 2) * em
    label_ids: set[int] = set()
    for run in fragments(words):
        overhang = np.abs(np.clip(run.box, top_left, bottom_right) - run.box)
        if (overhang < reach).all() and (run.box.width < AXES.label_width * em or size_of(run) < AXES.label_size * em):
            label_ids.update(map(id, run.words))
    return np.array([id(word) in label_ids for word in words], bool)


def take_axis_titles(
    figures: Sequence[Region], frames: Sequence[Sequence[Region]], em: float, *, are_turned: bool = False
) -> tuple[list[Region], list[list[Region]]]:
    """Move the few words that are centred right against a graphic into it. Return the figures and the frames.

    `are_turned` says that the frames' text runs up or down the page.
    """
    candidates = [region for frame in frames for region in frame if _may_be_title(region, are_turned)]
    taken_ids: set[int] = set()  # regions have no ids of their own yet
    titled_figures = []
    for figure in figures:
        if figure.type == "graphic":
            free = [title for title in candidates if id(title) not in taken_ids]
            titles = [title for title in free if _is_against(title.box, figure.box, em, are_turned)]
            taken_ids.update(map(id, titles))
            figure = _with_titles(figure, titles)
        titled_figures.append(figure)
    remaining = [[region for region in frame if id(region) not in taken_ids] for frame in frames]
    return titled_figures, [frame for frame in remaining if frame]


def _may_be_title(region: Region, is_turned: bool) -> bool:
    """A caption has a number, and stays out."""
    if len(region.lines) != 1:
        return False
    return is_turned or (len(region.text.split()) <= AXES.max_title_words and not any(map(str.isdigit, region.text)))


def _is_against(title: Box, figure: Box, em: float, is_turned: bool) -> bool:
    if is_turned:
        title, figure = _transposed(title), _transposed(figure)
    gap = max(title.y0 - figure.y1, figure.y0 - title.y1)
    widest_gap = AXES.turned_title_gap if is_turned else AXES.title_gap
    offset = abs(title.x0 + title.x1 - figure.x0 - figure.x1) / 2
    return gap < widest_gap * em and offset < AXES.title_offset * figure.width and title.width < figure.width


def _transposed(box: Box) -> Box:
    return Box(box.y0, box.x0, box.y1, box.x1)


def _with_titles(figure: Region, titles: list[Region]) -> Region:
    parts = [figure, *titles]
    return replace(
        figure,
        box=Box.around(part.box for part in parts),
        text=" ".join(part.text for part in parts if part.text),
        lines=[line for part in parts for line in part.lines],
    )
