"""Make one reading out of several, by a vote on each character."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

_LEAST_WEIGHT = 0.5  # of a reading with no confidence, against 1 more for a sure one: Tesseract doubts many right words


class Reading(NamedTuple):
    """What OCR read in a box, with its confidence from 0 to 1. The text is empty where it read nothing."""

    text: str
    confidence: float


def best_reading(readings: Sequence[Reading]) -> Reading:
    """Align the readings with the most central one, and take the weighted majority for each character.

    The confidence is the share of the votes that the most disputed character won, times the highest confidence of a
    reading. Empty readings have no vote.
    """
    voters = [reading for reading in readings if reading.text]
    if not voters:
        return Reading("", 0.0)
    weights = np.array([_LEAST_WEIGHT + voter.confidence for voter in voters])
    distances = np.array([[Levenshtein.distance(one.text, other.text) for other in voters] for one in voters])
    central = voters[np.argmin(distances @ weights)].text

    characters = []
    agreement = 1.0
    for choices in zip(*(_aligned(voter.text, central) for voter in voters)):
        votes: dict[str, float] = defaultdict(float)
        for choice, weight in zip(choices, weights):
            votes[choice] += weight
        winner = max(votes, key=votes.__getitem__)
        characters.append(winner)
        agreement = min(agreement, votes[winner] / weights.sum())
    text = " ".join("".join(characters).split())
    return Reading(text, float(agreement * max(voter.confidence for voter in voters)))


def _aligned(text: str, central: str) -> list[str]:
    """Return what the text has before each character of the central one, in its place, and at the end."""
    slots = [""] * (2 * len(central) + 1)
    slots[1::2] = central
    for edit in Levenshtein.editops(central, text):
        if edit.tag == "insert":
            slots[2 * edit.src_pos] += text[edit.dest_pos]
        elif edit.tag == "replace":
            slots[2 * edit.src_pos + 1] = text[edit.dest_pos]
        else:
            slots[2 * edit.src_pos + 1] = ""
    return slots
