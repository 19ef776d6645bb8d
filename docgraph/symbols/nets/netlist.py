"""What tracing finds on a page: nets, the terminals on them, and wires that reach nothing."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


class Terminal(NamedTuple):
    """One terminal of one item.

    Attributes
    ----------
    item : int
        The item's place in the page's items.
    number : int
        Which of its symbol's terminals it is, from 1.
    label : str
        The lowest number among the terminals that it is interchangeable with. Both ends of a resistor have "1".
    x, y : float
        Where the wire meets it, in the page's own pixels or points.
    """

    item: int
    number: int
    label: str
    x: float
    y: float


@dataclass(frozen=True)
class Net:
    """Wires or pipes that are joined to each other, with the terminals on them.

    Attributes
    ----------
    terminals : tuple of Terminal
        One at least. A net with only one leads to a part that is not in the legend, or to a name.
    name : str or None
        What is written on it.
    wires : tuple of numpy.ndarray
        Its lines, each with rows of x and y in the page's own units. Terminals that touch need none.
    """

    terminals: tuple[Terminal, ...]
    name: str | None = None
    wires: tuple[np.ndarray, ...] = field(default=(), repr=False, compare=False)

    @property
    def items(self) -> list[int]:
        """The places of its items in the page's items, each once."""
        return sorted({terminal.item for terminal in self.terminals})


class LooseEnd(NamedTuple):
    """The end of a wire that reaches nothing.

    Attributes
    ----------
    net : int
        The place of the wire's net in the page's nets.
    x, y : float
        Where it ends, in the page's own pixels or points.
    """

    net: int
    x: float
    y: float
