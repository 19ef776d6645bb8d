"""Who may not review what, and who has asked for what."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike
from docgraph.io.tables.texts import read_records
from docgraph.reviewing.people import Paper, Reviewer

Pair = tuple[int, int]  # a paper and a reviewer
_BIDS = {"yes": 1.0, "maybe": 0.5, "neutral": 0.0, "": 0.0, "no": -1.0}
_TITLES = frozenset(["dr", "prof", "mr", "ms", "mrs", "jr", "sr", "phd"])


def _folded(text: str) -> str:
    return "".join(sign for sign in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(sign))


def _name_words(text: str) -> list[str]:
    """Footnote marks and titles are dropped."""
    return [word for word in re.findall(r"[^\W\d_]+", text) if word not in _TITLES]


def _names(authors: str) -> Iterator[tuple[str, str]]:
    """Each pair of words that could be a given name and a family name, however the list is written."""
    for group in re.split(r"[;&|\n]|\band\b", _folded(authors)):
        parts = [words for part in group.split(",") if (words := _name_words(part))]
        for number, words in enumerate(parts):
            yield from ((given, family) for at, family in enumerate(words) for given in words[max(at - 3, 0) : at])
            if len(words) == 1:
                yield "", words[0]
            if parts[number + 1 :] and (len(words) == 1 or len(parts) == 2 > len(parts[1])):  # Smith, John
                yield parts[number + 1][0], words[-1]
            if len(words) == 2:  # Smith J, or Wang Wei
                yield words[1], words[0]


def _is_same_given(first: str, second: str) -> bool:
    return first == second or (min(len(first), len(second)) == 1 and first[0] == second[0])


def found_conflicts(papers: Sequence[Paper], reviewers: Sequence[Reviewer]) -> dict[Pair, str]:
    """An initial is taken to be the name that it could stand for: a conflict too many does less harm."""

    def spaced(text: str) -> str:
        return f" {' '.join(word for word in _name_words(_folded(text)) if word != 'the')} "

    by_family, by_place, found = defaultdict(list), defaultdict(list), dict[Pair, str]()
    for number, person in enumerate(reviewers):
        family, _, given = _folded(person.name).partition(",")
        if words := _name_words(given) + _name_words(family):
            by_family[words[-1]].append((words[0] if words[1:] else "", number))
        for place in filter(str.strip, map(spaced, person.affiliations)):
            by_place[place].append(number)
    for at, paper in enumerate(papers):
        places = spaced(paper.affiliations)
        found |= {(at, n): "the same affiliation" for place, own in by_place.items() if place in places for n in own}
        for given, family in _names(paper.authors):
            found |= {(at, n): "the same name" for own, n in by_family.get(family, ()) if _is_same_given(given, own)}
    return found


def read_pairs(
    path: PathLike, papers: Sequence[Paper], reviewers: Sequence[Reviewer], *more: str
) -> Iterator[tuple[Pair, dict[str, str]]]:
    """A table with the columns `reviewer` and `paper`. A file may be named without its folder or its suffix."""
    people = {name.casefold(): n for n, person in enumerate(reviewers) for name in (person.name, person.id)}
    exact, short, strays = {paper.id: n for n, paper in enumerate(papers)}, defaultdict(set), []
    for number, paper in enumerate(papers):
        for name in (paper.id, PurePosixPath(paper.id).name, PurePosixPath(paper.id).stem):
            short[name.casefold()].add(number)
    for row in read_records(path, ["reviewer", "paper", *more], may_be_empty=True):
        named = {exact[row["paper"]]} if row["paper"] in exact else short[row["paper"].casefold()]
        if len(named) > 1:
            raise InputError(path, f"{row['paper']!r} names several submissions")
        if named and row["reviewer"].casefold() in people:
            yield (min(named), people[row["reviewer"].casefold()]), row
        else:
            strays.append(row["reviewer" if named else "paper"])
    if strays:
        warn(f"{path}: {len(strays)} rows name no known reviewer or paper, such as {strays[0]!r}, and have no effect")


def bid_value(text: str, path: PathLike) -> float:
    try:
        value = _BIDS[text.casefold()] if text.casefold() in _BIDS else float(text.replace(",", "."))
    except ValueError:
        value = float("nan")
    if not -1 <= value <= 1:
        raise InputError(path, f"a bid is yes, maybe, no, conflict or a number from -1 to 1, not {text!r}")
    return value
