"""Learning a whole theory from examples, and revising one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docgraph.core.errors import warn
from docgraph.learn.classes import classify, learn_class
from docgraph.learn.corrections import learn_corrections
from docgraph.learn.fields import cut_into_lines, field_of
from docgraph.learn.interpret import labelled
from docgraph.learn.labels import Training, learn_labels
from docgraph.learn.model.describe import describe
from docgraph.learn.model.facts import Facts
from docgraph.learn.model.theory import Concept, Example, Style, Theory
from docgraph.learn.ordering import learn_order
from docgraph.learn.revision.missing import note_missing_examples, recount_class_rules
from docgraph.learn.revision.reviser import Reviser
from docgraph.learn.transduction import learn_patterns

_RECENT = 20  # documents of a class from which layout and order are revised


@dataclass(frozen=True, kw_only=True)
class Settings:
    boost: bool = True
    min_support: float = 0.1
    min_growth: float = 2.0
    random_state: int = 0


def train(theory: Theory, examples: Sequence[Example], unlabelled: Sequence[Example], settings: Settings) -> None:
    """Fill a theory that has its styles, but no rules yet."""
    random = np.random.default_rng(settings.random_state)
    _remember(theory, examples)
    for style in (style for style in theory.styles if style.name is not None):
        learn_class(style, theory.examples)
    claims = classify(theory.styles, Facts([describe(example.cover) for example in unlabelled]))
    for style in theory.styles:
        own = _describe_style(theory, style)
        training = Training.of(own, theory.background)
        if theory.learner == "incremental":
            Reviser(theory, style, training, 0).run()
        elif theory.learner == "rules":
            style.rules += learn_labels(training, settings.boost, random)
        elif style.fields:
            working = [_fitted_to(style, example) for example, claim in zip(unlabelled, claims) if claim is style]
            both = Training.of(own + working, theory.background)
            style.rules += learn_patterns(both, theory.background.hierarchy, settings.min_support, settings.min_growth)
        style.rules += learn_order(Training.of(own, theory.background), settings.boost, random)
        _relearn_layout(style, own, random)
    theory.number_rules()
    if theory.learner == "incremental":
        _except_classes(theory)


def revise(theory: Theory, examples: Sequence[Example]) -> list[str]:
    """Afterwards the theory agrees with every example that it has ever had. Returns what changed."""
    random, is_first_time = np.random.default_rng(len(theory.examples)), theory.learner != "incremental"
    theory.learner = "incremental"
    note_missing_examples(theory)
    _widen_unknown(theory, examples)
    _remember(theory, examples)
    changes, new = [], [example for example in theory.examples if example in examples]
    claims = classify(theory.styles, Facts([describe(example.cover) for example in new]))
    wrong = {
        n
        for e, claim in zip(new, claims)
        if e.classed and (claim and claim.name) != e.class_
        for n in (e.class_, claim and claim.name)
    }
    for style in (style for style in theory.styles if style.name is not None):
        if style.name in theory.missing_examples and style.about("class"):
            continue
        is_young = sum(example.class_ == style.name for example in theory.examples) <= 10
        if style.name in wrong or not style.about("class") or (is_young and any(e.class_ == style.name for e in new)):
            changes.append(f"{'relearned' if style.about('class') else 'added'} the class {style.name}")
            learn_class(style, theory.examples)
    if changes or wrong or is_first_time:
        changes += _except_classes(theory)
    for style in theory.styles:
        if not (added := [example for example in new if example.class_ == style.name]) and not is_first_time:
            continue
        own = _describe_style(theory, style)
        is_incomplete = style.name in theory.missing_examples
        if is_incomplete and not own:
            continue
        reviser = Reviser(
            theory, style, Training.of(own, theory.background), 0 if is_first_time else len(own) - len(added)
        )
        reviser.run()
        changes += reviser.changes
        if any(_is_misordered(theory, style, example) for example in added):
            effort = 0.05 if style.about("succ") else 1
            more = learn_order(
                Training.of(own[-max(_RECENT // 2, len(added)) :], theory.background), True, random, style.rules, effort
            )
            style.rules += more
            changes.append(f"added {len(more)} rules for the reading order")
        if is_incomplete and style.about("split", "merge"):
            continue
        has_marks = any(
            r.label == concept for e in added for concept, page in e.corrections.items() for r in page.regions
        )
        if has_marks or (style.about("split", "merge") and any(example.corrections for example in added)):
            _relearn_layout(style, own, random)
            changes.append(f"relearned what to split and merge, in {len(style.about('split', 'merge'))} rules")
    recount_class_rules(theory)
    theory.number_rules()
    return changes


def _widen_unknown(theory: Theory, examples: Sequence[Example]) -> None:
    """A table's row says nothing of a label that the table had no column for, so it is no counter-example."""
    for style in theory.styles:
        labels = {
            r.label for e in examples if e.class_ == style.name for page in e.pages for r in page.regions if r.label
        }
        if new := labels - set(style.fields):
            theory.examples = [
                replace(old, unknown=old.unknown | new) if old.affixes and old.class_ == style.name else old
                for old in theory.examples
            ]


