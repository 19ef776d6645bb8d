"""Where a symbol's copies end, and which of a crop's sizes is the usual one, as the sheets themselves show."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class CutSettings:
    """All but `size_spread` are costs."""

    lowest: float = 0.5  # a place that costs less is always a copy
    highest: float = 0.9  # and one that costs more never is, where the copies are clean
    noise_places: int = 6  # the best so many, apart from the example, show how noisy the copies are
    noise_factor: float = 1.5  # both bounds rise by so many times their median cost
    max_noise: float = 0.5
    size_spread: float = 0.06  # a logarithm, within which two copies have one size


CUT = CutSettings()


def choose_cut(costs: np.ndarray) -> float:
    """Cut at the widest gap between the costs of a symbol's places, within bounds that follow the noise."""
    costs = np.sort(costs)
    best = costs[: CUT.noise_places]
    best = best[best < CUT.highest + CUT.max_noise]
    noise = min(float(np.median(best)), CUT.max_noise) if len(best) else 0
    lowest = CUT.lowest + CUT.noise_factor * noise
    highest = CUT.highest + CUT.noise_factor * noise
    edges = np.concatenate([[lowest], costs[(costs > lowest) & (costs < highest)], [highest]])
    widest = int(np.diff(edges).argmax())
    return float(edges[widest : widest + 2].mean())


def usual_size(sizes: np.ndarray, costs: np.ndarray) -> float:
    """Return the logarithm of a size, among `sizes`, that the most and the best places have."""
    best = np.argsort(costs, kind="stable")[:500]
    sizes = sizes[best]
    weights = np.exp(-8 * costs[best])
    votes = (np.abs(sizes[:, None] - sizes) < CUT.size_spread) @ weights
    members = np.abs(sizes - sizes[votes.argmax()]) < CUT.size_spread
    return float(np.average(sizes[members], weights=weights[members] + 1e-12))
