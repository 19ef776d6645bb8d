"""Pseudo-relevance feedback for symbol spotting.

A crop shows one drawing's style, and nothing of its surroundings. The best hits show what copies have in common.
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class FeedbackSettings:
    pool: int = 4000  # the best hits, which are compared with the very best; more cost time and memory
    trusted: int = 20  # the very best hits; with fewer than twice as many in all, there is no feedback
    fully_trusted: int = 3  # of those, the first few have the full weight
    temperature: float = 0.05  # the fall in score below them over which a hit's weight falls by a factor of e
    strength: float = 0.3  # the change in score for a change of 1 in similarity to the trusted hits
    rounds: int = 2
    min_score: float = 0.01


SETTINGS = FeedbackSettings()


def rescore_by_feedback(scores: np.ndarray, patches: np.ndarray) -> np.ndarray:
    """Raise the hits whose `patches` look like those of the best hits, and lower the others."""
    pool = np.argsort(-scores, kind="stable")[: SETTINGS.pool]
    if len(pool) < 2 * SETTINGS.trusted:
        return scores
    vectors = patches[pool].astype(np.float32)
    vectors -= vectors.mean(axis=0)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-9

    fits = scores[pool]
    pool_scores = fits
    for _ in range(SETTINGS.rounds):
        trusted = np.argsort(-pool_scores, kind="stable")[: SETTINGS.trusted]
        full_trust_score = pool_scores[trusted[SETTINGS.fully_trusted - 1]]
        trust = np.exp(np.minimum(pool_scores[trusted] - full_trust_score, 0) / SETTINGS.temperature)
        similarity = vectors @ (trust @ vectors[trusted]) / trust.sum()
        # The best hits keep their fit on average, so the threshold means the same with feedback as without.
        trusted_similarity = trust @ similarity[trusted] / trust.sum()
        pool_scores = fits + SETTINGS.strength * (similarity - trusted_similarity)

    # A hit outside the pool is taken to have the lowest similarity, which is -1.
    adjusted = np.clip(scores - SETTINGS.strength * (1 + trusted_similarity), SETTINGS.min_score, 1)
    adjusted[pool] = np.clip(pool_scores, SETTINGS.min_score, 1)
    return adjusted
