"""How well a phrase agrees with the known tags of a symbol, in size and in place."""

from dataclasses import dataclass

import numpy as np

from docgraph.symbols.tags.candidates import Candidates


@dataclass(frozen=True)
class StyleSettings:
    """Lengths are in font sizes. They were chosen on two KiCad projects and a QElectroTech one."""

    most_known: int = 60  # tags that a phrase is compared with; more cost time
    size_spread: float = 0.15  # of the logarithm of the font size
    other_size: float = 0.03  # the odds of a size that no known tag has
    gap: float = 1.0  # over which the odds fall by e, unless the known tags stand farther off
    sideways: float = 3.0  # likewise, off the item's centre lines
    place_spread: float = 0.5
    same_place: float = 4.0  # the odds of the very place of every known tag, against merely touching the item
    turned_place: float = 2.0  # likewise, for that place turned with the item


STYLE = StyleSettings()


def size_odds(candidates: Candidates, known: Candidates) -> np.ndarray:
    """A tag's font has the known size, or else has grown with its symbol."""
    agreement = np.zeros(len(candidates))
    voters = np.zeros(len(candidates))
    for row in _sample(known):
        absolute = abs(np.log(candidates.size / known.size[row]))
        relative = abs(np.log(candidates.item_size / known.item_size[row]))
        is_other = candidates.item != known.item[row]
        agreement += is_other * _bell(np.minimum(absolute, relative) / STYLE.size_spread)
        voters += is_other
    return np.where(voters > 0, STYLE.other_size + agreement / np.maximum(voters, 1), 1)


def place_odds(candidates: Candidates, known: Candidates) -> np.ndarray:
    """A tag is near its item, and most often just where other tags of the symbol are."""
    agreement = np.zeros(len(candidates))
    voters = np.zeros(len(candidates))
    for row in _sample(known):
        shifts = candidates.box - known.box[row]
        # Texts of different lengths share their start, their middle or their end.
        aligned = np.minimum(np.minimum(abs(shifts[:, :2]), abs(shifts[:, 2:])), abs(shifts[:, :2] + shifts[:, 2:]) / 2)
        upright = STYLE.same_place * _bell(np.hypot(*aligned.T) / STYLE.place_spread)
        turned = STYLE.turned_place * _bell(abs(candidates.turned - known.turned[row]) / STYLE.place_spread)
        is_other = candidates.item != known.item[row]
        agreement += is_other * np.maximum(upright, turned)
        voters += is_other
    usual_gap = max(STYLE.gap, float(np.median(known.gap))) if len(known) else STYLE.gap
    nearness = np.exp(-candidates.gap / usual_gap - candidates.sideways / STYLE.sideways)
    return nearness + agreement / np.maximum(voters, 1)


def _sample(known: Candidates) -> np.ndarray:
    return np.linspace(0, len(known) - 1, min(len(known), STYLE.most_known)).astype(int)


def _bell(deviations: np.ndarray) -> np.ndarray:
    return np.exp(-(deviations**2) / 2)
