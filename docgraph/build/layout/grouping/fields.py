"""Put the value of a form's field in one line with its label, however far apart they are printed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.lines import merged_line
from docgraph.build.layout.grouping.links import linked_groups
from docgraph.core.box import Box, as_rows, centres, holds_centre
from docgraph.core.document import Line


@dataclass(frozen=True)
class _LabelSettings:
    reach: float = 25  # ems from a label to its field
    max_words: int = 6  # of a label that ends with no colon or question mark; a longer line is of another column


_SETTINGS = _LabelSettings()


def with_labels_joined(pieces: Sequence[Line], fields: Sequence[Box], em: float) -> list[Line]:
    """Join the first line in each of the filled `fields` to the label on its left."""
    boxes = as_rows(piece.box for piece in pieces)
    middles = centres(boxes)
    links = []
    for field in fields:
        is_level = (field.y0 < middles[:, 1]) & (middles[:, 1] < field.y1)
        inside = np.flatnonzero(is_level & (boxes[:, 2] > field.x0) & (boxes[:, 0] < field.x1))
        before = np.flatnonzero(is_level & (boxes[:, 2] <= field.x0) & (boxes[:, 2] > field.x0 - _SETTINGS.reach * em))
        if not len(inside) or not len(before):
            continue
        first = inside[middles[inside, 1].argmin()]
        # The nearest, and of a label's several lines the upper one.
        label = before[(middles[before, 1] - boxes[before, 2]).argmin()]
        is_value = any(holds_centre(other, pieces[label].box) for other in fields)
        if boxes[first, 0] > field.x0 - em and not is_value and _is_label(pieces[label]):
            links.append((label, first))
    groups = linked_groups(len(pieces), *np.array(links, int).reshape(-1, 2).T)
    return [merged_line([pieces[piece] for piece in group]) for group in groups]


def _is_label(line: Line) -> bool:
    return len(line.words) <= _SETTINGS.max_words or line.text.endswith((":", "?"))
