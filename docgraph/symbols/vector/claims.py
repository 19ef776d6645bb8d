"""Give each primitive to one symbol."""

import numpy as np


class Claims:
    """Which primitives belong to a symbol already. Two symbols may have the `shared_sides`, a flag for each."""

    def __init__(self, shared_sides: np.ndarray) -> None:
        self.is_taken = np.zeros(len(shared_sides), bool)
        self._is_single = ~shared_sides

    def free_rows(self, copies: np.ndarray) -> np.ndarray:
        """Choose copies that are free, and apart from each other."""
        rows = np.flatnonzero(self._are_free(copies))
        members = copies[rows].ravel()
        if len(np.unique(members)) == len(members):
            return rows
        before = self.is_taken[members]
        apart = []
        for row in rows.tolist():
            if self._are_free(copies[row]):
                self.is_taken[copies[row]] = True
                apart.append(row)
        self.is_taken[members] = before
        return np.array(apart, int)

    def take(self, copies: np.ndarray) -> np.ndarray:
        """Claim the free copies, and return their rows."""
        rows = self.free_rows(copies)
        self.is_taken[copies[rows]] = True
        return rows

    def _are_free(self, copies: np.ndarray) -> np.ndarray:
        is_taken = self.is_taken[copies]
        return ~(is_taken & self._is_single[copies]).any(-1) & (2 * is_taken.sum(-1) <= copies.shape[-1])
