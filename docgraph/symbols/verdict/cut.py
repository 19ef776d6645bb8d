"""What the sheets show about a symbol: where its copies end, their usual size, and how freely they are drawn."""

from dataclasses import dataclass

import numpy as np

from docgraph.symbols.verdict.shortfall import ramp


@dataclass(frozen=True)
class CutSettings:
    """Unless a comment says otherwise, these are costs."""

    lowest: float = 0.5  # a place that costs less is always a copy
    highest: float = 0.9  # and one that costs more never is, where the copies are clean
    noise_places: int = 4  # the best so many, apart from the example, show how noisy the copies are
    min_noise_places: int = 2
    noise_factor: float = 1.4  # both bounds rise by so many times their median cost
    max_noise: float = 0.5
    size_voters: int = 500  # the best places, which vote for the usual size of a crop's copies
    vote_decay: float = 0.125  # for each such step in its cost, a vote falls by a factor of e
    size_spread: float = 0.06  # a logarithm, within which two copies have one size
    stencil_spread: float = 0.028  # a logarithm, within which a copy has the example's size and proportions
    stretched: float = 0.08  # and beyond which it has other proportions
    clean: float = 0.7  # a place that costs less, whatever its pose, tells how the symbol is drawn
    stencil_copies: tuple[float, float] = (5, 1)  # between these numbers of rigid copies, it comes to count as free
    stencil_share: tuple[float, float] = (0.6, 0.3)  # and likewise between these shares of the clean places
    stretched_share: tuple[float, float] = (0.1, 0.35)  # and between these shares that have other proportions


CUT = CutSettings()


def noise_of(costs: np.ndarray) -> float:
    """Take the usual cost of the best few places on scans. Where there are hardly any, they may be near twins."""
    best = np.sort(costs[costs < CUT.highest + CUT.max_noise])[: CUT.noise_places]
    return min(float(np.median(best)), CUT.max_noise) if len(best) >= CUT.min_noise_places else 0


def choose_cut(costs: np.ndarray, noise: float) -> float:
    """Cut at the widest gap between the costs of a symbol's places, within bounds that rise with the noise."""
    costs = np.sort(costs)
    lowest = CUT.lowest + CUT.noise_factor * noise
    highest = CUT.highest + CUT.noise_factor * noise
    edges = np.concatenate([[lowest], costs[(costs > lowest) & (costs < highest)], [highest]])
    widest = int(np.diff(edges).argmax())
    return float(edges[widest : widest + 2].mean())


def freedom_of(flaws: np.ndarray, costs: np.ndarray) -> float:
    """Return 0 where the clean places are drawn as by a stencil, and 1 where each has a size or a shape of its own."""
    flaws = flaws[costs < CUT.clean]
    if not len(flaws):
        return 0
    sizes = flaws["scale"]
    is_rigid = (np.abs(sizes) < CUT.stencil_spread) & (flaws["stretch"] < CUT.stencil_spread)
    few_are_rigid = min(ramp(is_rigid.sum(), CUT.stencil_copies), ramp(is_rigid.mean(), CUT.stencil_share))

    # Many copies of one other size are a smaller stencil, or a part of a larger symbol.
    commonest_size = (np.abs(sizes[:, None] - sizes) < CUT.stencil_spread).mean(1).max()
    sizes_vary = ramp(commonest_size, CUT.stencil_share)
    shapes_vary = ramp((flaws["stretch"] > CUT.stretched).mean(), CUT.stretched_share)
    return float(min(few_are_rigid, max(sizes_vary, shapes_vary)))


def usual_size(sizes: np.ndarray, costs: np.ndarray) -> float:
    """Return the logarithm of a size, among `sizes`, that the most and the best places have."""
    best = np.argsort(costs, kind="stable")[: CUT.size_voters]
    sizes = sizes[best]
    weights = np.exp(-costs[best] / CUT.vote_decay)
    votes = (np.abs(sizes[:, None] - sizes) < CUT.size_spread) @ weights
    members = np.abs(sizes - sizes[votes.argmax()]) < CUT.size_spread
    return float(np.average(sizes[members], weights=weights[members] + 1e-12))
