"""Merge the paragraphs that reach into each other, as the pieces of a formula do."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.frames import Frame
from docgraph.build.layout.grouping.lines import merged_line, rows_of, size_of
from docgraph.build.layout.grouping.links import linked_groups, near_pairs, pairs_within
from docgraph.build.layout.grouping.paragraphs import Paragraph
from docgraph.core.box import Box, as_rows

_OPERATOR = re.compile("[=<>+\u2200-\u22ff]")


@dataclass(frozen=True)
class FormulaSettings:
    """Lengths are in ems. Looser bounds keep more formulas whole, and merge more short paragraphs by mistake."""

    rounds: int = 3  # a merged paragraph is larger, and may reach further ones
    reach: float = 0.3  # by which boxes are grown sideways
    trim: float = 0.12  # by which they are shrunk at the top and the bottom
    max_lines: int = 3  # of a formula, or a piece of one
    max_size: float = 1.8  # of a piece's type
    limit_width: float = 3.5  # of what stands over or under a sum
    limit_size: float = 0.8  # of its type
    limit_gap: float = 0.6  # from its formula


FORMULAS = FormulaSettings()


def merge_formulas(frames: list[Frame], em: float) -> list[Frame]:
    """Merge each small paragraph into a wider one that it overlaps. The result stays in the earlier one's frame."""
    paragraphs = [paragraph for frame in frames for paragraph in frame]
    frame_of = [number for number, frame in enumerate(frames) for _ in frame]
    for _ in range(FORMULAS.rounds):
        boxes = as_rows(Box.around(line.box for line in paragraph) for paragraph in paragraphs)
        pieces, hosts = _overlapping_pieces(paragraphs, boxes, em)
        limits, formulas = _limits(paragraphs, boxes, em)
        if not len(pieces) and not len(limits):
            break
        groups = linked_groups(len(paragraphs), np.append(pieces, limits), np.append(hosts, formulas))
        frame_of = [frame_of[group[0]] for group in groups]
        paragraphs = [_merged([paragraphs[member] for member in group]) for group in groups]

    merged_frames: dict[int, Frame] = {}
    for number, paragraph in zip(frame_of, paragraphs):
        merged_frames.setdefault(number, []).append(paragraph)
    return list(merged_frames.values())


def _merged(paragraphs: list[Paragraph]) -> Paragraph:
    if len(paragraphs) == 1:
        return paragraphs[0]
    lines = [line for paragraph in paragraphs for line in paragraph]
    return [merged_line(row) for row in rows_of(lines)]


def _overlapping_pieces(paragraphs: Sequence[Paragraph], boxes: np.ndarray, em: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of a small paragraph and one at least as wide that it reaches into."""
    reach = FORMULAS.reach * em
    trim = FORMULAS.trim * em
    pieces, hosts = near_pairs(boxes, left=reach, up=-trim, right=reach, down=-trim)
    is_small = np.array(
        [len(lines) <= FORMULAS.max_lines and size_of(lines[0]) < FORMULAS.max_size * em for lines in paragraphs]
    )
    widths = boxes[:, 2] - boxes[:, 0]
    is_kept = is_small[pieces] & (widths[pieces] <= widths[hosts])
    return pieces[is_kept], hosts[is_kept]


def _limits(paragraphs: Sequence[Paragraph], boxes: np.ndarray, em: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the scraps of small type, as stand over and under a sum, each with the nearest formula."""
    widths = boxes[:, 2] - boxes[:, 0]
    is_scrap = (widths < FORMULAS.limit_width * em) & [_is_small_type(paragraph, em) for paragraph in paragraphs]
    if not is_scrap.any():
        return np.zeros(0, int), np.zeros(0, int)
    scraps, hosts = pairs_within(boxes, FORMULAS.limit_gap * em)
    is_formula = np.array([_is_formula(paragraph) for paragraph in paragraphs])
    is_kept = is_scrap[scraps] & is_formula[hosts] & (widths[hosts] > 2 * widths[scraps])
    scraps, hosts = scraps[is_kept], hosts[is_kept]

    vertical_distances = np.abs((boxes[scraps] - boxes[hosts])[:, 1::2].sum(1))
    nearest_first = np.argsort(vertical_distances, kind="stable")
    nearest = nearest_first[np.unique(scraps[nearest_first], return_index=True)[1]]
    return scraps[nearest], hosts[nearest]


def _is_small_type(paragraph: Paragraph, em: float) -> bool:
    """A scan's words have no font, and their sizes are too rough to tell."""
    return len(paragraph) == 1 and any(
        word.font and word.size < FORMULAS.limit_size * em for word in paragraph[0].words
    )


def _is_formula(paragraph: Paragraph) -> bool:
    return len(paragraph) <= FORMULAS.max_lines and any(_OPERATOR.search(line.text) for line in paragraph)
