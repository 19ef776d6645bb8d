"""What places have that the example has not: wires that pass, wires that end there, and details of another symbol."""

from dataclasses import astuple, dataclass, replace

import numpy as np

from docgraph.core.native import native
from docgraph.symbols.verdict.comparison import Comparison
from docgraph.symbols.verdict.poses import scales_of

_FLAWS = ("attached", "inside", "loose", "leads", "crossing")  # in the order of the kernel's columns
_REACH = 1.3  # tolerances: a stroke that lies nearer to one of the example's is that one
_MIN_REACH = 0.3  # pixels more, as the points of a stroke lie a pixel apart
_UNKNOWN_LEAD = 0.14  # what a wire that ends on the body counts, where the example has no lead
# A small symbol with one lead that stands on a line is rather a pin of the part that the line outlines.
_PIN_RADIUS = 8  # line widths
_GRAZED_PIN = 3


@dataclass(frozen=True)
class SurplusSettings:
    """The fields are in the order in which the kernel takes them."""

    touch: float = 1.0  # line widths: a stroke that comes nearer to the body touches it
    lead_spread: float = 0.03  # for each pixel along a lead, it may stray so much further
    samples: int = 40  # to a radius, at most
    on_ink: float = 0.1  # what a stroke counts where the example has ink, as the middle line of a blot does
    near_letters: float = 0.15  # and beside lettering, which a scan may join to the symbol
    lines: int = 16  # the longest straight strokes, which are tried as wires
    in_line: float = 0.8  # a squared cosine
    longest_break: float = 2.5  # line widths in a wire; thinning bends a traced line where it meets another
    spreading: int = 3  # strokes, over which a detail counts as attached to the body
    min_unit: float = 4  # line widths; a smaller radius does not make each pixel of noise count more
    grazing: float = 1  # what a passing line counts that only touches the outline


TRACED = SurplusSettings()
EXACT = replace(TRACED, longest_break=0.33)
EXACT_OUTLINES = replace(EXACT, on_ink=1)  # of a symbol with no filled area, in which a stroke could hide


def measure_surplus(
    comparison: Comparison, poses: np.ndarray, flaws: np.ndarray, strokes: native.Strokes | None = None
) -> None:
    """Fill in the flaws "attached", "inside", "loose", "leads" and "crossing" of each pose.

    `strokes` stand in for the page's own.
    """
    example = comparison.example
    settings = TRACED
    if comparison.is_exact:
        settings = EXACT if example.solids else EXACT_OUTLINES
    if len(example.lead_roots) == 1 and example.radius < _PIN_RADIUS * example.sketch.line_width:
        settings = replace(settings, grazing=_GRAZED_PIN)
    scales = scales_of(poses)
    reaches = _REACH * comparison.tolerances(scales) / scales + _MIN_REACH
    if strokes is None:
        strokes = comparison.page.strokes_without_numbers if example.has_numbered_pins else comparison.page.strokes
    columns = example.window.surplus(
        strokes,
        poses.reshape(-1, 6).astype(np.float32),
        reaches.astype(np.float32),
        np.array(astuple(settings), np.float32),
    )
    for name, column in zip(_FLAWS, columns.T):
        flaws[name] = column
    if not example.has_own_leads:  # such a symbol does not say where wires may end
        flaws["leads"] *= _UNKNOWN_LEAD
