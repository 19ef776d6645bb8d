"""Fewer rules that say the same: backward elimination, with the weights of the rest fitted anew."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from docgraph.learn.induction.covering import Weighted


@dataclass(frozen=True)
class PruningSettings:
    """Chosen by cross-validation on the training pages of the benchmarks."""

    ridge: float = 0.3  # nats for each squared unit of a weight, halved; it spreads weight over rules that agree
    least_curvature: float = 0.02  # of an example, so that the sure ones hold their scores too
    temperature: float = 1.5  # log-odds are divided by this for the fit, so that the sure examples count for more
    steps: int = 3  # of Newton's method, in a refit
    refit_every: int = 8  # eliminations


PRUNING = PruningSettings()


def pruned(
    rules: Sequence[Weighted], scores: np.ndarray, wanted: np.ndarray, importance: np.ndarray, least_benefit: float
) -> list[Weighted]:
    """Drop the rule that the others can best stand in for, until each is worth `least_benefit` nats.

    The rules are fitted so that, added to `scores`, they give the `wanted` log-odds, which are smoother than the
    labels. The first rule has the empty body, and always stays.
    """
    examples = np.flatnonzero(importance)
    covers = np.zeros((len(rules), len(scores)))
    for cover, rule in zip(covers, rules):
        cover[rule.clause.covered] = 1
    covers = covers[:, examples]
    weights = np.array([rule.weight for rule in rules]) / PRUNING.temperature
    target = expit(wanted[examples] / PRUNING.temperature)
    fit = _Fit(covers, scores[examples] / PRUNING.temperature, target, importance[examples])
    kept = np.arange(len(rules))
    while True:
        weights, covariance = fit.refitted(kept, weights)
        count = len(kept)
        for _ in range(PRUNING.refit_every):
            benefits = np.where(weights > 0, weights**2 / np.diag(covariance) / 2, weights)
            benefits[0] = np.inf
            weakest = int(benefits.argmin())
            if benefits[weakest] >= least_benefit:
                break
            weights, covariance = _without(weakest, weights, covariance)
            kept = np.delete(kept, weakest)
        if len(kept) == count:
            weights *= PRUNING.temperature
            return [Weighted(rules[number].clause, float(weight)) for number, weight in zip(kept.tolist(), weights)]


@dataclass(frozen=True, eq=False)
class _Fit:
    """A weighted logistic regression of `target` on the rows of `covers`."""

    covers: np.ndarray
    offsets: np.ndarray
    target: np.ndarray
    importance: np.ndarray

    def refitted(self, kept: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return better weights for the `kept` rules, and the inverse of the loss's Hessian."""
        covers = self.covers[kept]
        ridge = np.full(len(kept), PRUNING.ridge)
        ridge[0] /= 100  # the starting odds are all but free
        for _ in range(PRUNING.steps):
            likelihood = expit(self.offsets + weights @ covers)
            curvature = self.importance * np.maximum(likelihood * (1 - likelihood), PRUNING.least_curvature)
            gradient = covers @ (self.importance * (self.target - likelihood)) - ridge * weights
            covariance = np.linalg.inv((covers * curvature) @ covers.T + np.diag(ridge))
            step = covariance @ gradient
            weights = weights + step / max(1, np.abs(step).max())
        return weights, covariance


def _without(dropped: int, weights: np.ndarray, covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Drop one weight, and move the others as far as makes up for it, to the second order."""
    shares = covariance[dropped] / covariance[dropped, dropped]
    weights = weights - weights[dropped] * shares
    covariance = covariance - np.outer(shares, covariance[dropped])
    is_kept = np.arange(len(weights)) != dropped
    return weights[is_kept], covariance[np.ix_(is_kept, is_kept)]
