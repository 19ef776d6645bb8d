"""Split a column of lines into paragraphs, by spacing, type, indents, short lines and list markers."""

from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.lines import LIST_MARKER
from docgraph.core.document import Line

type Paragraph = list[Line]

_STOPS = ("", *'.!?:)”"。！？」')  # a line with no text, as on a scan, may end in one too


@dataclass(frozen=True)
class ParagraphSettings:
    """Lengths are in ems. Lower bounds find more breaks, and cut more ragged paragraphs in two."""

    gap: float = 0.32  # beyond the usual pitch of the lines
    pitch_window: int = 3  # pitches on either side, from which the usual one is taken
    min_leading: float = 0.3  # where the column is too short to show its own
    size_change: float = 1.08  # the ratio of sizes that parts two lines
    scan_size_change: float = 1.3  # the same on a scan, where sizes are estimates
    bold_change: float = 0.9  # the change in the bold share of a line that parts it from the next
    note_size: float = 0.88  # a share of the body text's size
    indent: float = 0.65
    centre_offset: float = 0.4  # centred lines have their middles so close
    centred_shift: float = 0.2  # and their left ends further apart than this
    longest_word: float = 4  # a longer first word could have been hyphenated
    short_line: float = 4  # a line with a full stop that ends so far short of the margin ends its paragraph


PARAGRAPHS = ParagraphSettings()


def split_paragraphs(lines: list[Line], sizes: list[float], leading: float, body_size: float) -> list[Paragraph]:
    """The lines run from the top, each with its size of type. `leading` is the page's usual gap between two, in ems."""
    pitches = [below.box.y1 - above.box.y1 for above, below in zip(lines, lines[1:])]
    paragraphs = [[lines[0]]]
    for above, pitch in enumerate(pitches):
        line = lines[above + 1]
        following = lines[above + 2] if above + 2 < len(lines) else None
        size = sizes[above]
        pair_sizes = sizes[above : above + 2]
        is_scanned = not lines[above].words[0].font

        usual_pitch = _usual_pitch(pitches, above, max(pair_sizes), leading)
        size_change = PARAGRAPHS.scan_size_change if is_scanned else PARAGRAPHS.size_change
        # A scan shows no markers, and its notes hang from them or are indented by turns, so they stay whole.
        is_note = is_scanned and np.median(sizes[max(above - 1, 0) : above + 3]) < PARAGRAPHS.note_size * body_size
        if (
            pitch > usual_pitch + PARAGRAPHS.gap * size
            or max(pair_sizes) / min(pair_sizes) > size_change
            or abs(_bold_share(lines[above]) - _bold_share(line)) > PARAGRAPHS.bold_change
            or (not is_note and _begins_paragraph(paragraphs[-1], line, following, size))
        ):
            paragraphs.append([])
        paragraphs[-1].append(line)
    return paragraphs


def _usual_pitch(pitches: list[float], place: int, size: float, leading: float) -> float:
    nearby = sorted(pitches[max(place - PARAGRAPHS.pitch_window, 0) : place + PARAGRAPHS.pitch_window + 1])
    if len(nearby) > 2:
        return nearby[len(nearby) // 3]
    return (1 + max(leading, PARAGRAPHS.min_leading)) * size


def _bold_share(line: Line) -> float:
    width = sum(word.box.width for word in line.words)
    return sum(word.box.width for word in line.words if word.bold) / (width or 1)


def _begins_paragraph(so_far: Paragraph, line: Line, following: Line | None, em: float) -> bool:
    """Judge by indents, short lines and list markers whether `line` ends the paragraph `so_far`."""
    last = so_far[-1]
    shares_middle = abs(last.box.x0 + last.box.x1 - line.box.x0 - line.box.x1) / 2 < PARAGRAPHS.centre_offset * em
    if shares_middle and abs(last.box.x0 - line.box.x0) > PARAGRAPHS.centred_shift * em:
        return False  # centred text

    indent = PARAGRAPHS.indent * em
    is_indented = line.box.x0 > last.box.x0 + indent
    is_outdented = line.box.x0 < last.box.x0 - indent
    following_is_outdented = following is not None and following.box.x0 < line.box.x0 - indent
    margin = max(other.box.x1 for other in (*so_far, line, following or line))
    # The line's first word would have fitted on the last one.
    last_ends_early = last.box.x1 < margin - em - min(line.words[0].box.width, PARAGRAPHS.longest_word * em)
    last_has_stop = last.text[-1:] in _STOPS

    has_marker = len(line.words) > 1 and LIST_MARKER.fullmatch(line.words[0].text)
    if has_marker and (last_has_stop or last_ends_early or is_outdented):
        return True
    if is_indented:
        # The second line of a list item is indented too, but follows a full first line.
        is_first_line = following_is_outdented and last_has_stop and last.box.x1 < margin - em
        return len(so_far) > 1 or last_ends_early or is_first_line
    if is_outdented:
        return len(so_far) > 1 or (last_ends_early and last_has_stop)
    is_full_first_line = following_is_outdented and line.box.x1 > margin - em
    # Flush lines with no text yet, as on a scan, may only be ragged. In a PDF, a full stop is what tells.
    last_ends_sentence = last_has_stop and bool(last.text) and last.box.x1 < margin - PARAGRAPHS.short_line * em
    return last_ends_early and (is_full_first_line or last_ends_sentence)
