"""Learning a whole theory from examples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docgraph.core.errors import warn
from docgraph.learn.classes import classify, learn_class
from docgraph.learn.corrections import learn_corrections
from docgraph.learn.fields import field_of
from docgraph.learn.labels import Training, learn_labels
from docgraph.learn.model.theory import Concept, Example, Style, Theory
from docgraph.learn.model.value_field import DateOrder
from docgraph.learn.ordering import learn_order
from docgraph.learn.revision.reviser import Reviser
from docgraph.learn.transduction import learn_patterns
from docgraph.learn.values.induction.emerging import Thresholds
from docgraph.learn.values.training import ValueTrainer
from docgraph.learn.values.transduction import draw_in

RECENT = 20  # documents of a class from which layout and order are learned anew


@dataclass(frozen=True, kw_only=True)
class Settings:
    boost: bool = True
    min_support: float = 0.1
    min_growth: float = 2.0
    random_state: int = 0
    date_order: DateOrder | None = None


def train(theory: Theory, examples: Sequence[Example], unlabelled: Sequence[Example], settings: Settings) -> None:
    """Fill a theory that has its styles, but no rules yet."""
    random = np.random.default_rng(settings.random_state)
    remember(theory, examples)
    for style in theory.styles:
        if style.name is not None:
            learn_class(style, theory.examples)
    claims = classify(theory.styles, [example.cover for example in unlabelled])
    for style in theory.styles:
        members = describe_style(theory, style)
        working = [example for example, claim in zip(unlabelled, claims) if claim is style]
        _learn_values(theory, style, [example for example in members if example.values], working, settings)
        if style.fields:
            _learn_labels(theory, style, members, working, settings, random)
        if any(order for example in members for order in example.orders):
            style.rules += learn_order(Training.of(members, theory.background), settings.boost, random)
        relearn_layout(style, members, random)
    theory.number_rules()
    if theory.learner == "incremental":
        except_classes(theory)


def _learn_values(
    theory: Theory, style: Style, examples: Sequence[Example], working: Sequence[Example], settings: Settings
) -> None:
    if not examples:
        return
    trainer = ValueTrainer(theory, style, examples, settings.date_order)
    if theory.learner == "incremental":
        trainer.revise(examples)
    elif theory.learner == "rules":
        trainer.learn()
    else:
        thresholds = Thresholds(settings.min_support, settings.min_growth)
        trainer.learn(thresholds)
        if working:
            draw_in(theory, style, examples, working, thresholds, settings.date_order)
            trainer.read_examples()
    trainer.warn_of_doubts(examples)


def _learn_labels(
    theory: Theory,
    style: Style,
    examples: Sequence[Example],
    working: Sequence[Example],
    settings: Settings,
    random: np.random.Generator,
) -> None:
    if theory.learner == "incremental":
        Reviser(theory, style, Training.of(examples, theory.background), 0).run()
    elif theory.learner == "rules":
        style.rules += learn_labels(Training.of(examples, theory.background), settings.boost, random)
    else:
        both = Training.of([*examples, *working], theory.background)
        style.rules += learn_patterns(both, theory.background.hierarchy, settings.min_support, settings.min_growth)


def remember(theory: Theory, examples: Sequence[Example]) -> list[Example]:
    """An example of the same document takes the place of the earlier one. Returns them as they are kept."""
    kept = {example.key: example for example in theory.examples}
    for example in examples:
        earlier = kept.pop(example.key, None)
        if earlier and _contradicts(example, earlier):
            warn(f"{example.name} contradicts {earlier.name}, which has the same regions; the later labels stand")
        if earlier and example.values:  # a table of corrections need not repeat what was right
            filled = {name: entry for name, entry in earlier.values.items() if not example.values.get(name)}
            example = replace(example, values=earlier.values | example.values | filled)
        kept[example.key] = example
        theory.exceptions.pop(example.key, None)
    theory.examples = list(kept.values())
    keys = {example.key for example in examples}
    return [example for example in theory.examples if example.key in keys]


def _contradicts(example: Example, earlier: Example) -> bool:
    def labels(of: Example) -> list[dict[str, str | None]]:
        return [{region.id: region.label for region in page.regions} for page in of.pages]

    has_other_entry = any(
        entry and earlier.values.get(name) not in (entry, "", None) for name, entry in example.values.items()
    )
    return example.class_ != earlier.class_ or labels(example) != labels(earlier) or has_other_entry


def describe_style(theory: Theory, style: Style) -> list[Example]:
    """Bring the style's labels and flags up to date with its examples, and return those."""
    members = [e for e in theory.examples if e.class_ == style.name and (style.name is not None or not e.classed)]
    labels = [r.label for e in members if e.labelled for page in e.pages for r in page.regions if r.id in page.order]
    fields = {label: field_of(label, members) for label in sorted(set(filter(None, labels)))}
    is_incomplete = style.name in theory.missing_examples
    style.fields = fields | style.fields if is_incomplete else fields
    if any(region.label for example in members for page in example.pages[1:] for region in page.regions):
        style.first_page_only = False
    if is_incomplete:
        style.all_labelled = style.all_labelled and all(labels)
    elif not any(rule.weight for rule in style.about("label")):
        style.all_labelled = bool(labels) and all(labels)
    return members


def except_classes(theory: Theory) -> list[str]:
    """Keep as an exception the class of each example that the rules get wrong, and say so."""
    classed = [example for example in theory.examples if example.classed]
    changes = []
    for example, claim in zip(classed, classify(theory.styles, [example.cover for example in classed])):
        if (claim and claim.name) != example.class_ and "class" not in theory.exceptions.get(example.key, {}):
            theory.exceptions.setdefault(example.key, {})["class"] = example.class_
            changes.append(f"kept an exception: {example.name} is of class {example.class_}")
    return changes


def relearn_layout(style: Style, examples: Sequence[Example], random: np.random.Generator) -> None:
    concepts: tuple[Concept, ...] = ("split", "merge")
    corrected = [example for example in examples if example.corrections][-RECENT:]
    style.drop(*concepts)
    for concept in concepts:
        style.rules += learn_corrections([example.corrections[concept] for example in corrected], concept, random)
