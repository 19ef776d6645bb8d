"""`learn`, `revise` and `evaluate`."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from docgraph.analysis.examples import Lesson, read_lesson, read_unlabelled
from docgraph.build.layout.pages import ReadOptions
from docgraph.core.errors import UsageError, check_choice
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike, Paths
from docgraph.learn import training
from docgraph.learn.corrections import learn_joins
from docgraph.learn.evaluation import Evaluation, judge
from docgraph.learn.model.model import Model
from docgraph.learn.model.storage import read_background
from docgraph.learn.model.theory import Example, Learner, Theory
from docgraph.parallel.progress import Progress, reported
from docgraph.parallel.workers import Workers


@dataclass(frozen=True, kw_only=True)
class _Reading:
    right_to_left: bool = False
    language: str | None = "eng"
    password: str | None = None
    limits: Limits = LIMITS
    jobs: int | None = None
    progress: Progress | None = None

    @property
    def ways(self) -> tuple[ReadOptions, Workers]:
        options = ReadOptions(
            right_to_left=self.right_to_left, language=self.language, password=self.password, limits=self.limits
        )
        return options, Workers(self.jobs, progress=self.progress, timeout=self.limits.seconds)


@dataclass(frozen=True, kw_only=True)
class _Options(_Reading, training.Settings):
    learner: Learner = "rules"
    background: PathLike | None = None

    def empty_theory(self) -> Theory:
        check_choice("the learner", self.learner, Learner)
        theory = Theory(self.learner)
        return replace(theory, background=read_background(self.background, self.limits)) if self.background else theory


def learn(paths: Paths, labels: PathLike | None = None, *, unlabelled: Paths | None = None, **options: Any) -> Model:
    """Learn rules for the class, labels, reading order and layout of documents like those at `paths`.

    Parameters
    ----------
    labels
        A table with the columns `file`, `class`, and one for each field, which holds its text. Without it,
        the files are PAGE XML, ALTO or COCO with labels of their own.
    unlabelled
        More pages, for the learner "patterns".
    learner : "rules", "incremental" or "patterns"
        docs/learning.md compares them.
    boost : bool
        False gives the few, unweighted rules of plain separate and conquer.
    background : path
        A JSON file of what is known beforehand.
    min_support, min_growth : float
        Of emerging patterns.
    right_to_left, language, password, limits
        As in `analyze`.
    random_state, jobs, progress
    """
    chosen, model = _Options(**options), Model()
    if unlabelled is not None and chosen.learner != "patterns":
        raise UsageError("only the learner `patterns` uses unlabelled pages")
    model._theory = theory = chosen.empty_theory()
    lesson = read_lesson(paths, labels, theory, *chosen.ways)
    training.train(
        theory, lesson.examples, [] if unlabelled is None else read_unlabelled(unlabelled, *chosen.ways), chosen
    )
    _learn_segmentation(theory, lesson)
    return model


def revise(model: Model, paths: Paths, labels: PathLike | None = None, **options: Any) -> list[str]:
    """Change `model` so that it agrees with these examples and with all earlier ones. Returns what changed.

    The examples are given as to `learn`, and so are `right_to_left`, `language`, `password`, `limits` and `jobs`.
    """
    theory, changes = revise_theory(model._theory, paths, labels, *_Reading(**options).ways)
    model._adopt(theory)
    return changes


def revise_theory(
    old: Theory, paths: Paths, labels: PathLike | None, options: ReadOptions, workers: Workers | None = None
) -> tuple[Theory, list[str]]:
    """The old theory stays as it was. Examples never change, so they need no copy."""
    theory = copy.deepcopy(replace(old, examples=[], styles=[]))
    theory.examples = list(old.examples)
    theory.styles = [replace(style, rules=[copy.copy(rule) for rule in style.rules]) for style in old.styles]
    lesson = read_lesson(paths, labels, theory, options, workers or Workers(1))
    return theory, training.revise(theory, lesson.examples) + _learn_segmentation(theory, lesson)


def _learn_segmentation(theory: Theory, lesson: Lesson) -> list[str]:
    changes = []
    if blocks := [block for block in lesson.blocks if block not in theory.blocks]:
        theory.blocks = [old for old in theory.blocks if all(old[:-1] != new[:-1] for new in blocks)] + blocks
        changes.append(f"corrected the type of {len(blocks)} blocks")
    if joins := learn_joins(lesson.pages):
        theory.joins = joins
        changes.append(f"learned which words join into lines: {joins}")
    return changes


def evaluate(
    paths: Paths, labels: PathLike | None = None, *, folds: int = 5, inverted: bool = False, **options: Any
) -> Evaluation:
    """Cross-validate `learn`, which describes the other arguments. Folds hold whole documents, of each class alike.

    With `inverted`, one fold is learned and the others are tested; "patterns" also has those as unlabelled pages.
    """
    chosen, result = _Options(**options), Evaluation()
    blank = chosen.empty_theory()
    examples = read_lesson(paths, labels, blank, *chosen.ways).examples
    if not 2 <= folds <= len(examples):
        raise UsageError(f"folds must be from 2 to the number of examples, {len(examples)}, not {folds}")
    shuffled = [examples[i] for i in np.random.default_rng(chosen.random_state).permutation(len(examples))]
    shuffled.sort(key=lambda example: example.class_ or "")
    for fold in reported(range(folds), "Cross-validating", folds, chosen.progress):
        learned, tested = (
            [e for i, e in enumerate(shuffled) if (i % folds == fold) == side] for side in (inverted, not inverted)
        )
        theory = copy.deepcopy(blank)
        theory.styles = [style for style in theory.styles if any(example.class_ == style.name for example in learned)]
        training.train(theory, learned, list(map(_blinded, tested)) if inverted else [], chosen)
        judge(theory, tested, result)
    return result


def _blinded(example: Example) -> Example:
    pages = [replace(page, regions=[replace(region, label=None) for region in page.regions]) for page in example.pages]
    return replace(example, pages=pages, labelled=False)
