"""Part a page's first and last rows into their pieces: running head and page number, signature and catchword."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.scans.books.lines import PrintedLine, joined
from docgraph.core.box import Box


@dataclass(frozen=True)
class FurnitureSettings:
    """Lengths are in x-heights."""

    row_slack: float = 1.0  # between the baselines of one row
    flush: float = 2.5  # a piece that ends so near the side of the print is in its corner
    number_width: float = 5.5  # at most
    number_gap: float = 1.6  # from the running head, at least
    number_height: float = 2.2
    number_marks: int = 6  # of a page number with its dashes, or of a signature
    prose_spaces: float = 0.35  # of the print's width: a row with less white is a line of the text
    head_gap: float = 7  # closer pieces of a running head are one, as are a number and its dashes
    catchword_width: float = 12
    catchword_gap: float = 1.8
    foot_gap: float = 5  # from the end of the text
    foot_indent: float = 0.2  # of the print's width: a signature stands further in than a paragraph's first line


FURNITURE = FurnitureSettings()


def take_furniture(
    lines: Sequence[PrintedLine], area: Box, x_height: float
) -> tuple[list[PrintedLine], list[PrintedLine]]:
    """Return the pieces that are regions of their own, and the other lines."""
    between_sides = [line for line in lines if line.box.x1 > area.x0 and line.box.x0 < area.x1]
    if not between_sides:
        return [], list(lines)
    slack = FURNITURE.row_slack * x_height
    first = min(line.baseline for line in between_sides)
    last = max(line.baseline for line in between_sides)
    head = [line for line in between_sides if line.baseline < first + slack]
    foot = [line for line in between_sides if line.baseline > last - slack and line not in head]
    others = [line for line in lines if line not in head and line not in foot]

    numbers, titles = _head_pieces(joined(head), area, x_height)
    pieces = []
    if numbers or _is_number(joined(head), x_height):
        pieces += numbers + titles
    else:
        others += head

    for line in foot:
        foot_pieces, text = _foot_pieces(line, area, x_height)
        pieces += foot_pieces
        others += text
    return pieces, others


def _head_pieces(row: PrintedLine, area: Box, x_height: float) -> tuple[list[PrintedLine], list[PrintedLine]]:
    """Return the page number, if one stands in a corner, and the rest."""
    flush = FURNITURE.flush * x_height
    spaces = row.spaces
    is_full = row.box.width > area.width - 2 * flush and spaces.sum() < FURNITURE.prose_spaces * area.width
    usual_space = np.percentile(spaces, 75) if is_full and len(spaces) else 0
    pieces = row.split(max(FURNITURE.number_gap * x_height, 2 * usual_space))
    numbers = []
    for piece in dict.fromkeys([pieces[0], pieces[-1]]):
        is_in_corner = piece.box.x0 < area.x0 + flush or piece.box.x1 > area.x1 - flush
        is_narrow = piece.box.width < FURNITURE.number_width * x_height
        if is_in_corner and is_narrow and piece.x_height < FURNITURE.number_height * x_height:
            numbers.append(piece)
    rest = [piece for piece in pieces if piece not in numbers]
    return numbers, joined(rest).split(FURNITURE.head_gap * x_height) if rest else []


def _foot_pieces(line: PrintedLine, area: Box, x_height: float) -> tuple[list[PrintedLine], list[PrintedLine]]:
    """Return the signature and the catchword, and the end of the text, which may share their row."""
    text = []
    if line.box.x0 < area.x0 + FURNITURE.foot_indent * area.width:
        first, *others = line.split(FURNITURE.foot_gap * x_height)
        if not others:
            return [], [line]
        text, line = [first], joined(others)
    *others, last = line.split(FURNITURE.catchword_gap * x_height)
    is_in_corner = last.box.x1 > area.x1 - FURNITURE.flush * x_height
    is_set_off = not others or _is_number(joined(others), x_height) or line.spaces.max() > FURNITURE.foot_gap * x_height
    if is_in_corner and is_set_off and last.box.width < FURNITURE.catchword_width * x_height:
        return [joined(others), last] if others else [last], text
    if len(line.letters) <= FURNITURE.number_marks:
        return [line], text
    return [], [joined([*text, line])]


def _is_number(line: PrintedLine, x_height: float) -> bool:
    return len(line.letters) <= FURNITURE.number_marks and line.x_height < FURNITURE.number_height * x_height
