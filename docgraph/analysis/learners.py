"""`learn`, `revise` and `evaluate`: from labelled files to a model."""

import copy
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from docgraph.analysis.examples import read_training_data, read_unlabelled
from docgraph.analysis.layout_examples import TrainingData
from docgraph.analysis.pipeline import apply_model
from docgraph.build.layout.pages import ReadOptions
from docgraph.core.edits import without_labels
from docgraph.core.errors import UsageError, check_choice
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike, Paths
from docgraph.learn import revising, training
from docgraph.learn.corrections import learn_joins
from docgraph.learn.evaluation import Evaluation, judge, judge_values
from docgraph.learn.model.model import Model
from docgraph.learn.model.storage import read_background
from docgraph.learn.model.theory import Example, Learner, Theory
from docgraph.learn.model.value_field import DateOrder
from docgraph.parallel.progress import Progress, reported
from docgraph.parallel.workers import Workers


def learn(
    paths: Paths,
    labels: PathLike | None = None,
    *,
    unlabelled: Paths | None = None,
    learner: Learner = "rules",
    boost: bool = True,
    background: PathLike | None = None,
    min_support: float = 0.1,
    min_growth: float = 2.0,
    random_state: int = 0,
    date_order: DateOrder | None = None,
    right_to_left: bool = False,
    language: str | None = "eng",
    password: str | None = None,
    limits: Limits = LIMITS,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Model:
    """Learn rules for the class, values, labels, reading order and layout of documents from a few labelled ones.

    Parameters
    ----------
    paths : path or iterable of paths
        The labelled files, or their folders.
    labels : path, optional
        A table with the columns `file`, `class`, and one for each field, which holds its value.
        Without it, the files are PAGE XML, ALTO or COCO with labels of their own.
    unlabelled : path or iterable of paths, optional
        More pages, for the learner "patterns".
    learner : {"rules", "incremental", "patterns"}
        Weighted rules [1]_, strict rules that fit every example, or emerging patterns [2]_.
    boost : bool
        False gives the few, unweighted rules of plain separate and conquer, for the labels and order of regions.
    background : path, optional
        A JSON file of what is known beforehand: ranges, rules, constraints and a hierarchy of labels.
    min_support : float
        The share of a label's regions that an emerging pattern must cover.
    min_growth : float
        How many times commoner an emerging pattern must be there than elsewhere.
    random_state : int
        The seed. The same seed gives the same model.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How the pages write such dates as 03/05/20. It is needed only where the examples do not tell.
    right_to_left, language, password, limits
        How the files are read, as in `analyze`.
    jobs : int, optional
        How many processes read the files. By default there is one for each core.
    progress : callable, optional
        Called with a stage's name, the steps done and the steps in all.

    Returns
    -------
    Model
        The rules, with the examples that `revise` needs later.

    References
    ----------
    .. [1] F. Esposito, D. Malerba and F. A. Lisi, "Machine Learning for Intelligent Processing of Printed Documents".
    .. [2] M. Ceci, C. Loglisci, L. Macchia, D. Malerba and L. Quercia,
           "Document Image Understanding through Iterative Transductive Learning".

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> from docgraph.demo.documents import write_documents
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = write_documents(Path(folder), ["invoice"], range(3))
    ...     model = learn(folder, Path(folder, "labels.csv"))
    >>> "total" in model.labels["invoice"]
    True
    """
    if unlabelled is not None and learner != "patterns":
        raise UsageError("only the learner `patterns` uses unlabelled pages")
    options = ReadOptions(right_to_left=right_to_left, language=language, password=password, limits=limits)
    workers = Workers(jobs, progress=progress, timeout=limits.seconds)
    check_choice("date_order", date_order or "dmy", DateOrder)
    settings = training.Settings(
        boost=boost, min_support=min_support, min_growth=min_growth, random_state=random_state, date_order=date_order
    )
    theory = _empty_theory(learner, background, limits)
    data = read_training_data(paths, labels, theory, options, workers)
    unlabelled_examples = [] if unlabelled is None else read_unlabelled(unlabelled, options, workers)
    training.train(theory, data.examples, unlabelled_examples, settings)
    _learn_segmentation(theory, data)
    return Model._of(theory)


def _empty_theory(learner: Learner, background: PathLike | None, limits: Limits) -> Theory:
    check_choice("the learner", learner, Learner)
    theory = Theory(learner)
    if background:
        theory.background = read_background(background, limits)
    return theory


def _learn_segmentation(theory: Theory, data: TrainingData) -> list[str]:
    """Learn block types and which words join into lines, and say what changed."""
    changes = []
    new_blocks = [block for block in data.corrected_blocks if block not in theory.blocks]
    if new_blocks:
        # A block is its features and then its type. A later correction replaces an earlier one.
        new_features = [block[:-1] for block in new_blocks]
        theory.blocks = [block for block in theory.blocks if block[:-1] not in new_features] + new_blocks
        changes.append(f"corrected the type of {len(new_blocks)} blocks")
    joins = learn_joins(data.corrected_pages)
    if joins:
        theory.joins = joins
        changes.append(f"learned which words join into lines: {joins}")
    return changes


def revise(
    model: Model,
    paths: Paths,
    labels: PathLike | None = None,
    *,
    date_order: DateOrder | None = None,
    right_to_left: bool = False,
    language: str | None = "eng",
    password: str | None = None,
    limits: Limits = LIMITS,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> list[str]:
    """Change a model so that it agrees with more examples, and still with all its earlier ones.

    Where earlier examples were taken out of the model's file, it warns, and leaves the rules that they taught alone.

    Parameters
    ----------
    model : Model
        The model, which is changed in place. `Model()` is an empty one.
    paths, labels, date_order
        The new examples, as for `learn`.
    right_to_left, language, password, limits, jobs, progress
        How the files are read, as in `learn`.

    Returns
    -------
    list of str
        A sentence for each change.
    """
    options = ReadOptions(right_to_left=right_to_left, language=language, password=password, limits=limits)
    workers = Workers(jobs, progress=progress, timeout=limits.seconds)
    check_choice("date_order", date_order or "dmy", DateOrder)
    theory, changes = revise_theory(model._theory, paths, labels, options, workers, date_order)
    model._adopt(theory)
    return changes


def revise_theory(
    old: Theory,
    paths: Paths,
    labels: PathLike | None,
    options: ReadOptions,
    workers: Workers | None = None,
    date_order: DateOrder | None = None,
) -> tuple[Theory, list[str]]:
    """Return a revised copy of the theory, and what changed."""
    theory = _revisable_copy(old)
    options = replace(options, legacy=theory.legacy)
    data = read_training_data(paths, labels, theory, options, workers or Workers(1))
    changes = revising.revise(theory, data.examples, date_order)
    changes += _learn_segmentation(theory, data)
    return theory, changes


def _revisable_copy(theory: Theory) -> Theory:
    """Examples and the bodies of rules are never changed in place, so they are shared."""
    duplicate = copy.deepcopy(replace(theory, examples=[], styles=[]))
    duplicate.examples = list(theory.examples)
    duplicate.styles = [
        replace(style, rules=[copy.copy(rule) for rule in style.rules], values=dict(style.values))
        for style in theory.styles
    ]
    return duplicate


def evaluate(
    paths: Paths,
    labels: PathLike | None = None,
    *,
    folds: int = 5,
    inverted: bool = False,
    learner: Learner = "rules",
    boost: bool = True,
    background: PathLike | None = None,
    min_support: float = 0.1,
    min_growth: float = 2.0,
    random_state: int = 0,
    date_order: DateOrder | None = None,
    right_to_left: bool = False,
    language: str | None = "eng",
    password: str | None = None,
    limits: Limits = LIMITS,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Evaluation:
    """Cross-validate a learner on labelled files.

    Parameters
    ----------
    paths, labels
        The examples, as for `learn`.
    folds : int
        How many parts the examples are split into. Each part holds whole documents, and its share of each class.
    inverted : bool
        Learn from one fold and test the others, which the learner "patterns" also gets as unlabelled pages.
    learner, boost, background, min_support, min_growth, random_state, date_order
        How the rules are learned, as in `learn`.
    right_to_left, language, password, limits, jobs, progress
        How the files are read, as in `learn`.

    Returns
    -------
    Evaluation
        The answers of all the folds together.
    """
    options = ReadOptions(right_to_left=right_to_left, language=language, password=password, limits=limits)
    workers = Workers(jobs, progress=progress, timeout=limits.seconds)
    check_choice("date_order", date_order or "dmy", DateOrder)
    settings = training.Settings(
        boost=boost, min_support=min_support, min_growth=min_growth, random_state=random_state, date_order=date_order
    )
    untrained = _empty_theory(learner, background, limits)
    data = read_training_data(paths, labels, untrained, options, workers)
    examples = [replace(example, row="") for example in data.examples]  # or each fold would warn of the same rows
    if not 2 <= folds <= len(examples):
        raise UsageError(f"folds must be from 2 to the number of examples, {len(examples)}, not {folds}")
    evaluation = Evaluation()
    splits = _stratified_folds(examples, folds, random_state)
    for fold, other_folds in reported(splits, "Cross-validating", folds, progress):
        training_set = fold if inverted else other_folds
        test_set = other_folds if inverted else fold
        unlabelled = [_without_labels(example) for example in test_set] if inverted else []
        theory = copy.deepcopy(untrained)
        classes = {example.class_ for example in training_set}
        theory.styles = [style for style in theory.styles if style.name in classes]
        training.train(theory, training_set, unlabelled, settings)
        judge(theory, test_set, evaluation)
        for example in test_set:
            if example.values:
                path, layouts = data.sources[example.key]
                judge_values(
                    example, apply_model(path, layouts, Model._of(theory), "joined", language).values, evaluation
                )
    return evaluation


def _stratified_folds(examples: list[Example], folds: int, seed: int) -> Iterator[tuple[list[Example], list[Example]]]:
    """Yield each fold with all the others. The examples are shuffled, sorted by class, and dealt out in turn."""
    permutation = np.random.default_rng(seed).permutation(len(examples))
    shuffled = [examples[index] for index in permutation]
    shuffled.sort(key=lambda example: example.class_ or "")
    for number in range(folds):
        others = [example for index, example in enumerate(shuffled) if index % folds != number]
        yield shuffled[number::folds], others


def _without_labels(example: Example) -> Example:
    return replace(example, pages=[without_labels(page) for page in example.pages], labelled=False, values={})
