"""Examples for a model of format 1, whose rules label the whole region that holds a value."""

from collections.abc import Sequence
from dataclasses import replace

from docgraph.core.document import Page
from docgraph.core.errors import warn
from docgraph.learn.legacy import Locator, Place, cut_into_lines, locate, needs_lines, with_labels
from docgraph.learn.model.theory import Example, Style, Theory

type Places = dict[str, list[Place]]  # where each label's value stands in one document

_QUOTED_LENGTH = 60  # characters of a value that go into a message


def as_labelled_regions(examples: Sequence[Example], theory: Theory) -> list[Example]:
    """The examples are of one class, and have all their pages. The theory gains a style if that class is new."""
    pages_by_file = [example.pages for example in examples]
    places_by_file = _locate_values(examples, pages_by_file)
    style = theory.style(examples[0].class_)
    if not style:
        first_page_only = all(map(_is_on_first_page, places_by_file))
        style = Style(examples[0].class_, by_lines=needs_lines(places_by_file), first_page_only=first_page_only)
        theory.styles.append(style)
    if style.by_lines:
        pages_by_file = [[cut_into_lines(page) for page in pages] for pages in pages_by_file]
        places_by_file = _locate_values(examples, pages_by_file)
    return [_labelled(*parts, style) for parts in zip(examples, pages_by_file, places_by_file)]


def _locate_values(examples: Sequence[Example], pages_by_file: list[list[Page]]) -> list[Places]:
    """Each label is looked for in all the files at once, which settles a value that stands in several places."""
    locators = [Locator(pages) for pages in pages_by_file]
    places_by_file: list[Places] = [{} for _ in examples]
    for label in examples[0].values:
        values = [example.values[label] for example in examples]
        for places, label_places in zip(places_by_file, locate(locators, values)):
            if label_places:
                places[label] = label_places
    return places_by_file


def _is_on_first_page(places: Places) -> bool:
    return all(part.page == 0 for label_places in places.values() for place in label_places for part in place.parts)


def _labelled(example: Example, pages: list[Page], places: Places, style: Style) -> Example:
    """`pages` are the example's own, cut into lines where the style asks for that."""
    for label, value in example.values.items():
        if value and label not in places:
            warn(f"{example.row}: the {label} {value[:_QUOTED_LENGTH]!r} was not found on its pages")
    pages = with_labels(pages, places)
    if style.first_page_only:
        pages = pages[:1]
    return replace(
        example,
        pages=pages,
        orders=[[] if style.by_lines else order for order in example.orders[: len(pages)]],
        labelled=bool(places),
        unknown=frozenset([*example.values, *style.fields]) - set(places),
        affixes={label: (spans[0].before, spans[-1].after) for label, spans in places.items()},
        values={},
        transcripts=(),
    )
