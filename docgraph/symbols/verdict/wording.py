"""The letters that a vector page writes inside a symbol, by which a motor's circle differs from a generator's."""

import re
from collections.abc import Sequence

import numpy as np

from docgraph.core.box import as_rows, centres
from docgraph.core.linework import Label

_LETTERS = re.compile(r"[^\W\d_]+")


def wordings(labels: Sequence[Label], boxes: np.ndarray) -> list[frozenset[str]]:
    """Return the runs of letters within each box. Digits are left out, as they number the copies."""
    x, y = centres(as_rows(label.box for label in labels)).T
    found = []
    for left, top, right, bottom in boxes:
        inside = np.flatnonzero((x > left) & (x < right) & (y > top) & (y < bottom)).tolist()
        found.append(frozenset(run for number in inside for run in _LETTERS.findall(labels[number].text)))
    return found
