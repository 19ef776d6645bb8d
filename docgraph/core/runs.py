"""Ragged arrays: one array of values, cut into runs. Run i is `values[offsets[i]:offsets[i + 1]]`."""

import numpy as np


def offsets_of(lengths: np.ndarray | list[int]) -> np.ndarray:
    """Turn the runs' lengths into their offsets, of which there is one more."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)


def owners(offsets: np.ndarray) -> np.ndarray:
    """Give each value the number of its run."""
    return np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Put ranges of integers end to end.

    >>> ranges(np.array([10, 5]), np.array([3, 2])).tolist()
    [10, 11, 12, 5, 6]
    """
    shifts = starts - offsets_of(lengths)[:-1]
    return np.arange(lengths.sum()) + np.repeat(shifts, lengths)


def grouped(groups: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the order that brings each of `count` groups together, and the groups' offsets in it."""
    order = np.argsort(groups, kind="stable").astype(np.int32)
    sizes = np.bincount(groups, minlength=count)
    return order, offsets_of(sizes)


def run_means(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Average each run along the first axis. No run may be empty."""
    sums = np.add.reduceat(values, offsets[:-1], dtype=np.float64)
    other_axes = tuple(range(1, values.ndim))
    return sums / np.expand_dims(np.diff(offsets), other_axes)


def run_boxes(points: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Find the bounding box of each run of points. No run may be empty."""
    starts = offsets[:-1]
    return np.hstack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)])


def equal_pairs(first: np.ndarray, second: np.ndarray, most: int | None = None) -> np.ndarray:
    """List the rows `(i, j)` for which `first[i] == second[j]`, by rising i.

    A value that `second` holds more than `most` times is left out.
    """
    order = np.argsort(second, kind="stable")
    sorted_second = second[order]
    starts = np.searchsorted(sorted_second, first, "left")
    counts = np.searchsorted(sorted_second, first, "right") - starts
    if most is not None:
        counts[counts > most] = 0
    in_first = np.repeat(np.arange(len(first)), counts)
    in_second = order[ranges(starts, counts)]
    return np.column_stack([in_first, in_second]).astype(np.int32)
