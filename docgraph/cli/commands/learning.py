"""Commands on models: `learn`, `revise`, `rules` and `evaluate`."""

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import progress_bars, show, show_json, tell
from docgraph.cli.results import summary_of
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.learn.evaluation import Evaluation

ModelFile = Annotated[Path, Argument(metavar="MODEL", help="A model file.", show_default=False)]
Labels = Annotated[Path | None, Option(help="A CSV or xlsx table with `file`, `class`, and a column for each field.")]
Learner = Annotated[
    Literal["rules", "incremental", "patterns"], Option(help="The learning method. docs/learning.md compares them.")
]
Boost = Annotated[bool, Option(help="For regions, learn weighted rules, or those of plain separate-and-conquer.")]
Background = Annotated[Path | None, Option(help="A JSON file of rules, ranges, constraints and a hierarchy of labels.")]
MinSupport = Annotated[
    float, Option(min=0.01, max=1, help="The share of a label's regions that an emerging pattern must cover.")
]
MinGrowth = Annotated[
    float, Option(min=1, help="How many times more common an emerging pattern must be in its label than elsewhere.")
]
DateOrder = Annotated[
    Literal["dmy", "mdy", "ymd"] | None, Option(help="How the pages write 03/05/20, where the examples do not tell.")
]

RuleRecord = dict[str, Any]

_SHOWN_LENGTH = 80  # characters of a wrong value


def learn(
    paths: flags.Inputs,
    output: Annotated[Path, Option("--output", "-o", help="The model file to write.", show_default=False)],
    force: flags.Force = False,
    labels: Labels = None,
    learner: Learner = "rules",
    unlabelled: Annotated[
        list[Path] | None, Option(metavar="PATH", help="Unlabelled pages for --learner patterns. Repeatable.")
    ] = None,
    boost: Boost = True,
    background: Background = None,
    min_support: MinSupport = 0.1,
    min_growth: MinGrowth = 2.0,
    seed: flags.Seed = 0,
    date_order: DateOrder = None,
    right_to_left: flags.RightToLeft = False,
    language: flags.Language = "eng",
    ocr: flags.Ocr = True,
    password: flags.Password = None,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    max_pages: flags.MaxPages = LIMITS.pages,
    max_nesting: flags.MaxNesting = LIMITS.nesting,
    max_seconds: flags.MaxSeconds = LIMITS.seconds,
    jobs: flags.Jobs = None,
) -> None:
    """Learn rules for the class, values, labels and reading order of documents from a few labelled ones."""
    from docgraph.learn.model.model import check_model_path

    check_model_path(output, force=force)  # before the work is done
    with progress_bars() as progress:
        model = dg.learn(
            paths,
            labels,
            unlabelled=unlabelled,
            learner=learner,
            boost=boost,
            background=background,
            min_support=min_support,
            min_growth=min_growth,
            random_state=seed,
            date_order=date_order,
            right_to_left=right_to_left,
            language=language if ocr else None,
            password=password,
            limits=Limits(
                pixels=max_pixels,
                pages=max_pages,
                nesting=max_nesting,
                seconds=max_seconds,
                paths=max_paths,
                block_depth=max_block_depth,
                copies=max_copies,
            ),
            jobs=jobs,
            progress=progress,
        )
    model.save(output, force=force)
    tell(f"{output}: {summary_of(model)}")


def revise(
    model: ModelFile,
    paths: flags.Inputs,
    labels: Labels = None,
    date_order: DateOrder = None,
    right_to_left: flags.RightToLeft = False,
    language: flags.Language = "eng",
    ocr: flags.Ocr = True,
    password: flags.Password = None,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    max_pages: flags.MaxPages = LIMITS.pages,
    max_nesting: flags.MaxNesting = LIMITS.nesting,
    max_seconds: flags.MaxSeconds = LIMITS.seconds,
    jobs: flags.Jobs = None,
    as_json: flags.Json = False,
) -> None:
    """Correct a model with more examples, and say what changed. A model that does not exist yet starts empty."""
    from docgraph.io.locks import writing

    limits = Limits(
        pixels=max_pixels,
        pages=max_pages,
        nesting=max_nesting,
        seconds=max_seconds,
        paths=max_paths,
        block_depth=max_block_depth,
        copies=max_copies,
    )
    with writing(model), progress_bars() as progress:
        revised = dg.Model.load(model, limits=limits) if model.exists() else dg.Model()
        changes = dg.revise(
            revised,
            paths,
            labels,
            date_order=date_order,
            right_to_left=right_to_left,
            language=language if ocr else None,
            password=password,
            limits=limits,
            jobs=jobs,
            progress=progress,
        )
        revised.save(model)
    if as_json:
        show_json({"changes": changes})
    elif changes:
        show("\n".join(changes))
    else:
        show("The model already agreed; no rule changed.")


