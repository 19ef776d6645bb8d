"""Commands on models: `learn`, `revise`, `rules` and `evaluate`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import docgraph as dg
from docgraph.cli.console import progress_bars, show, show_json, tell
from docgraph.cli.flags import (
    Inputs,
    Jobs,
    Json,
    Language,
    MaxNesting,
    MaxPages,
    MaxPixels,
    MaxSeconds,
    Ocr,
    Password,
    RightToLeft,
    Seed,
)
from docgraph.core.limits import LIMITS, Limits

ModelFile = Annotated[Path, Argument(metavar="MODEL", help="A model file.", show_default=False)]
Labels = Annotated[Path | None, Option(help="A CSV or xlsx table: file, class, and a column for each field.")]
Learner = Annotated[Literal["rules", "incremental", "patterns"], Option(help="docs/learning.md compares them.")]
Boost = Annotated[bool, Option(help="Many weighted rules; else the few of plain separate and conquer.")]
Background = Annotated[Path | None, Option(help="A JSON file of rules, ranges, constraints and a hierarchy of labels.")]
MinSupport = Annotated[float, Option(min=0.01, max=1, help="The share of a label that an emerging pattern covers.")]
MinGrowth = Annotated[float, Option(min=1, help="How many times commoner it is there than elsewhere.")]


def learn(
    paths: Inputs,
    output: Annotated[Path, Option("--output", "-o", help="The model file to write.", show_default=False)],
    labels: Labels = None,
    learner: Learner = "rules",
    unlabelled: Annotated[list[Path] | None, Option(metavar="PATH", help="More pages, for `patterns`.")] = None,
    boost: Boost = True,
    background: Background = None,
    min_support: MinSupport = 0.1,
    min_growth: MinGrowth = 2.0,
    seed: Seed = 0,
    right_to_left: RightToLeft = False,
    language: Language = "eng",
    ocr: Ocr = True,
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nesting: MaxNesting = LIMITS.nesting,
    max_seconds: MaxSeconds = LIMITS.seconds,
    jobs: Jobs = None,
) -> None:
    """Learn rules for the class, labels and reading order of documents from a few labelled ones."""
    from docgraph.learn.model.model import check_model_path

    check_model_path(output)
    limits = Limits(pixels=max_pixels, pages=max_pages, nesting=max_nesting, seconds=max_seconds)
    reading = {
        "right_to_left": right_to_left,
        "language": language if ocr else None,
        "password": password,
        "limits": limits,
    }
    learning = {
        "learner": learner,
        "boost": boost,
        "background": background,
        "min_support": min_support,
        "min_growth": min_growth,
    }
    with progress_bars() as progress:
        model = dg.learn(
            paths, labels, unlabelled=unlabelled, random_state=seed, jobs=jobs, progress=progress, **reading, **learning
        )
    model.save(output)
    tell(f"{output}: {repr(model).removeprefix('<Model: ')[:-1]}")


def revise(
    model: ModelFile,
    paths: Inputs,
    labels: Labels = None,
    right_to_left: RightToLeft = False,
    language: Language = "eng",
    ocr: Ocr = True,
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nesting: MaxNesting = LIMITS.nesting,
    max_seconds: MaxSeconds = LIMITS.seconds,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Correct a model by more examples, and say what changed. A model that does not exist starts empty."""
    from docgraph.io.locks import writing

    limits = Limits(pixels=max_pixels, pages=max_pages, nesting=max_nesting, seconds=max_seconds)
    reading = {
        "right_to_left": right_to_left,
        "language": language if ocr else None,
        "password": password,
        "limits": limits,
    }
    with writing(model), progress_bars() as progress:
        loaded = dg.Model.load(model, limits=limits) if model.exists() else dg.Model()
        changes = dg.revise(loaded, paths, labels, jobs=jobs, progress=progress, **reading)
        loaded.save(model)
    show_json({"changes": changes}) if as_json else show(
        "\n".join(changes) or "The model already agreed; no rule changed."
    )


def rules(
    model: ModelFile,
    prolog: Annotated[bool, Option("--prolog", help="As Prolog clauses.")] = False,
    top: Annotated[int | None, Option(min=1, help="Only the strongest so many for each conclusion.")] = None,
    as_json: Json = False,
) -> None:
    """Print a model's rules, the strongest first, each with its weight and what it covered in training."""
    groups: dict[tuple, list] = {}
    for record in dg.Model.load(model).rules._records():
        groups.setdefault((record["class"], record["concept"], record["label"]), []).append(record)
    for (name, concept, label), records in groups.items():
        if not as_json:
            show("% " * prolog + " ".join(": ".join(filter(None, [name, label or concept])).split()))
        for record in sorted(records, key=lambda own: -(own["weight"] or 1e9 + own["right"]))[:top]:
            weight = "strict" if record["weight"] is None else f"{record['weight']:+.2f}"
            about = f"rule {record['rule']}, {weight}, {record['right']} right, {record['wrong']} wrong"
            show_json(record) if as_json else show(
                f"{record['prolog']}  % {about}" if prolog else f"  {record['text']}  [{about}]"
            )


def evaluate(
    paths: Inputs,
    labels: Labels = None,
    learner: Learner = "rules",
    folds: Annotated[int, Option(min=2, help="Parts to cross-validate over.")] = 5,
    inverted: Annotated[bool, Option("--inverted", help="Learn one fold, and test the others.")] = False,
    boost: Boost = True,
    background: Background = None,
    min_support: MinSupport = 0.1,
    min_growth: MinGrowth = 2.0,
    seed: Seed = 0,
    right_to_left: RightToLeft = False,
    language: Language = "eng",
    password: Password = None,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Cross-validate a learner, and show its omissions, commissions and confusion."""
    reading = {"right_to_left": right_to_left, "language": language, "password": password, "jobs": jobs}
    learning = {
        "learner": learner,
        "boost": boost,
        "background": background,
        "min_support": min_support,
        "min_growth": min_growth,
    }
    with progress_bars() as progress:
        result = dg.evaluate(
            paths, labels, folds=folds, inverted=inverted, random_state=seed, progress=progress, **reading, **learning
        )
    tables = {of: result.confusion(of) for of in ("classes", "labels") if getattr(result, of)}
    if as_json:
        confusion = {of: table.to_dict("index") for of, table in tables.items()}
        return show_json(result.summary() | {"errors": result.errors().to_dict("records"), "confusion": confusion})
    show("\n".join(f"{name:15} {value:.3f}" for name, value in result.summary().items()))
    if tables:
        show("\n" + result.errors().round(3).to_string(index=False))
    for of, table in tables.items():
        show(f"\nTrue {of} by rows, and given ones by columns:\n{table.to_string()}")
