"""Lines into frames, which white space surrounds, and a frame's lines into sets such as paragraphs."""

import re
from collections.abc import Sequence

import numpy as np

from docgraph.build.layout.lines import LIST_MARKER, in_rows, size_of
from docgraph.build.layout.links import linked_groups, near_pairs
from docgraph.build.layout.settings import SETTINGS
from docgraph.core.box import Box, areas, as_rows, shared_areas
from docgraph.core.document import Line

_OPERATOR = re.compile("[=<>+\u2200-\u22ff]")


def find_frames(
    lines: Sequence[Line], white: np.ndarray, forced: np.ndarray, rules: np.ndarray
) -> list[list[list[Line]]]:
    """Each frame's sets of lines. The `forced` white rectangles, of further steps, part lines however close."""
    boxes, sizes = as_rows(line.box for line in lines), np.array([size_of(line) for line in lines])
    upper, lower = _stacked(boxes, sizes)
    body = float(np.percentile(sizes, 80))
    gaps = np.column_stack(
        [
            np.maximum(boxes[upper, 0], boxes[lower, 0]),
            boxes[upper, 3],
            np.minimum(boxes[upper, 2], boxes[lower, 2]),
            boxes[lower, 1],
        ]
    )
    heights = gaps[:, 3] - gaps[:, 1]
    leading = float(np.percentile(heights / sizes[upper], 40)) if len(upper) > 3 else 0.35
    # Widely spaced text has white rectangles between all its lines, and large type has wider gaps than the usual.
    is_wide = heights > (leading + 0.15) * np.minimum(sizes[upper], sizes[lower])
    is_white = (shared_areas(gaps, white).sum(1) * is_wide + shared_areas(gaps, forced).sum(1) > 0.5 * areas(gaps)) & (
        heights > 0
    )
    joined = ~is_white & ~shared_areas(gaps, rules).any(1)
    upper, lower = upper[joined], lower[joined]

    # A set is a chain: where a line has two neighbours on one side, columns begin or end.
    is_only = (np.bincount(upper, minlength=len(lines))[upper] == 1) & (
        np.bincount(lower, minlength=len(lines))[lower] == 1
    )
    frames = linked_groups(len(lines), upper, lower)
    frame_of, sets = (
        {line: number for number, frame in enumerate(frames) for line in frame},
        [list[list[Line]]() for _ in frames],
    )
    for chain in linked_groups(len(lines), upper[is_only], lower[is_only]):
        chain.sort(key=lambda i: boxes[i, 1])
        sets[frame_of[chain[0]]] += _paragraphs([lines[i] for i in chain], sizes[chain].tolist(), leading, body)
    return sets


def untangled(frames: list[list[list[Line]]], em: float) -> list[list[list[Line]]]:
    """Sets that reach into each other become one, as the pieces of a formula do."""
    sets = [(number, own) for number, frame in enumerate(frames) for own in frame]
    for _ in range(3):
        boxes = as_rows(Box.around(line.box for line in own) for _, own in sets)
        first, second = near_pairs(boxes, 0.3 * em, -0.12 * em, 0.3 * em, -0.12 * em)
        is_small = np.array([len(own) < 4 and size_of(own[0]) < 1.8 * em for _, own in sets])
        kept = is_small[first] & (boxes[first, 2] - boxes[first, 0] <= boxes[second, 2] - boxes[second, 0])
        limits, formulas = _limits([own for _, own in sets], boxes, em)
        if not kept.any() and not len(limits):
            break
        groups = linked_groups(len(sets), np.append(first[kept], limits), np.append(second[kept], formulas))
        sets = [
            (sets[g[0]][0], in_rows([line for i in g for line in sets[i][1]]) if g[1:] else sets[g[0]][1])
            for g in groups
        ]
    merged: dict[int, list[list[Line]]] = {}
    for number, own in sets:
        merged.setdefault(number, []).append(own)
    return list(merged.values())


