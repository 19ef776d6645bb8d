"""A symbol's terminals: the leads of its examples, and the other places at which its copies are wired."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from docgraph.symbols.nets.footprints import Footprint, as_complex, as_points
from docgraph.symbols.nets.wires.contacts import Contact
from docgraph.symbols.verdict.poses import QUARTER_TURNS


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

    def learn(self, footprint: Footprint, contact: Contact) -> None:
        """Make a terminal of the place at which a wire meets a copy, unless there is one already."""
        if contact.lead is None:
            self._find_or_add(self._place_of(footprint, contact), self._reach, taken=())

    def number(self, footprint: Footprint, contact: Contact) -> int:
        """Tell which terminal a wire meets, from 1."""
        if contact.lead is not None:
            return self._leads[footprint][contact.lead] + 1
        return int(np.abs(np.array(self._places) - self._place_of(footprint, contact)).argmin()) + 1

    @cached_property
    def labels(self) -> list[str]:
        """For each terminal, once all are learned, the lowest number that a symmetry of the symbol takes it to."""
        places = np.array(self._places, complex)
        turned = as_complex(as_points(places) @ self._first.symmetries().swapaxes(1, 2))
        is_image = (np.abs(turned[:, :, None] - places) < self._reach).any(0) | np.eye(len(places), dtype=bool)
        return [str(row.argmax() + 1) for row in is_image]

    def _place_of(self, footprint: Footprint, contact: Contact) -> complex:
        return complex(self._aligned(footprint, np.array([contact.own_place]))[0])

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
