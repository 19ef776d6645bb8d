"""Make one reading out of several, by a vote on each character."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

_LEAST_WEIGHT = 0.5  # of a reading with no confidence, against 1 more for a sure one: Tesseract doubts many right words
_GAP_COST = 2  # of a character that one of two readings lacks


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
    costs = _edit_costs(central, text)
    slots = [""] * (2 * len(central) + 1)
    row, column = len(central), len(text)
    while column:
        character = text[column - 1]
        if row and costs[row][column] == costs[row - 1][column - 1] + _swap_cost(central[row - 1], character):
            slots[2 * row - 1] = character
            row -= 1
            column -= 1
        elif row and costs[row][column] == costs[row - 1][column] + _GAP_COST:
            row -= 1
        else:
            slots[2 * row] = character + slots[2 * row]
            column -= 1
    return slots


def _edit_costs(first: str, second: str) -> list[list[int]]:
    """Return the cost of turning each prefix of one text into each prefix of the other."""
    costs = [[_GAP_COST * column for column in range(len(second) + 1)]]
    for one in first:
        above = costs[-1]
        row = [above[0] + _GAP_COST]
        for column, other in enumerate(second):
            row.append(min(above[column] + _swap_cost(one, other), min(above[column + 1], row[-1]) + _GAP_COST))
        costs.append(row)
    return costs


def _swap_cost(one: str, other: str) -> int:
    """OCR takes a letter for a digit more often than for a stop or a space."""
    if one == other:
        return 0
    return _GAP_COST if one.isalnum() == other.isalnum() else _GAP_COST + 1
