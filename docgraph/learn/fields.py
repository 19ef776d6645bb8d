"""A label as a field: the text of the regions that bear it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rapidfuzz import fuzz

from docgraph.core.box import Box
from docgraph.core.document import Page, Value, labelled_text
from docgraph.learn.model.theory import Example, Field


@dataclass(frozen=True)
class LabelSettings:
    required: int = 8  # labelled pages that must all have a label, before each new one is taken to have it
    affix_share: float = 1 / 3  # of the documents, in which a word such as "Total:" stands beside the value
    affix_similarity: float = 75  # of 100, as OCR may misread it


LABELS = LabelSettings()


def field_of(label: str, examples: Sequence[Example]) -> Field:
    known = [example for example in examples if example.labelled and label not in example.unknown]
    is_everywhere = all(any(r.label == label for page in example.pages for r in page.regions) for example in known)
    affixes = [example.affixes[label] for example in examples if label in example.affixes]
    least = max(LABELS.affix_share * len(affixes), min(1, len(affixes) - 1))

    def usual(texts: list[str]) -> list[str]:
        return [text for text, count in Counter(texts).items() if text and count > least]

    is_required = is_everywhere and (bool(affixes) or len(known) >= LABELS.required)
    return Field(is_required, usual([before for before, _ in affixes]), usual([after for _, after in affixes]))


def label_values(pages: Sequence[Page], fields: Mapping[str, Field]) -> dict[str, Value]:
    """Each stands on the page of its first region, and is as sure as the least sure."""
    values = {}
    for label, texts in labelled_text(pages).items():
        text = _without_affixes(" ".join(texts), fields.get(label, Field()))
        found = [(n, r) for n, page in enumerate(pages, 1) for r in page.in_order() if r.label == label and r.text]
        number, first = found[0]
        box = Box.around(region.box for page_number, region in found if page_number == number)
        confidences = [region.confidence for _, region in found if region.confidence is not None]
        values[label] = Value(text, text, "text", number, box, min(confidences, default=None), first.rule)
    return values


def _without_affixes(text: str, field: Field) -> str:
    words = text.split(" ")
    for affix in field.before:
        count = len(affix.split())
        if len(words) > count and _is_affix(words[:count], affix):
            words = words[count:]
    for affix in field.after:
        count = len(affix.split())
        if len(words) > count and _is_affix(words[-count:], affix):
            words = words[:-count]
    return " ".join(words)


def _is_affix(words: Sequence[str], affix: str) -> bool:
    return fuzz.ratio(" ".join(words).casefold(), affix.casefold()) >= LABELS.affix_similarity
