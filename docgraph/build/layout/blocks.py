"""Blocks by run-length smoothing (Wong, Casey and Wahl), their features, and the tree that types them."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TypeAlias

import cv2
import numpy as np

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
BlockTyper: TypeAlias = Callable[[np.ndarray], list[str]]

_ACROSS, _DOWN, _AGAIN = 12.0, 12.0, 0.9  # the three smoothing thresholds, in text heights


@dataclass(frozen=True, eq=False)
class Blocks:
    """`labels` gives each pixel its block's number from 1. Features are in text heights, at any resolution."""

    labels: np.ndarray
    boxes: np.ndarray
    features: np.ndarray


def smoothed(ink: np.ndarray, across: float, down: float) -> np.ndarray:
    """Fill the white runs that are no longer than this, and lie between ink."""
    width, height = int(across) // 2 * 2 + 1, int(down) // 2 * 2 + 1
    padded = cv2.copyMakeBorder(ink, height, height, width, width, cv2.BORDER_CONSTANT, value=0)
    # Box filters take the same time at any length, unlike a closing.
    grown = (cv2.boxFilter(padded, cv2.CV_16U, (width, height), normalize=False) > 0).view(np.uint8)
    closed = cv2.boxFilter(grown, cv2.CV_16U, (width, height), normalize=False) == width * height
    return np.ascontiguousarray(closed[height:-height, width:-width]).view(np.uint8)


def find_blocks(ink: np.ndarray, height: float, spread: float) -> Blocks:
    """A crowded page, with its low `spread`, gets lower thresholds."""
    room = float(np.clip(spread, 0.6, 1.5))
    both = smoothed(ink, _ACROSS * height, 0) & smoothed(ink, 0, _DOWN * room * height)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(
        smoothed(_kept_apart(both, ink, height), _AGAIN * np.sqrt(room) * height, 0)
    )
    x, y, across, down = stats[1:, :4].T.astype(float)
    steps = np.flatnonzero(np.diff(np.pad(ink, ((0, 0), (1, 1))).ravel().view(np.int8)))
    starts, runs = steps[::2], (steps[1::2] - steps[::2]) / height
    block = labels[np.divmod(starts, ink.shape[1] + 2)]

    def total(weights: np.ndarray | None) -> np.ndarray:
        return np.bincount(block, weights, len(stats))[1:]

    count, black = np.maximum(total(None), 1), total(runs) / height
    area = across * down / height**2
    emphases = [total(1 / (1 + 8 * runs) ** 2), total(runs**2), total(runs**2 * (runs > 2))]
    features = [
        down / height,
        across / height,
        area,
        across / down,
        black,
        count / height,
        black / area,
        total(runs) / count,
    ]
    return Blocks(
        labels,
        np.column_stack([x, y, x + across, y + down]),
        np.column_stack([*features, *(each / count for each in emphases)]),
    )


def _kept_apart(both: np.ndarray, ink: np.ndarray, height: float) -> np.ndarray:
    """Smoothing bridges lines wherever a descender and an ascender share a row. Rows that hold little ink stay open."""
    density = cv2.blur(ink * np.uint8(255), (int(4 * height) + 1, 1))
    return ink | (both & (density > 40))


@cache
def shipped_tree() -> dict[str, list]:
    """`python -m docgraph.demo.fit_blocks` fits it on pages of the project's own drawing."""
    return json.loads(files("docgraph.build.layout").joinpath("block_tree.json").read_text())


def leaves_of(features: np.ndarray) -> np.ndarray:
    tree, leaves = shipped_tree(), []
    for row in features.tolist():
        node = 0
        while tree["low"][node] >= 0:
            node = tree["high" if row[FEATURES.index(tree["feature"][node])] > tree["threshold"][node] else "low"][node]
        leaves.append(node)
    return np.array(leaves, int)


def type_blocks(features: np.ndarray) -> list[str]:
    return [shipped_tree()["class"][leaf] for leaf in leaves_of(features)]
