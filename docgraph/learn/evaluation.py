"""What a model gets right and wrong."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from docgraph.core.display import Drawable
from docgraph.core.document import Value
from docgraph.learn.classes import classify
from docgraph.learn.interpret import labelled
from docgraph.learn.model.theory import Example, Theory
from docgraph.learn.values.comparing import is_entry
from docgraph.order.metrics import footrule, kendall_tau, successors_found

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

NOTHING = "(none)"


class _Answer(NamedTuple):
    file: str
    field: str
    expected: str
    found: str
    confidence: float | None
    is_right: bool


@dataclass(repr=False)
class Evaluation(Drawable):
    """What cross-validation found.

    Attributes
    ----------
    classes : collections.Counter
        How many documents had each pair of a true and a predicted class.
    labels : collections.Counter
        The same for the regions' labels, which are judged within the true class, and for a table's values.
    """

    classes: Counter[tuple[str, str]] = field(default_factory=Counter)
    labels: Counter[tuple[str, str]] = field(default_factory=Counter)
    _orders: list[tuple[float, ...]] = field(default_factory=list)
    _answers: list[_Answer] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Evaluation: {', '.join(f'{name} {value:.3f}' for name, value in self.summary().items())}>"

    def summary(self) -> dict[str, float]:
        """Sum the results up in a few scores.

        Returns
        -------
        dict of str to float
            Those of class_accuracy, value_accuracy, label_f1 (macro), successors, footrule and kendall_tau
            that the examples allow.
        """
        figures = {}
        if self.classes:
            n_right = sum(count for (true, given), count in self.classes.items() if true == given)
            figures["class_accuracy"] = n_right / self.classes.total()
        if self._answers:
            figures["value_accuracy"] = float(np.mean([answer.is_right for answer in self._answers]))
        if errors := [row["f1"] for row in _errors(self.labels) if row["examples"]]:
            figures["label_f1"] = float(np.mean(errors))
        if self._orders:
            found, total, distance, tau = np.mean(self._orders, 0).tolist()
            figures |= {"successors": found / total, "footrule": distance, "kendall_tau": tau}
        return figures

    def accuracy(self) -> "pd.DataFrame":
        """Tell how often each field of a table was read right.

        Returns
        -------
        pandas.DataFrame
            A row for each field: its filled cells (examples), how many were right, and that as a share (accuracy).
        """
        import pandas as pd

        by_field = pd.DataFrame(self._answers, columns=_Answer._fields).groupby("field", sort=False)["is_right"]
        return by_field.agg(examples="size", right="sum", accuracy="mean").reset_index()

    def mistakes(self) -> "pd.DataFrame":
        """List the values that differ from the table's. The table may be at fault, above all if the model is sure.

        Returns
        -------
        pandas.DataFrame
            A row for each, with the columns file, field, expected, found and confidence.
        """
        import pandas as pd

        wrong = [answer for answer in self._answers if not answer.is_right]
        wrong.sort(key=lambda answer: (answer.field, answer.file))
        return pd.DataFrame(wrong, columns=_Answer._fields).drop(columns="is_right")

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
        true = sum(count for (true_name, _), count in counts.items() if true_name == name)
        said = sum(count for (_, given_name), count in counts.items() if given_name == name)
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
    """Count the answers for the examples' classes, and for the labels and order of their regions."""
    for example, claim in zip(examples, classify(theory.styles, [example.cover for example in examples])):
        if example.classed:
            into.classes[example.class_ or NOTHING, (claim and claim.name) or NOTHING] += 1
        style = theory.style(example.class_)
        if not style:
            continue
        given_pages = labelled(theory, style, example.pages, "joined", {})
        for true_page, true_order, page in zip(example.pages, example.orders, given_pages):
            for true_region, region in zip(true_page.regions, page.regions) if example.labelled else ():
                if true_region.label or (region.label and region.label not in example.unknown):
                    into.labels[true_region.label or NOTHING, region.label or NOTHING] += 1
            _judge_order(page.order, true_order, into)


def _judge_order(given: Sequence[str], true: Sequence[str], into: Evaluation) -> None:
    true = [name for name in true if name in given]
    given = [name for name in given if name in true]
    if true:
        into._orders.append((successors_found(given, true), len(true), footrule(given, true), kendall_tau(given, true)))


def judge_values(example: Example, values: Mapping[str, Value], into: Evaluation) -> None:
    """Compare what `analyze` gave with each filled cell of the example's row. A wrong class loses them all."""
    for name, entry in example.values.items():
        if not entry:
            continue
        value = values.get(name, Value())
        is_right = is_entry(value, entry)
        into._answers.append(_Answer(example.name, name, entry, value.text, value.confidence, is_right))
        into.labels[name, name if is_right else NOTHING] += 1
        if value.text and not is_right:
            into.labels[NOTHING, name] += 1
