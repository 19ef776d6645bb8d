"""Values from emerging patterns, with unlabelled documents drawn in as they become sure (Ceci et al.)."""

from collections.abc import Sequence
from dataclasses import replace

from docgraph.learn.model.theory import Example, Style, Theory
from docgraph.learn.model.value_field import DateOrder
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.induction.emerging import Thresholds
from docgraph.learn.values.reading.answers import find_values
from docgraph.learn.values.reading.reader import spelled
from docgraph.learn.values.training import ValueTrainer
from docgraph.learn.values.transcript import page_of

_CONFIDENCES = (0.9, 0.7)  # from which a value is taken for true, in each round
_WORKING = 30  # unlabelled documents of a class; the learner uses few more in all


def draw_in(
    theory: Theory,
    style: Style,
    examples: Sequence[Example],
    working: Sequence[Example],
    thresholds: Thresholds,
    date_order: DateOrder | None,
) -> None:
    """Learn the style's fields again, from its examples and from what it reads off the `working` documents."""
    working = working[:_WORKING]
    facts = WordFacts([[page_of(transcript) for transcript in example.transcripts] for example in working])
    taught = dict(style.values)
    for least in _CONFIDENCES:
        guessed = []
        for example, findings in zip(working, find_values(facts, style)):
            entries = {}
            for name, field in style.values.items():
                if findings[name].candidates and findings[name].confidence >= least:
                    entries[name] = "; ".join(spelled(facts, span, field) for span in findings[name].spans(field))
            guessed.append(replace(example, values=entries))
        ValueTrainer(theory, style, [*guessed, *examples], date_order).learn(thresholds)

    # A guess is spelled as its page is, so only the user's entries can say how to type a value or correct OCR.
    for name, field in style.values.items():
        given = taught[name]
        style.values[name] = replace(
            field,
            date_order=given.date_order or field.date_order,
            known=given.known,
            constant=given.constant,
            known_words=given.known_words,
        )
