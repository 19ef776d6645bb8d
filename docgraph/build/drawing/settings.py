"""The tuned numbers of drawing analysis."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DrawingSettings:
    """Lengths are in line widths, unless their comment says otherwise."""

    working_width: float = 3.0  # the pixels a line is wide after rescaling: this defines the working pixel
    width_tolerance: float = 1.3  # a drawing within this factor of that width keeps its own pixels
    most_enlarged: int = 12_000_000  # pixels: thin lines are not worth enlarging a sheet past this
    faintest_line: float = 0.2  # as a share of the darkest lines
    darkest_ruling: float = 0.4  # likewise
    smallest_crop: float = 12.0  # a symbol is taken to be at least this long
    filled_crop: float = 6.0  # where it seems shorter than this, what was measured is no line
    crop_sides: tuple[float, float] = (20.0, 130.0)  # the bounds on a crop, once rescaled
    speck: float = 0.9  # the side of the largest dot or pinhole that is noise
    filled: float = 3.2  # ink this thick is an area, not a line
    spur: float = 1.6
    split_junction: float = 1.7
    corner_arm: float = 2.0
    corner_degrees: float = 40.0
    tallest_letter: float = 18.0
    lone_letter: float = 12.0
    disc_neighbours: tuple[int, ...] = (4, 10)  # a disc reaches to the joint that is this many away
    smallest_disc: float = 3.0
    largest_disc: float = 60.0
    zernike_degree: int = 7
    wire_lengths: tuple[float, ...] = (7, 13, 24, 45)  # each in turn is taken as the shortest wire
    symbol_gap: float = 4.5  # between the separate parts of one symbol
    symbol_faces: tuple[float, ...] = (10, 20, 40, 80)  # each in turn is taken as the side of a symbol's largest face
    symbol_sizes: tuple[float, float] = (5, 150)
    near_neighbours: int = 3
    size_ratios: tuple[float, ...] = (1.35, 2.5, 6.0)  # where an edge's label for the ratio of sizes steps up
    paper_degree: int = 6  # 16 moments, as in the paper
    paper_reach: float = 1.6  # of the usual distance from a component to its nearest


SETTINGS = DrawingSettings()
