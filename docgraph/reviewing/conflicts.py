"""Conflicts of interest that show in names and affiliations."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from docgraph.reviewing.people import Pair, Paper, Reviewer

_TITLES = frozenset(["dr", "prof", "mr", "ms", "mrs", "jr", "sr", "phd"])
_AUTHOR_SEPARATOR = re.compile(r"[;&|\n]|\band\b")  # a comma may also part a family name from a given name
_LETTERS = re.compile(r"[^\W\d_]+")
_MAX_GIVEN_NAMES = 3  # words before a family name, any of which may be the given name
# Letters that Unicode does not take apart into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"})
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


class _Name(NamedTuple):
    given: str
    family: str


def find_conflicts(papers: Sequence[Paper], reviewers: Sequence[Reviewer]) -> dict[Pair, str]:
    """Find the pairs that share a name or an affiliation, each with its reason.

    An initial is taken to be any name that it could stand for, since a conflict too many does less harm.
    Müller is taken to be both Muller and Mueller.
    """
    spelled_papers = [
        replace(paper, authors=_spelled_out(paper.authors), affiliations=_spelled_out(paper.affiliations))
        for paper in papers
    ]
    spelled_reviewers = [
        replace(reviewer, name=_spelled_out(reviewer.name), affiliations=set(map(_spelled_out, reviewer.affiliations)))
        for reviewer in reviewers
    ]
    return _conflicts(spelled_papers, spelled_reviewers) | _conflicts(papers, reviewers)


def _spelled_out(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold().translate(_SPELLED_OUT)


def _conflicts(papers: Sequence[Paper], reviewers: Sequence[Reviewer]) -> dict[Pair, str]:
    namesakes = defaultdict(list)  # for each family name, its reviewers with their given names
    members = defaultdict(list)  # for each affiliation, its reviewers
    for number, reviewer in enumerate(reviewers):
        name = _reviewer_name(reviewer.name)
        if name:
            namesakes[name.family].append((number, name.given))
        for affiliation in map(_searchable, reviewer.affiliations):
            if affiliation.strip():
                members[affiliation].append(number)

    conflicts = {}
    for paper_number, paper in enumerate(papers):
        paper_affiliations = _searchable(paper.affiliations)
        for affiliation, numbers in members.items():
            if affiliation in paper_affiliations:
                for number in numbers:
                    conflicts[Pair(paper_number, number)] = "the same affiliation"
        for author in _possible_names(paper.authors):
            for number, given in namesakes.get(author.family, ()):
                if _is_same_given_name(author.given, given):
                    conflicts[Pair(paper_number, number)] = "the same name"
    return conflicts


def _folded(text: str) -> str:
    """Drop case and accents."""
    decomposed = unicodedata.normalize("NFKD", text.casefold()).translate(_PLAIN_LETTERS)
    return "".join(character for character in decomposed if not unicodedata.combining(character))


def _name_words(text: str) -> list[str]:
    """Split folded text into words, without footnote marks and titles."""
    return [word for word in _LETTERS.findall(text) if word not in _TITLES]


def _searchable(affiliation: str) -> str:
    """Put a space around every word, so that a search for a substring finds only whole words."""
    words = [word for word in _name_words(_folded(affiliation)) if word != "the"]
    return f" {' '.join(words)} "


def _reviewer_name(name: str) -> _Name | None:
    """Read either "John Smith" or "Smith, John"."""
    before_comma, _, after_comma = _folded(name).partition(",")
    words = _name_words(after_comma) + _name_words(before_comma)
    if not words:
        return None
    return _Name(given=words[0] if len(words) > 1 else "", family=words[-1])


def _possible_names(authors: str) -> Iterator[_Name]:
    """Yield each pair of words that could be a given name and a family name, however the list is written."""
    for group in _AUTHOR_SEPARATOR.split(_folded(authors)):
        parts = [words for part in group.split(",") if (words := _name_words(part))]
        for words in parts:
            yield from _names_within(words)
        for words, next_words in zip(parts, parts[1:]):
            is_one_inverted_name = len(parts) == 2 and len(next_words) == 1  # van der Berg, Jan
            if len(words) == 1 or is_one_inverted_name:  # Smith, John
                yield _Name(given=next_words[0], family=words[-1])


def _names_within(words: Sequence[str]) -> Iterator[_Name]:
    for position, family in enumerate(words):
        for given in words[max(position - _MAX_GIVEN_NAMES, 0) : position]:
            yield _Name(given, family)
    if len(words) == 1:
        yield _Name(given="", family=words[0])
    if len(words) == 2:  # Smith J, or Wang Wei
        yield _Name(given=words[1], family=words[0])


def _is_same_given_name(first: str, second: str) -> bool:
    has_initial = min(len(first), len(second)) == 1
    return first == second or (has_initial and first[0] == second[0])
