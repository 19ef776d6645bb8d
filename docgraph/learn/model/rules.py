"""A model's rules, as users read them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from docgraph.learn.model.prolog import prolog
from docgraph.learn.model.regions.wording import plain_words
from docgraph.learn.model.theory import VALUE_CONCEPTS, Rule, Style
from docgraph.learn.model.values.wording import value_words

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("rule", "class", "concept", "label", "weight", "layer", "right", "wrong", "text", "prolog")


class Rules(Mapping[str, str]):
    """For each label, the rules that speak for it in plain words: one a line, the strongest first."""

    def __init__(self, rules: Sequence[tuple[Style, Rule]]) -> None:
        self._rules = rules

    def __iter__(self) -> Iterator[str]:
        return iter(sorted({rule.label for _, rule in self._rules if rule.label}))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, label: str) -> str:
        rules = [(style, rule) for style, rule in self._rules if label and rule.label == label]
        if not rules:
            raise KeyError(label)
        for_values = [(style, rule) for style, rule in rules if rule.concept in VALUE_CONCEPTS]
        for_regions = [(style, rule) for style, rule in rules if rule.concept == "label" and (rule.weight or 0) >= 0]
        for_regions.sort(key=lambda pair: (pair[1].weight is None, pair[1].weight or pair[1].right), reverse=True)
        return "\n".join(in_words(rule, style) for style, rule in for_values + for_regions)

    def __repr__(self) -> str:
        return f"<Rules: {len(self._rules)}, for the labels {', '.join(self) or '(none)'}>"

    def _repr_html_(self) -> str:
        ranked = self.to_frame().sort_values("weight", ascending=False, na_position="first")
        strongest = ranked.groupby(["class", "concept", "label"], dropna=False).head(1).sort_index()
        table = strongest.drop(columns="prolog").to_html(na_rep="")
        return f"<p>The strongest rule for each conclusion; <code>rules.to_frame()</code> has them all.</p>{table}"

    def to_frame(self) -> "pd.DataFrame":
        """List all the rules in a table.

        Returns
        -------
        pandas.DataFrame
            A row for each rule, by its number. `right` and `wrong` count the training examples that it covers.
        """
        import pandas as pd

        return pd.DataFrame(self._records(), columns=list(_COLUMNS)).set_index("rule")

    def _records(self) -> list[dict[str, Any]]:
        return [dict(zip(_COLUMNS, _row(rule, style))) for style, rule in self._rules]


def in_words(rule: Rule, style: Style) -> str:
    return value_words(rule, style) if rule.concept in VALUE_CONCEPTS else plain_words(rule, style)


def _row(rule: Rule, style: Style) -> tuple[Any, ...]:
    """A rule that finds a value gives its label, so it is listed under that concept."""
    concept = "label" if rule.concept == "value" else rule.concept
    clause = prolog(rule, style)
    counts = rule.right, rule.wrong
    return rule.id, style.name, concept, rule.label, rule.weight, rule.layer, *counts, in_words(rule, style), clause
