"""The values of real orders, receipts and filings, learned from a table of ten documents a template."""

import tempfile
import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

import docgraph as dg
from benchmarks.measures import data_folder, report, timed
from docgraph.analysis.pipeline import apply_model, options_for
from docgraph.analysis.reading import read_ordered
from docgraph.build.layout.graph.kinds import key_of
from docgraph.build.layout.pages import ReadOptions
from docgraph.io.tables.table import read_table, write_csv

_CONFIDENCES = (0, 0.5, 0.8, 0.95, 1.001)
_FEW = 3  # labelled documents a template, beside which the rest go unlabelled


class Verdict(NamedTuple):
    field: str
    is_right: bool
    confidence: float | None  # None for an empty answer


def verdicts_of(model: dg.Model, folder: Path) -> tuple[list[Verdict], float]:
    """Judge each test document's class and values. Also give the time to apply the model, over that to read pages."""
    verdicts = []
    reading_seconds = applying_seconds = 0.0
    for row in read_table(folder / "test.csv", ["file", "class"]):
        path = folder / row.pop("file")
        layouts, seconds = timed(read_ordered, path, options_for(model, ReadOptions()))
        reading_seconds += seconds
        analysis, seconds = timed(apply_model, path, layouts, model, "joined", "eng")
        applying_seconds += seconds
        verdicts.append(Verdict("class", analysis.class_ == row.pop("class"), None))
        for name in filter(row.get, row):
            text = analysis.fields.get(name, "")
            confidence = analysis.values[name].confidence if text else None
            verdicts.append(Verdict(name, key_of(text) == key_of(row[name]), confidence))
    return verdicts, applying_seconds / reading_seconds


def shares_right(verdicts: Sequence[Verdict]) -> dict[str, float]:
    by_field = defaultdict(list)
    for verdict in verdicts:
        by_field[verdict.field].append(verdict.is_right)
    values = np.mean([verdict.is_right for verdict in verdicts if verdict.field != "class"])
    return {"values": values} | {name: np.mean(marks) for name, marks in by_field.items()}


def report_calibration(verdicts: Sequence[Verdict]) -> None:
    stated = np.array(
        [(verdict.confidence, verdict.is_right) for verdict in verdicts if verdict.confidence is not None]
    )
    for low, high in pairwise(_CONFIDENCES):
        band = stated[(stated[:, 0] >= low) & (stated[:, 0] < high)]
        report(f"confidence from {low}", values=len(band), stated=band[:, 0].mean(), right=band[:, 1].mean())


def report_unlabelled(folder: Path, work: Path) -> None:
    """Learn from a few documents of each template: without the other training documents, and with them unlabelled."""
    by_class: dict[str, list[Mapping[str, object]]] = defaultdict(list)
    for row in read_table(folder / "train.csv", ["file", "class"]):
        by_class[row["class"]].append(row | {"file": folder / row["file"]})
    taught = [row for rows in by_class.values() for row in rows[:_FEW]]
    others = [row["file"] for rows in by_class.values() for row in rows[_FEW:]]
    write_csv(work / "few.csv", list(taught[0]), [row.values() for row in taught], force=True)
    figures = {}
    for name, unlabelled in (("alone", None), ("with_unlabelled", others)):
        model = dg.learn([row["file"] for row in taught], work / "few.csv", learner="patterns", unlabelled=unlabelled)
        figures[name] = shares_right(verdicts_of(model, folder)[0])["values"]
    report(f"{folder.name}, patterns from {_FEW} a template", **figures)


def main() -> None:
    warnings.simplefilter("ignore", dg.DocgraphWarning)  # the tables have typing errors
    forms = data_folder(__doc__) / "forms"
    everything = []
    for folder in sorted(forms.iterdir()):
        model, seconds = timed(dg.learn, folder / "train", folder / "train.csv")
        verdicts, cost = verdicts_of(model, folder)
        everything += verdicts
        rules = model.rules.to_frame().groupby(["class", "label"]).size()
        report(folder.name, **shares_right(verdicts))
        report(
            "  cost", rules_a_field=rules.mean(), most=rules.max(), learning_seconds=seconds, applying_to_reading=cost
        )
    report_calibration(everything)
    with tempfile.TemporaryDirectory() as work:
        for name in ("adverts", "receipts"):
            report_unlabelled(forms / name, Path(work))


if __name__ == "__main__":
    main()