def rules(
    model: ModelFile,
    prolog: Annotated[bool, Option("--prolog", help="Print the rules as Prolog clauses.")] = False,
    top: Annotated[int | None, Option(min=1, help="Print only this many rules for each conclusion.")] = None,
    as_json: flags.Json = False,
) -> None:
    """Print a model's rules, the strongest first, each with its weight and what it covered in training."""
    by_conclusion: dict[tuple[str, str, str], list[RuleRecord]] = defaultdict(list)
    loaded = dg.Model.load(model)
    for rule in loaded.rules._records():
        by_conclusion[rule["class"], "label" if rule["label"] else rule["concept"], rule["label"]].append(rule)

    fields = {(style.name, name) for style in loaded._theory.styles for name in style.values}
    for (class_name, concept, label), group in by_conclusion.items():
        # A field's rules were chosen in turn, each for what the earlier ones lack, so that is their rank.
        strongest = (group if (class_name, label) in fields else sorted(group, key=_strength, reverse=True))[:top]
        if as_json:
            for rule in strongest:
                show_json(rule)
        else:
            _show_rules(class_name, label or concept, strongest, prolog)


def _strength(rule: RuleRecord) -> tuple[bool, float]:
    """Strict rules have no weight. They come first, by the number of examples that they get right."""
    if rule["weight"]:
        return False, rule["weight"]
    return True, rule["right"]


def _show_rules(class_name: str, conclusion: str, group: list[RuleRecord], as_prolog: bool) -> None:
    heading = f"{class_name}: {conclusion}" if class_name else conclusion
    heading = " ".join(heading.split())  # a line break in a name would end a Prolog comment
    show(f"% {heading}" if as_prolog else heading)
    for rule in group:
        weight = "strict" if rule["weight"] is None else f"{rule['weight']:+.2f}"
        about = f"rule {rule['rule']}, {weight}, {rule['right']} right, {rule['wrong']} wrong"
        if as_prolog:
            show(f"{rule['prolog']}  % {about}")
        else:
            show(f"  {rule['text']}  [{about}]")


def evaluate(
    paths: flags.Inputs,
    labels: Labels = None,
    learner: Learner = "rules",
    folds: Annotated[int, Option(min=2, help="The number of folds for cross-validation.")] = 5,
    inverted: Annotated[bool, Option("--inverted", help="Train on one fold, and test on the others.")] = False,
    boost: Boost = True,
    background: Background = None,
    min_support: MinSupport = 0.1,
    min_growth: MinGrowth = 2.0,
    seed: flags.Seed = 0,
    date_order: DateOrder = None,
    right_to_left: flags.RightToLeft = False,
    language: flags.Language = "eng",
    password: flags.Password = None,
    jobs: flags.Jobs = None,
    as_json: flags.Json = False,
) -> None:
    """Cross-validate a learner, and show each field's accuracy and wrong values, and the confusion matrices."""
    with progress_bars() as progress:
        evaluation = dg.evaluate(
            paths,
            labels,
            folds=folds,
            inverted=inverted,
            learner=learner,
            boost=boost,
            background=background,
            min_support=min_support,
            min_growth=min_growth,
            random_state=seed,
            date_order=date_order,
            right_to_left=right_to_left,
            language=language,
            password=password,
            jobs=jobs,
            progress=progress,
        )
    _report_evaluation(evaluation, as_json)


def _report_evaluation(evaluation: "Evaluation", as_json: bool) -> None:
    matrices = {}
    if evaluation.classes:
        matrices["classes"] = evaluation.confusion("classes")
    if evaluation.labels:
        matrices["labels"] = evaluation.confusion("labels")

    accuracy, mistakes = evaluation.accuracy(), evaluation.mistakes()

    if as_json:
        errors = evaluation.errors().to_dict("records")
        confusion = {name: matrix.to_dict("index") for name, matrix in matrices.items()}
        wrong = mistakes.astype(object).where(mistakes.notna(), None).to_dict("records")
        values = {"fields": accuracy.to_dict("records"), "mistakes": wrong} if len(accuracy) else {}
        show_json({**evaluation.summary(), **values, "errors": errors, "confusion": confusion})
        return
    for name, value in evaluation.summary().items():
        show(f"{name:15} {value:.3f}")
    if len(accuracy):
        matrices.pop("labels")  # a value is right or wrong, and is never confused with another field
        show("\n" + accuracy.round(3).to_string(index=False))
        show("\nThese values differ from the table's:" if len(mistakes) else "\nEvery value agrees with the table.")
        for file, field, expected, found, confidence in mistakes.itertuples(index=False):
            answer = f"{found[:_SHOWN_LENGTH]!r} (confidence {confidence:.2f})" if found else "nothing"
            show(f"  {file}: the {field} is {expected[:_SHOWN_LENGTH]!r}, and the model read {answer}")
    elif matrices:
        show("\n" + evaluation.errors().round(3).to_string(index=False))
    for name, matrix in matrices.items():
        show(f"\nThe true {name} are in rows, and the predicted ones in columns:\n{matrix.to_string()}")
