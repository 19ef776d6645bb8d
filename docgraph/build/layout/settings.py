"""The tuned numbers of layout analysis."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LayoutSettings:
    """Lengths are in ems, the size of the text at hand."""

    word_gap: float = 0.8  # words closer than this are in one line, whatever else
    widest_gap: float = 2.6  # words further apart never are
    gutter_height: float = 2.6
    longest_river: float = 7.0
    white_width: float = 0.8  # white space that is narrower, or lower, lies between words or lines
    white_height: float = 0.75
    white_share: float = 0.002  # the paper's delta: the search stops at rectangles below this share of all white
    line_gap: float = 1.6  # lines further apart are in different frames
    paragraph_gap: float = 0.32  # beyond the usual leading
    indent: float = 0.65
    size_change: float = 1.08  # the ratio of sizes that parts two lines
    scan_size_change: float = 1.3
    rule_thickness: float = 0.4
    figure_gap: float = 0.8


SETTINGS = LayoutSettings()
