"""Multiple-instance learning by iterated discrimination of axis-parallel rectangles (Dietterich et al.)."""

from collections.abc import Sequence

import numpy as np


def iterated_discrimination(bags: Sequence[np.ndarray], negatives: np.ndarray) -> dict[int, tuple[float, float]]:
    """Bounds by feature that hold an instance of each positive bag, and as few negative instances as they can.

    It grows a tight box, keeps the features that rule out negatives, and repeats on those until none is dropped.
    """
    scale = np.vstack([*bags, negatives]).std(0) + 1e-9
    features = np.arange(len(scale))
    while True:
        chosen = (
            _tight([bag[:, features] / scale[features] for bag in bags], negatives[:, features] / scale[features])
            * scale[features]
        )
        low, high = chosen.min(0), chosen.max(0)
        outside = np.maximum(low - negatives[:, features], negatives[:, features] - high) / scale[features]
        kept, left = list[int](), outside.max(1, initial=0) > 1e-9
        while left.any():
            kept.append(int(np.minimum(outside[left].clip(0), 1).sum(0).argmax()))
            left &= outside[:, kept[-1]] <= 1e-9
        if len(kept) in (0, len(features)):
            break
        features = features[sorted(kept)]
    bounds = {}
    for i, feature in enumerate(
        features.tolist()
    ):  # each side moves out halfway to the negatives that it alone holds off
        values = negatives[np.delete(outside, i, 1).max(1, initial=0) <= 1e-9, feature]
        lower, higher = values[values < low[i] - 1e-9], values[values > high[i] + 1e-9]
        room = 0.1 * (high[i] - low[i]) + 0.02
        bounds[feature] = (
            float((low[i] + lower.max()) / 2 if len(lower) else low[i] - room),
            float((high[i] + higher.min()) / 2 if len(higher) else high[i] + room),
        )
    return bounds


def _tight(bags: list[np.ndarray], negatives: np.ndarray) -> np.ndarray:
    """An instance from each bag, such that the box round them is small. Backfitting revisits each choice."""
    instances = np.vstack(bags)
    sample = instances[:: len(instances) // 200 + 1]
    starts = np.cumsum([0, *map(len, bags)])[:-1]
    # The seed is near some instance of every bag, and far from the negatives.
    costs = [
        np.minimum.reduceat(np.abs(instances - seed).sum(1), starts).mean()
        - np.abs(negatives - seed).sum(1).min(initial=3)
        for seed in sample
    ]
    seed = sample[int(np.argmin(costs))]
    chosen = np.array([bag[np.abs(bag - seed).sum(1).argmin()] for bag in bags])
    for _ in range(8):  # features that do not matter mislead the seed, so they count for less as their spread shows
        seed, spread = np.median(chosen, 0), chosen.std(0) + 0.05
        chosen = np.array([bag[(((bag - seed) / spread) ** 2).sum(1).argmin()] for bag in bags])
    for _ in range(3):
        for i in np.unique([chosen.argmin(0), chosen.argmax(0)]).tolist():
            others = np.vstack([np.delete(chosen, i, 0), seed])
            chosen[i] = bags[i][
                ((np.maximum(others.max(0), bags[i]) - np.minimum(others.min(0), bags[i])) / spread**2).sum(1).argmin()
            ]
    return chosen
