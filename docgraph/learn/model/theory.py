"""What a model is made of."""

from dataclasses import dataclass, field
from typing import Literal

from docgraph.core.document import Page
from docgraph.core.pattern import Pattern
from docgraph.learn.model.value_field import ValueField

Concept = Literal["class", "label", "first", "succ", "merge", "split", "value", "next_word", "next_line", "next_item"]
VALUE_CONCEPTS: tuple[Concept, ...] = ("value", "next_word", "next_line", "next_item")
Learner = Literal["rules", "incremental", "patterns"]


@dataclass
class Rule:
    """Where `body` matches a region (for "succ", two), it adds `weight` to the `concept`.

    A rule with no weight is strict, and settles the label alone. `right` and `wrong` count what it covered in training.
    """

    concept: Concept
    body: Pattern
    weight: float | None = None
    label: str | None = None
    layer: int = 1
    right: int = 0
    wrong: int = 0
    id: int = 0


@dataclass
class Field:
    """A `required` label is in every document. Words in `before` and `after` are no part of its value."""

    required: bool = False
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)


@dataclass
class Style:
    """One class of documents. It claims those that meet at least `threshold` of the weight of its class rules."""

    name: str | None
    threshold: float = 0.0
    by_lines: bool = False  # short regions are cut into their lines
    first_page_only: bool = False
    all_labelled: bool = False
    fields: dict[str, Field] = field(default_factory=dict)
    rules: list[Rule] = field(default_factory=list)
    values: dict[str, ValueField] = field(default_factory=dict)  # in the order in which they are read
    captions: list[str] = field(default_factory=list)

    def about(self, *concepts: Concept) -> list[Rule]:
        return [rule for rule in self.rules if rule.concept in concepts]

    def of_value(self, name: str) -> list[Rule]:
        return [rule for rule in self.about(*VALUE_CONCEPTS) if rule.label == name]

    def drop(self, *concepts: Concept) -> None:
        self.rules = [rule for rule in self.rules if rule.concept not in concepts]


@dataclass(frozen=True, eq=False)
class Example:
    """A labelled document. Its pages keep the order found with no model, and `orders` holds the true ones.

    Where `labelled` is false nothing is known of its regions, and nothing ever of the labels in `unknown`.
    `cover` is the first page as it was before any region was cut or joined.
    """

    name: str
    key: str
    class_: str | None
    cover: Page
    pages: list[Page]
    orders: list[list[str]]
    labelled: bool = True
    unknown: frozenset[str] = frozenset()
    classed: bool = False  # its class was stated, even as none
    corrections: dict[Concept, Page] = field(default_factory=dict)  # what was split and merged by hand
    affixes: dict[str, tuple[str, str]] = field(default_factory=dict)  # the words before and after each value
    values: dict[str, str] = field(default_factory=dict)  # its row of a table
    transcripts: tuple[str, ...] = ()  # the words of each page, among which those values stand
    row: str = ""  # names that row in messages


@dataclass
class Background:
    """What the user knows beforehand. docs/model-format.md describes each part."""

    rules: list[tuple[str, Pattern]] = field(default_factory=list)
    ranges: dict[str, dict[str, tuple[float, float]]] = field(default_factory=dict)
    abducibles: list[str] = field(default_factory=lambda: ["font", "bold"])
    constraints: list[Pattern] = field(default_factory=list)
    hierarchy: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class Theory:
    """`exceptions` is keyed by a document's fingerprint, and holds its "class", or "labels" by page and region."""

    learner: Learner = "rules"
    styles: list[Style] = field(default_factory=list)
    background: Background = field(default_factory=Background)
    exceptions: dict[str, dict] = field(default_factory=dict)
    examples: list[Example] = field(default_factory=list)
    blocks: list[list] = field(default_factory=list)  # corrected blocks of scans: their features, then their type
    joins: dict[str, list[float]] = field(default_factory=dict)  # the box of features within which words join
    missing_examples: list[str | None] = field(default_factory=list)  # the classes whose examples were taken out
    legacy: bool = False  # it is of format 1, and its rules speak of regions as they were found then

    def style(self, name: str | None) -> Style | None:
        return next((style for style in self.styles if style.name == name), None)

    def number_rules(self) -> None:
        rules = [rule for style in self.styles for rule in style.rules]
        last = max((rule.id for rule in rules), default=0)
        for number, rule in enumerate((rule for rule in rules if not rule.id), last + 1):
            rule.id = number
