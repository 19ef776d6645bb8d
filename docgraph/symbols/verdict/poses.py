"""Poses as affine matrices of 2 by 3, from an example's window to a page. Functions take a stack of them."""

import numpy as np


def from_kernel(poses: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Convert the kernel's poses, which turn about `centre`."""
    turn_x, turn_y, stretch_x, stretch_y, x, y, is_mirrored = poses.T.astype(float)
    flip = 1 - 2 * is_mirrored
    entries = [turn_x + stretch_x, (stretch_y - turn_y) * flip, turn_y + stretch_y, (turn_x - stretch_x) * flip]
    return placed(np.stack(entries, 1).reshape(-1, 2, 2), centre, np.column_stack([x, y]))


def placed(linear: np.ndarray, point: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Complete matrices of 2 by 2 to poses that take `point` to `targets`."""
    return np.concatenate([linear, (targets - linear @ point)[:, :, None]], 2)


def similarities(turns: np.ndarray, is_mirrored: np.ndarray) -> np.ndarray:
    """Make matrices of 2 by 2 that mirror top to bottom where asked, and then multiply by the complex `turns`."""
    flip = np.where(is_mirrored, -1, 1)
    return np.stack([turns.real, -turns.imag * flip, turns.imag, turns.real * flip], 1).reshape(-1, 2, 2)


QUARTER_TURNS = similarities(np.tile([1, 1j, -1, -1j], 2), np.repeat([False, True], 4))  # each plain and mirrored


def moved(points: np.ndarray, poses: np.ndarray) -> np.ndarray:
    """Apply one pose, or each of a stack, to rows of x and y."""
    return points @ poses[..., :2].swapaxes(-1, -2) + poses[..., None, :, 2]


def inverted(poses: np.ndarray) -> np.ndarray:
    linear = np.linalg.inv(poses[..., :2])
    return np.concatenate([linear, -linear @ poses[..., 2:]], -1)


def boxes_of(points: np.ndarray, poses: np.ndarray) -> np.ndarray:
    """Return the bounding box of the points under each pose."""
    places = moved(points, poses)
    return np.hstack([places.min(1), places.max(1)])


def is_mirrored(poses: np.ndarray) -> np.ndarray:
    return poses[..., 0, 0] * poses[..., 1, 1] < poses[..., 0, 1] * poses[..., 1, 0]


def turns_of(poses: np.ndarray) -> np.ndarray:
    """Return the nearest rotation with its scale, after any mirroring, as a complex number."""
    flip = np.where(is_mirrored(poses), -1, 1)
    return (poses[..., 0, 0] + flip * poses[..., 1, 1] + 1j * (poses[..., 1, 0] - flip * poses[..., 0, 1])) / 2


def scales_of(poses: np.ndarray) -> np.ndarray:
    return np.abs(turns_of(poses))


def stretches_of(poses: np.ndarray) -> np.ndarray:
    """Return the logarithm of how much more each pose scales one way than the other."""
    longer, shorter = np.linalg.svd(poses[..., :2], compute_uv=False).T
    return np.log(longer / np.maximum(shorter, 1e-9))
