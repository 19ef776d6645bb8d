"""Learning and revising all the fields of one class, and telling the user which entries are in doubt."""

from collections.abc import Sequence
from dataclasses import replace

from docgraph.build.layout.graph.kinds import key_of
from docgraph.core.document import Page
from docgraph.core.errors import DocgraphError, warn
from docgraph.core.pattern import Pattern
from docgraph.learn.model.theory import VALUE_CONCEPTS, Example, Rule, Style, Theory
from docgraph.learn.model.value_field import DateOrder, ValueField
from docgraph.learn.model.values.wording import value_words
from docgraph.learn.values.captions import learn_captions, with_keywords
from docgraph.learn.values.entries import Column, find_column
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.induction.emerging import Thresholds
from docgraph.learn.values.induction.field_learner import FieldLearner
from docgraph.learn.values.occurrences import Finder
from docgraph.learn.values.parsing import parse_date, possible_dates
from docgraph.learn.values.reading.answers import find_values, keywords_of, prepare
from docgraph.learn.values.reading.reader import Finding, spelled
from docgraph.learn.values.transcript import page_of

_YOUNG = 10  # examples; rules that rest on fewer are partly guesses
_QUOTED_LENGTH = 60  # characters of a value that go into a message


class ValueTrainer:
    """Works on the `examples` of a style that have values. `changes` says what `revise` did."""

    def __init__(self, theory: Theory, style: Style, examples: Sequence[Example], date_order: DateOrder | None) -> None:
        self.changes: list[str] = []
        self._theory = theory
        self._style = style
        self._examples = examples
        self._date_order = date_order
        self._facts = WordFacts([_pages_of(example) for example in examples])
        finders = [Finder(self._facts, document) for document in range(len(examples))]
        names = dict.fromkeys(name for example in examples for name, entry in example.values.items() if entry)
        self._columns = {
            name: find_column(self._facts, finders, [example.values.get(name) for example in examples])
            for name in names
        }
        self._findings: list[dict[str, Finding]] = []

    def learn(self, thresholds: Thresholds | None = None) -> None:
        """Replace the style's captions and fields. With `thresholds`, the rules are emerging patterns."""
        style = self._style
        found = [one for column in self._columns.values() for items in column.found for item in items for one in item]
        style.captions = learn_captions(self._facts, [word for occurrence in found for word in occurrence.words])
        style.drop(*VALUE_CONCEPTS)
        style.values = {
            name: ValueField(date_order=field.date_order)
            for name, field in style.values.items()
            if name in self._columns
        }
        self._fit(dict.fromkeys(self._columns, ()), thresholds)

    def revise(self, new: Sequence[Example]) -> None:
        """Afterwards the model gives every entry that is on its pages: by its rules, or else as an exception.

        Rules change only for the `new` examples, as an old entry that they never fitted is likely to be wrong.
        """
        style = self._style
        before = {name: {rule.body: rule for rule in style.of_value(name)} for name in style.values}
        is_complete = style.name not in self._theory.missing_examples
        if style.values:
            self._fit({name: () for name in self._columns if name not in style.values})
        if not style.values or (is_complete and self._has_outgrown_its_rules(new)):
            self.learn()
        changeable = [name for name in self._columns if is_complete or name not in before]
        misread = {name: [n for n in self._misread(name) if self._examples[n] in new] for name in changeable}
        if any(misread.values()):
            self._fit({name: documents for name, documents in misread.items() if documents})
        for name in self._columns:
            self._report_rules(name, before.get(name, {}))
            self._except(name)

    def _has_outgrown_its_rules(self, new: Sequence[Example]) -> bool:
        """Rules that rest on a few examples are learned anew when they err, or when those have doubled."""
        n_known = max(field.examples for field in self._style.values.values())
        n_found = max((sum(map(any, column.found)) for column in self._columns.values()), default=0)
        errs = any(self._examples[document] in new for name in self._columns for document in self._misread(name))
        return n_known < min(_YOUNG, n_found) and (errs or n_found >= min(2 * n_known, _YOUNG))

    def _fit(self, insisted: dict[str, Sequence[int]], thresholds: Thresholds | None = None) -> None:
        """Learn the fields that are named, each from its known rules on. The others only lend their labels."""
        style, facts = self._style, self._facts
        for name in sorted(insisted, key=lambda name: self._columns[name].is_list):
            style.values.setdefault(name, ValueField())
        found_before = find_values(facts, style) if len(insisted) < len(style.values) else []
        prepare(facts, style)
        for name, field in style.values.items():
            if name not in insisted:
                facts.label(name, [span for found in found_before for span in found[name].spans(field)])
                continue
            known = style.of_value(name)
            learner = FieldLearner(
                facts, name, self._columns[name], field, known, insisted=insisted[name], thresholds=thresholds
            )
            learner.run()
            style.values[name] = learner.field
            style.rules = [rule for rule in style.rules if all(rule is not old for old in known)] + learner.rules
            facts.label(name, [occurrence.words for found in learner.meant.values() for occurrence in found])

        for name, field in style.values.items():
            if field.kind == "date" and self._date_order:
                style.values[name] = replace(field, date_order=self._date_order)
        style.captions = with_keywords(style.captions, facts, keywords_of(style))
        self.read_examples()
        for name in insisted:
            field = style.values[name]
            style.values[name] = replace(field, right=max(field.examples - len(self._misread(name)), 0))

    def read_examples(self) -> None:
        self._findings = find_values(self._facts, self._style)

    def _misread(self, name: str) -> list[int]:
        """List the documents on which the rules give other words than those of an entry that was found."""
        column = self._columns[name]
        return [n for n in range(len(self._examples)) if column.occurrences(n) and not self._agrees(name, column, n)]

    def _agrees(self, name: str, column: Column, document: int) -> bool:
        spans = self._findings[document][name].spans(self._style.values[name])
        read = [key_of(self._facts.text(span)) for span in spans]
        items = [item for item in column.found[document] if item]
        if column.is_list:
            return all(any(key_of(self._facts.text(one.words)) in "".join(read) for one in item) for item in items)
        best = max(occurrence.likelihood for occurrence in items[0])
        has_ocr = self._facts.is_ocr[items[0][0].words[0]]
        return any(
            [key_of(self._facts.text(one.words))] == read for one in items[0] if has_ocr or one.likelihood == best
        )

    def _report_rules(self, name: str, before: dict[Pattern, Rule]) -> None:
        rules = self._style.of_value(name)
        for rule in rules:
            rule.id = before[rule.body].id if rule.body in before else rule.id
        self._theory.number_rules()
        bodies = [rule.body for rule in rules]
        self.changes += [
            f"dropped rule {rule.id}: {value_words(rule, self._style)}"
            for rule in before.values()
            if rule.body not in bodies
        ]
        self.changes += [
            f"added rule {rule.id}: {value_words(rule, self._style)}" for rule in rules if rule.body not in before
        ]
        if any(rule.body in before and rule.weight != before[rule.body].weight for rule in rules):
            self.changes.append(f"weighed the rules for {name} anew")

    def _except(self, name: str) -> None:
        for document in self._misread(name):
            example = self._examples[document]
            exceptions = self._theory.exceptions.setdefault(example.key, {}).setdefault("values", {})
            if exceptions.get(name) != example.values[name]:
                exceptions[name] = example.values[name]
                self.changes.append(
                    f"kept an exception: the {name} of {example.name} is {_quoted(example.values[name])}"
                )

    def warn_of_doubts(self, new: Sequence[Example]) -> None:
        """Name each of these rows whose entry is missing, is not on its pages, or is not where the others are."""
        for name, column in self._columns.items():
            misread = self._misread(name)
            for document, example in enumerate(self._examples):
                if example in new and example.row:
                    self._warn_of_entry(name, column, document, document in misread)
            if any(example.row for example in new):
                self._ask_date_order(name, self._style.values[name])

    def _warn_of_entry(self, name: str, column: Column, document: int, is_misread: bool) -> None:
        example, field = self._examples[document], self._style.values[name]
        entry = column.entries[document]
        read = "; ".join(spelled(self._facts, span, field) for span in self._findings[document][name].spans(field))
        instead = f"; the rules read {_quoted(read)}" if read else ""
        if entry and not column.occurrences(document):
            warn(f"{example.row}: the {name} {_quoted(entry)} was not found on its pages{instead}")
        elif is_misread:
            warn(f"{example.row}: the {name} {_quoted(entry)} does not stand as it does in the other rows{instead}")
        elif read and document in column.empty:
            warn(f"{example.row}: the {name} is empty{instead}")

    def _ask_date_order(self, name: str, field: ValueField) -> None:
        if field.kind != "date" or field.date_order:
            return
        for found in self._findings:
            for span in found[name].spans(field):
                text = self._facts.text(span)
                if possible_dates(text) and not parse_date(text, None):
                    of_class = f" of {self._style.name}" if self._style.name else ""
                    warn(
                        f"is the day or the month first in the {name}{of_class}, as in {text!r}? "
                        "Pass --date-order dmy or mdy, or write the table's dates as 2020-03-25. "
                        "Until then such a date has its text, but no value"
                    )
                    return


def _pages_of(example: Example) -> list[Page]:
    try:
        return [page_of(transcript) for transcript in example.transcripts]
    except ValueError:
        cause = f"the words of the model's example {example.name} are damaged; delete it from the model's `examples`"
        raise DocgraphError(cause) from None


def _quoted(text: str) -> str:
    return repr(text[:_QUOTED_LENGTH])