def _remember(theory: Theory, examples: Sequence[Example]) -> None:
    """An example of the same document takes the place of the earlier one."""
    kept = {example.key: example for example in theory.examples}
    for example in examples:
        if (earlier := kept.pop(example.key, None)) and _answers(earlier) != _answers(example):
            warn(f"{example.name} contradicts {earlier.name}, which has the same regions; the later labels stand")
        kept[example.key] = example
        theory.exceptions.pop(example.key, None)
    theory.examples = list(kept.values())


def _answers(example: Example) -> object:
    return example.class_, [{r.id: r.label for r in page.regions} for page in example.pages]


def _describe_style(theory: Theory, style: Style) -> list[Example]:
    own = [e for e in theory.examples if e.class_ == style.name and (style.name is not None or not e.classed)]
    labels = [r.label for e in own if e.labelled for page in e.pages for r in page.regions if r.id in page.order]
    fields = {label: field_of(label, own) for label in sorted(set(filter(None, labels)))}
    is_incomplete = style.name in theory.missing_examples
    style.fields = fields | style.fields if is_incomplete else fields
    if any(region.label for example in own for page in example.pages[1:] for region in page.regions):
        style.first_page_only = False
    if is_incomplete:
        style.all_labelled = style.all_labelled and all(labels)
    elif not any(rule.weight for rule in style.about("label")):
        style.all_labelled = bool(labels) and all(labels)
    return own


def _fitted_to(style: Style, example: Example) -> Example:
    pages = example.pages[: 1 if style.first_page_only else None]
    return replace(example, pages=[cut_into_lines(page) if style.by_lines else page for page in pages])


def _except_classes(theory: Theory) -> list[str]:
    classed, changes = [example for example in theory.examples if example.classed], []
    for example, claim in zip(
        classed, classify(theory.styles, Facts([describe(example.cover) for example in classed]))
    ):
        if (claim and claim.name) != example.class_ and "class" not in theory.exceptions.get(example.key, {}):
            theory.exceptions.setdefault(example.key, {})["class"] = example.class_
            changes.append(f"kept an exception: {example.name} is of class {example.class_}")
    return changes


def _is_misordered(theory: Theory, style: Style, example: Example) -> bool:
    if not any(example.orders):
        return False
    said = labelled(theory, style, example.pages, "joined", {})
    return any(
        [n for n in page.order if n in order] != [n for n in order if n in page.order]
        for page, order in zip(said, example.orders)
    )


def _relearn_layout(style: Style, examples: Sequence[Example], random: np.random.Generator) -> None:
    concepts: tuple[Concept, ...] = ("split", "merge")
    style.drop(*concepts)
    for concept in concepts:
        style.rules += learn_corrections(
            [e.corrections[concept] for e in examples if e.corrections][-_RECENT:], concept, random
        )
