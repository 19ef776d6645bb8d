"""A scan's blocks by run-length smoothing (Wong, Casey and Wahl), their features, and the tree that types them."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import cv2
import numpy as np

# Models store these names. The last three are WISDOM++'s emphases on short, long and extra long runs.
FEATURES = (
    "height",
    "width",
    "area",
    "eccentricity",
    "black",
    "transitions",
    "black_share",
    "mean_run",
    "f1",
    "f2",
    "f3",
)
type BlockTyper = Callable[[np.ndarray], list[str]]


@dataclass(frozen=True)
class BlockSettings:
    """Lengths are in text heights. The shipped tree was fitted on the blocks that these give."""

    # The three smoothing thresholds. Higher ones give fewer and larger blocks.
    across: float = 12.0
    down: float = 12.0
    across_again: float = 0.9
    spread_bounds: tuple[float, float] = (0.6, 1.5)  # on the spread factor, which scales the last two
    density_window: float = 4  # the stretch of a row over which its ink is averaged
    min_density: int = 40  # out of 255; a row with less ink is not smoothed
    short_run_decay: float = 8  # how fast a run's weight in f1 falls with its length
    extra_long_run: float = 2  # only longer runs count in f3


BLOCKS = BlockSettings()


@dataclass(frozen=True, eq=False)
class Blocks:
    """`labels` gives each pixel its block's number from 1. Features are in text heights, at any resolution."""

    labels: np.ndarray
    boxes: np.ndarray
    features: np.ndarray


def smoothed(ink: np.ndarray, across: float, down: float) -> np.ndarray:
    """Fill the white runs that lie between ink, and are no longer than so many pixels."""
    width = int(across) // 2 * 2 + 1
    height = int(down) // 2 * 2 + 1
    padded = cv2.copyMakeBorder(ink, height, height, width, width, cv2.BORDER_CONSTANT, value=0)
    # Box filters take the same time at any length, unlike a closing.
    grown = (cv2.boxFilter(padded, cv2.CV_16U, (width, height), normalize=False) > 0).view(np.uint8)
    closed = cv2.boxFilter(grown, cv2.CV_16U, (width, height), normalize=False) == width * height
    return np.ascontiguousarray(closed[height:-height, width:-width]).view(np.uint8)


def find_blocks(ink: np.ndarray, height: float, spread: float) -> Blocks:
    """Cut a level page with text `height` pixels high into blocks. A low `spread` lowers the thresholds."""
    room = float(np.clip(spread, *BLOCKS.spread_bounds))
    smoothed_across = smoothed(ink, BLOCKS.across * height, 0)
    smoothed_down = smoothed(ink, 0, BLOCKS.down * room * height)
    # Smoothing bridges lines wherever a descender and an ascender share a row. Rows that hold little ink stay open.
    density = cv2.blur(ink * np.uint8(255), (int(BLOCKS.density_window * height) + 1, 1))
    combined = ink | (smoothed_across & smoothed_down & (density > BLOCKS.min_density))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(
        smoothed(combined, BLOCKS.across_again * np.sqrt(room) * height, 0)
    )
    x, y, widths, heights = stats[1:, :4].T.astype(float)
    boxes = np.column_stack([x, y, x + widths, y + heights])
    return Blocks(labels, boxes, _features(ink, labels, widths, heights, height))


@cache
def shipped_tree() -> dict[str, list]:
    """Load the tree that `python -m docgraph.demo.fit_blocks` fits on pages of the project's own drawing."""
    return json.loads(files("docgraph.build.layout.scans").joinpath("block_tree.json").read_text(encoding="utf-8"))


def leaves_of(features: np.ndarray) -> np.ndarray:
    """Return the leaf of the shipped tree that each row of features reaches."""
    tree = shipped_tree()
    leaves = []
    for row in features.tolist():
        node = 0
        while tree["low"][node] >= 0:
            value = row[FEATURES.index(tree["feature"][node])]
            branch = "high" if value > tree["threshold"][node] else "low"
            node = tree[branch][node]
        leaves.append(node)
    return np.array(leaves, int)


def type_blocks(features: np.ndarray) -> list[str]:
    """Give each block a region's type, by the shipped tree."""
    classes = shipped_tree()["class"]
    return [classes[leaf] for leaf in leaves_of(features)]


def _features(
    ink: np.ndarray, labels: np.ndarray, widths: np.ndarray, heights: np.ndarray, text_height: float
) -> np.ndarray:
    """Return a row of `FEATURES` for each block, from its size in pixels and its horizontal runs of ink."""
    padded = np.pad(ink, ((0, 0), (1, 1)))
    transitions = np.flatnonzero(np.diff(padded.ravel().view(np.int8)))
    starts, stops = transitions[::2], transitions[1::2]
    runs = (stops - starts) / text_height
    block_of_run = labels[np.divmod(starts, padded.shape[1])]

    def sum_over_runs(values: np.ndarray | None) -> np.ndarray:
        return np.bincount(block_of_run, values, len(widths) + 1)[1:]

    n_runs = np.maximum(sum_over_runs(None), 1)
    run_total = sum_over_runs(runs)
    black = run_total / text_height
    area = widths * heights / text_height**2
    columns = {
        "height": heights / text_height,
        "width": widths / text_height,
        "area": area,
        "eccentricity": widths / heights,
        "black": black,
        "transitions": n_runs / text_height,
        "black_share": black / area,
        "mean_run": run_total / n_runs,
        "f1": sum_over_runs(1 / (1 + BLOCKS.short_run_decay * runs) ** 2) / n_runs,
        "f2": sum_over_runs(runs**2) / n_runs,
        "f3": sum_over_runs(runs**2 * (runs > BLOCKS.extra_long_run)) / n_runs,
    }
    return np.column_stack([columns[name] for name in FEATURES])
