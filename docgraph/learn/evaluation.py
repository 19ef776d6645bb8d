"""What a model gets right and wrong."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from docgraph.core.display import Drawable
from docgraph.learn.classes import classify
from docgraph.learn.interpret import labelled
from docgraph.learn.model.describe import describe
from docgraph.learn.model.facts import Facts
from docgraph.learn.model.theory import Example, Theory
from docgraph.order.metrics import footrule, kendall_tau, successors_found

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

NOTHING = "(none)"


@dataclass(repr=False)
class Evaluation(Drawable):
    """What cross-validation found.

    Attributes
    ----------
    classes : collections.Counter
        How many documents had each pair of a true and a predicted class.
    labels : collections.Counter
        The same for the regions' labels, which are judged within the true class.
    """

    classes: Counter[tuple[str, str]] = field(default_factory=Counter)
    labels: Counter[tuple[str, str]] = field(default_factory=Counter)
    _orders: list[tuple[float, ...]] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Evaluation: {', '.join(f'{name} {value:.3f}' for name, value in self.summary().items())}>"

    def summary(self) -> dict[str, float]:
        """Sum the results up in a few scores.

        Returns
        -------
        dict of str to float
            Those of class_accuracy, label_f1 (macro), successors, footrule and kendall_tau that the examples allow.
        """
        figures = {}
        if self.classes:
            figures["class_accuracy"] = (
                sum(n for (true, said), n in self.classes.items() if true == said) / self.classes.total()
            )
        if errors := [row["f1"] for row in _errors(self.labels) if row["examples"]]:
            figures["label_f1"] = float(np.mean(errors))
        if self._orders:
            found, total, distance, tau = np.mean(self._orders, 0).tolist()
            figures |= {"successors": found / total, "footrule": distance, "kendall_tau": tau}
        return figures

    def errors(self) -> "pd.DataFrame":
        """Count the errors of each class and each label.

        Returns
        -------
        pandas.DataFrame
            A row for each: its examples, those missed (omissions), those wrongly given (commissions), and F1.
        """
        import pandas as pd

        return pd.DataFrame([{"of": of} | row for of in ("classes", "labels") for row in _errors(getattr(self, of))])

    def confusion(self, of: str = "labels") -> "pd.DataFrame":
        """Make a confusion matrix.

        Parameters
        ----------
        of : {"labels", "classes"}
            Which answers to count.

        Returns
        -------
        pandas.DataFrame
            A row for each true answer, and a column for each predicted one.
        """
        import pandas as pd

        counts = self.classes if of == "classes" else self.labels
        names = sorted({name for pair in counts for name in pair})
        return pd.DataFrame([[counts[true, said] for said in names] for true in names], names, names)

    def plot(self, ax: "Axes | None" = None, *, of: str | None = None) -> "Axes":
        """Draw the confusion matrix.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        of : {"labels", "classes"}, optional
            Which answers to count. The default is the labels if there are any, and otherwise the classes.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, of=of)


def _errors(counts: Counter[tuple[str, str]]) -> list[dict[str, Any]]:
    rows = []
    for name in sorted({name for pair in counts for name in pair} - {NOTHING}):
        true, said = (sum(n for pair, n in counts.items() if pair[side] == name) for side in (0, 1))
        right = counts[name, name]
        rows.append(
            {
                "name": name,
                "examples": true,
                "omissions": true - right,
                "commissions": said - right,
                "f1": 2 * right / (true + said),
            }
        )
    return rows


def judge(theory: Theory, examples: Sequence[Example], into: Evaluation) -> None:
    for example, claim in zip(
        examples, classify(theory.styles, Facts([describe(example.cover) for example in examples]))
    ):
        if example.classed:
            into.classes[example.class_ or NOTHING, (claim and claim.name) or NOTHING] += 1
        if not (style := theory.style(example.class_)):
            continue
        for true, order, said in zip(
            example.pages, example.orders, labelled(theory, style, example.pages, "joined", {})
        ):
            for region, answer in zip(true.regions, said.regions) if example.labelled else ():
                if region.label or (answer.label and answer.label not in example.unknown):
                    into.labels[region.label or NOTHING, answer.label or NOTHING] += 1
            if order := [name for name in order if name in said.order]:
                given = [name for name in said.order if name in order]
                into._orders.append(
                    (successors_found(given, order), len(order), footrule(given, order), kendall_tau(given, order))
                )
