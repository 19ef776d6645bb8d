"""Multiple-instance learning by iterated discrimination of axis-parallel rectangles (Dietterich et al.)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_TINY = 1e-9


@dataclass(frozen=True)
class RectangleSettings:
    """Distances are in standard deviations of each feature, unless they say otherwise."""

    seeds: int = 200  # instances that are tried as the seed, which bounds the time
    far: float = 3.0  # a negative instance further than this from a seed does not count against it
    centring_steps: int = 8
    least_spread: float = 0.05  # keeps a constant feature from outweighing all the others
    backfitting_steps: int = 3
    open_share: float = 0.1  # of its length, by which a side that no negative bounds moves out
    open_room: float = 0.02  # and this much more, in the feature's unit, since the examples may all be equal


RECTANGLES = RectangleSettings()


def iterated_discrimination(bags: Sequence[np.ndarray], negatives: np.ndarray) -> dict[int, tuple[float, float]]:
    """Find bounds by feature that hold an instance of each positive bag, and as few negative instances as they can.

    It grows a tight box, keeps the features that rule out negatives, and repeats on those until none is dropped.
    """
    scales = np.vstack([*bags, negatives]).std(0) + _TINY
    features = np.arange(len(scales))
    while True:
        scale = scales[features]
        others = negatives[:, features]
        chosen = scale * _grow([bag[:, features] / scale for bag in bags], others / scale)
        low = chosen.min(0)
        high = chosen.max(0)
        outside = np.maximum(low - others, others - high) / scale
        kept = _discriminate(outside)
        if len(kept) in (0, len(features)):
            break
        features = features[kept]
    bounds = {}
    for column, feature in enumerate(features.tolist()):
        is_held_off_alone = np.delete(outside, column, 1).max(1, initial=0) <= _TINY
        bounds[feature] = _expand(low[column], high[column], negatives[is_held_off_alone, feature])
    return bounds


def _grow(bags: Sequence[np.ndarray], negatives: np.ndarray) -> np.ndarray:
    """Choose an instance from each bag, such that the box round them is small."""
    centre = _seed(bags, negatives)
    chosen = np.array([bag[np.abs(bag - centre).sum(1).argmin()] for bag in bags])
    # Features that do not matter mislead the seed, so they count for less as their spread shows.
    for _ in range(RECTANGLES.centring_steps):
        centre = np.median(chosen, 0)
        spread = chosen.std(0) + RECTANGLES.least_spread
        chosen = np.array([bag[(((bag - centre) / spread) ** 2).sum(1).argmin()] for bag in bags])
    for _ in range(RECTANGLES.backfitting_steps):
        _backfit(chosen, bags, centre, spread)
    return chosen


def _seed(bags: Sequence[np.ndarray], negatives: np.ndarray) -> np.ndarray:
    """Find an instance that is near some instance of every bag, and far from the negatives."""
    instances = np.vstack(bags)
    starts = np.cumsum([0, *map(len, bags)])[:-1]

    def cost(seed: np.ndarray) -> float:
        to_bags = np.minimum.reduceat(np.abs(instances - seed).sum(1), starts)
        to_negatives = np.abs(negatives - seed).sum(1)
        return float(to_bags.mean() - to_negatives.min(initial=RECTANGLES.far))

    return min(instances[:: len(instances) // RECTANGLES.seeds + 1], key=cost)


def _backfit(chosen: np.ndarray, bags: Sequence[np.ndarray], centre: np.ndarray, spread: np.ndarray) -> None:
    """Revisit, in place, the choice of each instance that lies on a side of the box."""
    for number in np.unique([chosen.argmin(0), chosen.argmax(0)]).tolist():
        bag = bags[number]
        others = np.vstack([np.delete(chosen, number, 0), centre])
        sides = np.maximum(others.max(0), bag) - np.minimum(others.min(0), bag)
        chosen[number] = bag[(sides / spread**2).sum(1).argmin()]


def _discriminate(outside: np.ndarray) -> list[int]:
    """Choose few features that rule out the negatives. `outside` says by how much each lies outside on each."""
    kept = []
    is_left = outside.max(1, initial=0) > _TINY
    while is_left.any():
        feature = int(outside[is_left].clip(0, 1).sum(0).argmax())
        kept.append(feature)
        is_left &= outside[:, feature] <= _TINY
    return sorted(kept)


def _expand(low: float, high: float, negatives: np.ndarray) -> tuple[float, float]:
    """Move each side out halfway to the nearest negative."""
    room = RECTANGLES.open_share * (high - low) + RECTANGLES.open_room
    lower = negatives[negatives < low - _TINY]
    higher = negatives[negatives > high + _TINY]
    new_low = (low + lower.max()) / 2 if len(lower) else low - room
    new_high = (high + higher.min()) / 2 if len(higher) else high + room
    return float(new_low), float(new_high)
