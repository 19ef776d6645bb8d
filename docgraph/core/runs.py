"""Ragged arrays: values cut into runs by offsets."""

import numpy as np


def offsets_of(lengths: np.ndarray | list[int]) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)


def owners(offsets: np.ndarray) -> np.ndarray:
    """The run of each value."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Every range of `length` numbers from its `start`, end to end."""
    return np.arange(lengths.sum()) + np.repeat(starts - offsets_of(lengths)[:-1], lengths)


def grouped(groups: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The order that brings each group together, and the groups' offsets in it."""
    return np.argsort(groups, kind="stable").astype(np.int32), offsets_of(np.bincount(groups, minlength=count))


def run_means(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """No run may be empty."""
    lengths = np.diff(offsets).reshape(-1, *[1] * (values.ndim - 1))
    return np.add.reduceat(values, offsets[:-1], dtype=np.float64) / lengths


def run_boxes(points: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """The box round each run of points. No run may be empty."""
    return np.hstack([np.minimum.reduceat(points, offsets[:-1]), np.maximum.reduceat(points, offsets[:-1])])


def equal_pairs(first: np.ndarray, second: np.ndarray, most: int | None = None) -> np.ndarray:
    """Rows (i, j) wherever first[i] == second[j], by rising i, but for values in `second` over `most` times."""
    order = np.argsort(second, kind="stable")
    low, high = (np.searchsorted(second[order], first, side) for side in ("left", "right"))
    counts = high - low if most is None else np.where(high - low > most, 0, high - low)
    return np.column_stack([np.repeat(np.arange(len(first)), counts), order[ranges(low, counts)]]).astype(np.int32)
