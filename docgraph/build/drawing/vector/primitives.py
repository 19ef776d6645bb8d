"""Cut a vector page's polylines into straight lines and curves, however the file divided them into paths."""

from dataclasses import dataclass

import numpy as np
import shapely

from docgraph.build.drawing.vector.figures import paints
from docgraph.build.drawing.vector.polylines import Polylines
from docgraph.core.box import as_rows
from docgraph.core.linework import Linework
from docgraph.core.primitives import CURVED, DASHED, SOLID, PagePrimitives, Primitives
from docgraph.core.runs import offsets_of, owners, ranges, run_boxes


@dataclass(frozen=True)
class PrimitiveSettings:
    """A curve arrives flattened, and is known by its many gentle turns between steps of about one length."""

    curve_degrees: tuple[float, float] = (0.3, 50)  # the bounds on such a turn
    step_ratio: float = 2.6  # between the steps on either side of it, at most
    grid: float = 2e-5  # a share of the page's longer side: a shorter step is none, and closer primitives are one


PRIMITIVES = PrimitiveSettings()


def find_primitives(polylines: Polylines, is_kept: np.ndarray) -> PagePrimitives:
    """Take the kept polylines that can be seen."""
    linework = polylines.linework
    size = np.array([linework.width, linework.height], float)
    grid = PRIMITIVES.grid * size.max()
    paint = paints(polylines, is_kept)
    starts, stops, polyline_of = _steps(polylines, np.flatnonzero(paint.is_line | paint.is_solid), paint.is_solid, grid)
    if not len(starts):
        return no_primitives(linework)

    step_offsets = np.append(np.flatnonzero(np.diff(polyline_of, prepend=-1)), len(starts))
    is_closed = np.abs(starts[step_offsets[:-1]] - stops[step_offsets[1:] - 1]) <= grid
    order, offsets = _cut(stops - starts, step_offsets, is_closed)
    drawn_as = polyline_of[offsets[:-1]]
    styles = SOLID * paint.is_solid[drawn_as] + DASHED * linework.is_dashed[polylines.first_lines[drawn_as]]
    drawn = _measure(starts[order], stops[order], offsets, styles, grid)
    primitives, sequence = _distinct(drawn, grid)

    blocks = np.searchsorted(polylines.first_lines[drawn_as], linework.blocks[:, :2])
    polygons = np.searchsorted(offsets, np.column_stack([step_offsets[:-1], step_offsets[1:]])[is_closed])
    return PagePrimitives(primitives, size, sequence, blocks, polygons, _is_in_text(primitives, linework))


def no_primitives(linework: Linework) -> PagePrimitives:
    nothing = Primitives(
        np.zeros(0, np.uint8), np.zeros((0, 2), complex), np.zeros(0, complex), np.zeros(0), np.zeros((0, 4))
    )
    no_runs = np.zeros((0, 2), int)
    size = np.array([linework.width, linework.height], float)
    return PagePrimitives(nothing, size, np.zeros(0, int), no_runs, no_runs, np.zeros(0, bool))


def _steps(
    polylines: Polylines, chosen: np.ndarray, is_solid: np.ndarray, grid: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each step's start, its stop and its polyline. A fill closes an outline that the file left open."""
    point_counts = np.diff(polylines.offsets)[chosen]
    polyline_of = np.repeat(chosen, point_counts)
    starts = polylines.points[ranges(polylines.offsets[chosen], point_counts)] @ np.array([1, 1j])
    offsets = offsets_of(point_counts)
    firsts, lasts = offsets[:-1], offsets[1:] - 1
    stops = np.roll(starts, -1)
    stops[lasts] = starts[np.where(is_solid[chosen], firsts, lasts)]
    is_step = np.abs(stops - starts) > grid / 10
    return starts[is_step], stops[is_step], polyline_of[is_step]


def _cut(steps: np.ndarray, offsets: np.ndarray, is_closed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return an order of the steps in which each closed line starts at a corner, and the primitives' offsets in it."""
    firsts, lasts = offsets[:-1], offsets[1:] - 1
    before = np.arange(len(steps)) - 1
    before[firsts] = lasts
    after = np.argsort(before)
    turns = np.abs(np.angle(steps / steps[before], deg=True))
    least, most = PRIMITIVES.curve_degrees
    is_even = np.abs(np.log(np.abs(steps / steps[before]))) < np.log(PRIMITIVES.step_ratio)
    is_gentle = is_even & (turns < most)
    is_gentle[firsts[~is_closed]] = False
    is_bent = is_gentle & (turns > least)
    # One gentle turn alone is a corner, and a vertex with no turn is within a curve only where that changes its hand.
    is_smooth = np.where(is_bent, is_bent[before] | is_bent[after], is_gentle & is_bent[before] & is_bent[after])

    line_of = owners(offsets)
    counts = np.diff(offsets)[line_of]
    places = np.arange(len(steps)) - firsts[line_of]
    first_corners = np.minimum.reduceat(np.where(is_smooth, counts, places), firsts)
    order = firsts[line_of] + (places + first_corners[line_of]) % counts
    return order, np.union1d(np.flatnonzero(~is_smooth[order]), offsets)


def _measure(starts: np.ndarray, stops: np.ndarray, offsets: np.ndarray, styles: np.ndarray, grid: float) -> Primitives:
    firsts = offsets[:-1]
    step_lengths = np.abs(stops - starts)
    lengths = np.add.reduceat(step_lengths, firsts)
    middles = (starts + stops) / 2
    centroids = np.add.reduceat(middles * step_lengths, firsts) / lengths
    tips = np.column_stack([starts[firsts], stops[offsets[1:] - 1]])

    is_curved = np.diff(offsets) > 1
    is_ring = is_curved & (np.abs(tips[:, 0] - tips[:, 1]) <= grid)
    moments = np.add.reduceat((middles - centroids[owners(offsets)]) ** 2 * step_lengths, firsts) / lengths
    axes = np.exp(0.5j * np.angle(moments)) * np.abs(moments) / (lengths / (2 * np.pi))
    tips[is_ring] = np.column_stack([centroids - axes, centroids + axes])[is_ring]

    corners = np.column_stack([starts.real, starts.imag, stops.real, stops.imag]).reshape(-1, 2)
    return Primitives(
        (styles + CURVED * is_curved).astype(np.uint8), tips, centroids, lengths, run_boxes(corners, 2 * offsets)
    )


def _distinct(drawn: Primitives, grid: float) -> tuple[Primitives, np.ndarray]:
    """Make one of the primitives that coincide, as a fill and its outline do. Also returns the number of each."""
    slopes = drawn.chords.real * drawn.chords.imag / drawn.lengths  # the two diagonals of a box differ in this alone
    measures = np.column_stack([drawn.boxes, drawn.centroids.real, drawn.centroids.imag, slopes])
    _, firsts, sequence = np.unique(
        np.round(measures / grid).astype(np.int64), axis=0, return_index=True, return_inverse=True
    )
    sequence = sequence.ravel()
    primitives = drawn[firsts]
    np.bitwise_or.at(primitives.styles, sequence, drawn.styles & SOLID)
    return primitives, sequence


def _is_in_text(primitives: Primitives, linework: Linework) -> np.ndarray:
    words = shapely.box(*as_rows(label.box for label in linework.labels).T)
    centroids = shapely.points(primitives.centroids.real, primitives.centroids.imag)
    word, found = shapely.STRtree(centroids).query(words)
    font_sizes = np.array([label.size for label in linework.labels])
    is_in_text = np.zeros(len(primitives), bool)
    is_in_text[found[primitives.sizes[found] < font_sizes[word]]] = True
    return is_in_text
