"""What rules for values are chosen by: the likelihood of the examples.

Scores have a row for each candidate word, in the order of the documents, and a column for each trial. A trial is a
copy of the examples in which some conditions fail, as they will on new pages.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import expit


@dataclass(frozen=True)
class ObjectiveSettings:
    wrong_entry: float = 1e-4  # the floor of an example's likelihood, so that a wrong one is given up
    blank_every: int = 6  # in one trial of so many the value is taken off the page, which teaches when there is none
    empty_cell: float = 0.3  # what an empty cell counts for: the value may be absent, or only not typed in
    weights: tuple[float, ...] = (1.5, 3, 6, 10, 14)  # that are tried for a new rule, before all are fitted
    free_bias: float = 0.003  # the penalty on the square of a bias
    held_bias: float = 0.12  # and on one that is added to priors which are good by themselves
    caution: float = 1.5  # how much more a literal costs in a rule that overrules such priors
    curvature: float = 0.5  # added to that of a yes-or-no rule, so that one example cannot make it strong


OBJECTIVES = ObjectiveSettings()


class Objective(Protocol):
    """`offsets` bounds each document's rows, and `is_wanted` flags those that a rule is right to cover.

    `bias_shrinkage` is the penalty on the bias's square, and `caution` a factor on the cost of literals.
    """

    offsets: np.ndarray
    is_wanted: np.ndarray
    bias_shrinkage: float
    is_choice: bool
    caution: float

    def loss(self, scores: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the negative log-likelihood of an average trial, and its gradient."""

    def statistics(self, scores: np.ndarray) -> np.ndarray:
        """Give two numbers for each score. Their sums over the rows that a rule covers tell its gain."""

    def gains(self, sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From such sums, by rule, document and trial, return each rule's gain and its weight."""


class Choice:
    """Of a document's words, one begins the value, or none does. Any of the value's occurrences will do.

    This is multiple-instance learning: the occurrence that is meant is the one that rules can explain.
    """

    def __init__(self, offsets: np.ndarray, priors: np.ndarray, likelihoods: np.ndarray, n_trials: int) -> None:
        self.offsets = offsets
        self.is_wanted = likelihoods > 0
        self.bias_shrinkage = OBJECTIVES.free_bias
        self.is_choice = True
        self.caution = 1.0
        self._sizes = np.diff(offsets)
        self._likelihoods = likelihoods[:, None]
        is_blank = np.arange(n_trials) % OBJECTIVES.blank_every == 0
        has_value = np.add.reduceat(likelihoods, offsets[:-1]) > 0
        self._priors = np.where(self.is_wanted[:, None] & is_blank, -np.inf, priors[:, None])
        self._is_absent = is_blank | ~has_value[:, None]
        self._importance = np.where(has_value, 1, OBJECTIVES.empty_cell)[:, None] / n_trials
        self._explained = np.zeros(self._is_absent.shape)

    def _probabilities(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return that of each word, and that of each document's being read right."""
        odds = np.exp(np.minimum(scores + self._priors, 80))
        totals = 1 + np.add.reduceat(odds, self.offsets[:-1])
        probabilities = odds / np.repeat(totals, self._sizes, axis=0)
        explained = np.add.reduceat(probabilities * self._likelihoods, self.offsets[:-1]) + self._is_absent / totals
        return probabilities, explained

    def loss(self, scores: np.ndarray) -> tuple[float, np.ndarray]:
        probabilities, explained = self._probabilities(scores)
        floored = explained + OBJECTIVES.wrong_entry
        pull = np.repeat(self._importance / floored, self._sizes, axis=0)
        gradient = pull * probabilities * (np.repeat(explained, self._sizes, axis=0) - self._likelihoods)
        return float(-(self._importance * np.log(floored)).sum()), gradient

    def statistics(self, scores: np.ndarray) -> np.ndarray:
        probabilities, self._explained = self._probabilities(scores)
        return np.stack([probabilities * self._likelihoods, probabilities], axis=-1)

    def gains(self, sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        before = np.log(self._explained + OBJECTIVES.wrong_entry)
        gains = []
        for weight in OBJECTIVES.weights:
            factor = np.expm1(weight)
            explained = (self._explained + factor * sums[..., 0]) / (1 + factor * sums[..., 1])
            gains.append((self._importance * (np.log(explained + OBJECTIVES.wrong_entry) - before)).sum((1, 2)))
        return np.max(gains, axis=0), np.take(OBJECTIVES.weights, np.argmax(gains, axis=0))


class YesOrNo:
    """Each word is judged by itself, as in logistic regression. `priors` may have a column for each trial."""

    def __init__(
        self,
        offsets: np.ndarray,
        priors: np.ndarray,
        answers: np.ndarray,
        importance: np.ndarray,
        *,
        trusts_priors: bool,
    ) -> None:
        self.offsets = offsets
        self.is_wanted = answers
        self.bias_shrinkage = OBJECTIVES.held_bias if trusts_priors else OBJECTIVES.free_bias
        self._priors = priors.reshape(len(priors), -1)
        self.is_choice = False
        self.caution = OBJECTIVES.caution if trusts_priors else 1.0
        self._answers = answers[:, None]
        self._importance = importance[:, None]

    def loss(self, scores: np.ndarray) -> tuple[float, np.ndarray]:
        odds = scores + self._priors
        importance = self._importance / scores.shape[1]
        losses = np.logaddexp(0, np.where(self._answers, -odds, odds))
        return float((importance * losses).sum()), importance * (expit(odds) - self._answers)

    def statistics(self, scores: np.ndarray) -> np.ndarray:
        probabilities = expit(scores + self._priors)
        slopes = np.stack([self._answers - probabilities, probabilities * (1 - probabilities)], axis=-1)
        return slopes * self._importance[..., None] / scores.shape[1]

    def gains(self, sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One step of Newton's method, kept short, as the curvature says little far from here."""
        gradient, curvature = np.moveaxis(sums.sum((1, 2)), -1, 0)
        weights = np.clip(gradient / (curvature + OBJECTIVES.curvature), -4, 4)
        return gradient * weights - (curvature + OBJECTIVES.curvature) * weights**2 / 2, weights
