"""What a model knows of one field, beside its rules."""

from dataclasses import dataclass, field
from typing import Literal

from docgraph.build.layout.graph.kinds import Kind
from docgraph.core.pattern import Conditions

# A value begins at this word; goes on to it in its row; goes on to its line; or has its line as a further item.
ValueConcept = Literal["value", "next_word", "next_line", "next_item"]
DateOrder = Literal["dmy", "mdy", "ymd"]
Wrap = Literal["below", "next"]

STAND_IN = 2  # the layer of a rule that finds no example which the earlier ones miss, and is there for when they fail


@dataclass(frozen=True)
class ValueField:
    """docs/model-format.md describes each part. `odds` has the log-odds of each concept where no rule fires."""

    kind: Kind = "text"
    is_list: bool = False
    one_word: bool = False
    whole_lines: bool = False
    reach: float = 0.0  # ems from one line of a list down to the next
    lines: tuple[int, int] = (1, 1)  # the fewest and the most among the examples
    wraps: Wrap = "below"
    date_order: DateOrder | None = None
    decimal_mark: str | None = None
    with_currency: bool = False
    prefix: str = ""
    suffix: str = ""
    odds: dict[str, float] = field(default_factory=dict)
    look: Conditions = field(default_factory=dict)
    forms: tuple[str, ...] = ()  # the usual spellings of a figure
    known: dict[str, int] = field(default_factory=dict)  # the lines that several examples share, with their count
    constant: str = ""  # the value of nearly every example
    known_words: tuple[str, ...] = ()
    examples: int = 0
    right: int = 0
