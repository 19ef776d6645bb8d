"""A symbol's terminals: the leads of its examples, and the other places at which its copies are wired."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.symbols.nets.footprints import QUARTER_TURNS, Footprint, as_complex, as_points


@dataclass(frozen=True)
class TerminalSettings:
    same_place: float = 1.8  # line widths, within which two contacts are at one terminal
    other_form: float = 0.4  # radii, likewise for the leads of two examples, which may be drawn differently


TERMINALS = TerminalSettings()


class Terminals:
    """The terminals of one symbol. Their places are measured in radii from the middle of its first example."""

    def __init__(self, footprints: Sequence[Footprint]) -> None:
        self._first = footprints[0]
        self._reach = TERMINALS.same_place * self._first.line_width / self._first.radius
        self._turns = {each: QUARTER_TURNS[each.shares_on(self._first).argmax()] for each in footprints}
        self._places: list[complex] = []
        self._leads: dict[Footprint, list[int]] = {}
        for footprint in footprints:
            self._leads[footprint] = self._add_leads(footprint)

    def number(self, footprint: Footprint, place: complex, lead: int | None) -> int:
        """Tell which terminal a wire meets, from 1. A place that is new becomes the next terminal."""
        if lead is not None:
            return self._leads[footprint][lead] + 1
        [place] = self._aligned(footprint, np.array([place])).tolist()
        return self._find_or_add(place, self._reach, taken=()) + 1

    def labels(self) -> list[str]:
        """For each terminal, give the lowest number among those that a symmetry of the symbol takes it to."""
        places = np.array(self._places, complex)
        turned = as_complex(as_points(places) @ self._first.symmetries().swapaxes(1, 2))
        is_image = (np.abs(turned[:, :, None] - places) < self._reach).any(0) | np.eye(len(places), dtype=bool)
        return [str(row.argmax() + 1) for row in is_image]

    def _aligned(self, footprint: Footprint, places: np.ndarray) -> np.ndarray:
        return as_complex(footprint.in_radii(places) @ self._turns[footprint].T)

    def _add_leads(self, footprint: Footprint) -> list[int]:
        """Leads are numbered clockwise, from the left."""
        roots = self._aligned(footprint, footprint.lead_roots)
        terminals: dict[int, int] = {}
        for lead in np.argsort(np.angle(roots * np.exp(0.1j))).tolist():  # the small turn puts due left first
            terminals[lead] = self._find_or_add(roots[lead], TERMINALS.other_form, taken=list(terminals.values()))
        return [terminals[lead] for lead in range(len(roots))]

    def _find_or_add(self, place: complex, reach: float, taken: Sequence[int]) -> int:
        distances = np.abs(np.array(self._places, complex) - place)
        distances[list(taken)] = np.inf
        if distances.min(initial=np.inf) < reach:
            return int(distances.argmin())
        self._places.append(place)
        return len(self._places) - 1
