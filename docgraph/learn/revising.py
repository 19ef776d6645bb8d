"""Revising a whole theory with more examples."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from docgraph.learn.classes import classify, learn_class
from docgraph.learn.interpret import labelled
from docgraph.learn.labels import Training
from docgraph.learn.model.theory import Example, Style, Theory
from docgraph.learn.model.value_field import DateOrder
from docgraph.learn.ordering import learn_order
from docgraph.learn.revision.missing import note_missing_examples, recount_class_rules
from docgraph.learn.revision.reviser import Reviser
from docgraph.learn.training import RECENT, describe_style, except_classes, relearn_layout, remember
from docgraph.learn.values.corrected import with_values_for_labels
from docgraph.learn.values.training import ValueTrainer

_YOUNG = 10  # examples, up to which each new one has its class's rules learned anew
_FURTHER_ORDER_EFFORT = 0.05  # of that of first learning an order


def revise(theory: Theory, examples: Sequence[Example], date_order: DateOrder | None = None) -> list[str]:
    """Afterwards the theory agrees with every example that it has ever had. Returns what changed."""
    random = np.random.default_rng(len(theory.examples))
    is_first_time = theory.learner != "incremental"
    theory.learner = "incremental"
    note_missing_examples(theory)
    examples = [_for_its_style(theory, example) for example in examples]
    _widen_unknown(theory, examples)
    new = remember(theory, examples)

    changes = _revise_classes(theory, new, is_first_time)
    for style in theory.styles:
        added = [example for example in new if example.class_ == style.name]
        if not added and not is_first_time:
            continue
        members = describe_style(theory, style)
        if not members:
            continue
        changes += _revise_values(theory, style, members, added, date_order)
        if style.fields or style.about("label"):
            start = 0 if is_first_time else len(members) - len(added)
            reviser = Reviser(theory, style, Training.of(members, theory.background), start)
            reviser.run()
            changes += reviser.changes
        changes += _revise_order(theory, style, members, added, random)
        changes += _revise_layout(theory, style, members, added, random)
    recount_class_rules(theory)
    theory.number_rules()
    return changes


def _for_its_style(theory: Theory, example: Example) -> Example:
    style = theory.style(example.class_)
    return with_values_for_labels(example, style) if style and example.labelled else example


def _widen_unknown(theory: Theory, examples: Sequence[Example]) -> None:
    """In format 1, a table's row says nothing of a label that it had no column for, so it is no counter-example."""
    for style in theory.styles:
        pages = [page for example in examples if example.class_ == style.name for page in example.pages]
        new_labels = {region.label for page in pages for region in page.regions if region.label} - set(style.fields)
        for index, old in enumerate(theory.examples):
            if new_labels and old.affixes and old.class_ == style.name:
                theory.examples[index] = replace(old, unknown=old.unknown | new_labels)


def _revise_classes(theory: Theory, new: Sequence[Example], is_first_time: bool) -> list[str]:
    confused = set()
    for example, claim in zip(new, classify(theory.styles, [example.cover for example in new])):
        claimed = claim.name if claim else None
        if example.classed and claimed != example.class_:
            confused |= {example.class_, claimed}
    changes = []
    for style in theory.styles:
        has_rules = bool(style.about("class"))
        if style.name is None or (has_rules and style.name in theory.missing_examples):
            continue
        is_young = sum(example.class_ == style.name for example in theory.examples) <= _YOUNG
        has_grown = any(example.class_ == style.name for example in new)
        if style.name in confused or not has_rules or (is_young and has_grown):
            changes.append(f"{'relearned' if has_rules else 'added'} the class {style.name}")
            learn_class(style, theory.examples)
    if changes or confused or is_first_time:
        changes += except_classes(theory)
    return changes


def _revise_values(
    theory: Theory, style: Style, members: Sequence[Example], added: Sequence[Example], date_order: DateOrder | None
) -> list[str]:
    examples = [example for example in members if example.values]
    if not examples or (added and not any(example.values for example in added)):
        return []
    trainer = ValueTrainer(theory, style, examples, date_order)
    trainer.revise(added)
    trainer.warn_of_doubts(added)
    return trainer.changes


def _revise_order(
    theory: Theory, style: Style, members: Sequence[Example], added: Sequence[Example], random: np.random.Generator
) -> list[str]:
    if not any(_is_misordered(theory, style, example) for example in added):
        return []
    recent = Training.of(members[-max(RECENT // 2, len(added)) :], theory.background)
    more = learn_order(recent, True, random, style.rules, _FURTHER_ORDER_EFFORT if style.about("succ") else 1)
    style.rules += more
    return [f"added {len(more)} rules for the reading order"]


def _is_misordered(theory: Theory, style: Style, example: Example) -> bool:
    if not any(example.orders):
        return False
    for page, order in zip(labelled(theory, style, example.pages, "joined", {}), example.orders):
        if [name for name in page.order if name in order] != [name for name in order if name in page.order]:
            return True
    return False


def _revise_layout(
    theory: Theory, style: Style, members: Sequence[Example], added: Sequence[Example], random: np.random.Generator
) -> list[str]:
    has_rules = bool(style.about("split", "merge"))
    if has_rules and style.name in theory.missing_examples:
        return []
    corrections = [correction for example in added for correction in example.corrections.items()]
    has_marks = any(region.label == concept for concept, page in corrections for region in page.regions)
    if not has_marks and not (has_rules and corrections):
        return []
    relearn_layout(style, members, random)
    return [f"relearned what to split and merge, in {len(style.about('split', 'merge'))} rules"]