def _limits(sets: Sequence[list[Line]], boxes: np.ndarray, em: float) -> tuple[np.ndarray, np.ndarray]:
    """Scraps of small type, as stand over and under a sum, each with the nearest formula."""
    widths = boxes[:, 2] - boxes[:, 0]
    is_scrap = (widths < 3.5 * em) & [
        len(own) == 1 and any(word.font and word.size < 0.8 * em for word in own[0].words) for own in sets
    ]
    if not is_scrap.any():
        return np.zeros(0, int), np.zeros(0, int)
    scraps, hosts = near_pairs(boxes, *[0.3 * em] * 4)
    is_formula = np.array([len(own) < 4 and any(_OPERATOR.search(line.text) for line in own) for own in sets])
    kept = is_scrap[scraps] & is_formula[hosts] & (widths[hosts] > 2 * widths[scraps])
    scraps, hosts = scraps[kept], hosts[kept]
    by_distance = np.argsort(np.abs((boxes[scraps] - boxes[hosts])[:, 1::2].sum(1)), kind="stable")
    nearest = by_distance[np.unique(scraps[by_distance], return_index=True)[1]]
    return scraps[nearest], hosts[nearest]


def _stacked(boxes: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of lines of which the second is next below the first."""
    upper, lower = near_pairs(boxes, 0, 0, 0, SETTINGS.line_gap * sizes)
    middles = (boxes[:, 1] + boxes[:, 3]) / 2
    drop = middles[lower] - middles[upper]
    kept = drop > 0.4 * np.minimum(sizes[upper], sizes[lower])
    upper, lower, drop = upper[kept], lower[kept], drop[kept]
    below, above = np.full((2, len(boxes)), np.inf)
    np.minimum.at(below, upper, drop)
    np.minimum.at(above, lower, drop)
    kept = (drop < below[upper] + 0.5 * sizes[upper]) & (drop < above[lower] + 0.5 * sizes[lower])
    return upper[kept], lower[kept]


def _boldness(line: Line) -> float:
    return sum(word.box.width for word in line.words if word.bold) / (sum(word.box.width for word in line.words) or 1)


def _paragraphs(lines: list[Line], sizes: list[float], leading: float, body: float) -> list[list[Line]]:
    pitches = [b.box.y1 - a.box.y1 for a, b in zip(lines, lines[1:])]
    sets = [[lines[0]]]
    for i, pitch in enumerate(pitches):
        nearby = sorted(pitches[max(i - 3, 0) : i + 4])
        usual = nearby[len(nearby) // 3] if len(nearby) > 2 else (1 + max(leading, 0.3)) * max(sizes[i : i + 2])
        is_scanned = not lines[i].words[0].font
        # A scan shows no markers, and its notes hang from them or are indented by turns, so they stay whole.
        is_note = is_scanned and np.median(sizes[max(i - 1, 0) : i + 3]) < 0.88 * body
        change = max(sizes[i : i + 2]) / min(sizes[i : i + 2])
        if (
            pitch > usual + SETTINGS.paragraph_gap * sizes[i]
            or change > (SETTINGS.scan_size_change if is_scanned else SETTINGS.size_change)
            or abs(_boldness(lines[i]) - _boldness(lines[i + 1])) > 0.9
            or (
                not is_note
                and _begins_paragraph(sets[-1], lines[i + 1], lines[i + 2] if lines[i + 2 :] else None, sizes[i])
            )
        ):
            sets.append([])
        sets[-1].append(lines[i + 1])
    return sets


def _begins_paragraph(so_far: list[Line], line: Line, following: Line | None, em: float) -> bool:
    """By indents, short lines and list markers."""
    last, box, step = so_far[-1].box, line.box, SETTINGS.indent * em
    if abs(last.x0 + last.x1 - box.x0 - box.x1) < 0.8 * em and abs(last.x0 - box.x0) > 0.2 * em:
        return False  # centred
    right = max(other.box.x1 for other in (*so_far, line, following or line))
    ends_early = last.x1 < right - em - min(line.words[0].box.width, 4 * em)
    has_stop = so_far[-1].text[-1:] in ("", *'.!?:)”"')
    if (
        line.words[1:]
        and LIST_MARKER.fullmatch(line.words[0].text)
        and (has_stop or ends_early or box.x0 < last.x0 - step)
    ):
        return True
    if box.x0 > last.x0 + step:
        # The second line of a list item is indented too, but follows a full first line.
        returns = following is not None and following.box.x0 < box.x0 - step
        return len(so_far) > 1 or ends_early or (returns and has_stop and last.x1 < right - em)
    if box.x0 < last.x0 - step:
        return len(so_far) > 1 or (ends_early and has_stop)
    opens = following is not None and following.box.x0 < box.x0 - step and box.x1 > right - em
    # Flush lines with no text yet, as on a scan, may only be ragged. In a PDF, a full stop is what tells.
    return ends_early and (opens or (has_stop and bool(so_far[-1].text) and last.x1 < right - 4 * em))
