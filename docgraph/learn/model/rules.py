"""A model's rules, as users read them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from docgraph.learn.model.theory import Rule, Style
from docgraph.learn.model.wording import plain_words, prolog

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
        if not (own := [(style, rule) for style, rule in self._rules if label and rule.label == label]):
            raise KeyError(label)
        own.sort(key=lambda pair: -(pair[1].weight or 1e9 + pair[1].right))
        return "\n".join(plain_words(rule, style) for style, rule in own if rule.weight is None or rule.weight > 0)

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
        rows = (
            (r.id, s.name, r.concept, r.label, r.weight, r.layer, r.right, r.wrong, plain_words(r, s), prolog(r, s))
            for s, r in self._rules
        )
        return [dict(zip(_COLUMNS, row)) for row in rows]
