"""Giving each item its tag.

A symbol's tags are alike in spelling, size and place. That is first learned from the example's own tag, where the
legend gives one. The words of each page are then shared out among its items, and the next round learns from the
confident choices.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.core.box import Box, as_rows, overlaps
from docgraph.core.errors import warn
from docgraph.core.linework import Label
from docgraph.symbols.tags.assignment import Claim, settle
from docgraph.symbols.tags.candidates import REACH, Candidates, Placed, gaps, measure, near_words
from docgraph.symbols.tags.forms import KnownForms, bare, is_designator, is_name, prefix_of
from docgraph.symbols.tags.misreadings import mend
from docgraph.symbols.tags.phrases import find_phrases
from docgraph.symbols.tags.style import place_odds, size_odds


@dataclass(frozen=True)
class TagSettings:
    """Odds multiply. They were chosen on two KiCad projects and a QElectroTech one."""

    rounds: int = 4
    no_tag: float = 0.001  # a phrase must have better odds than this
    confident: float = 1.5  # the gain from which a choice is learned from
    cut: float = 0.3  # for each end at which a phrase's line of text goes on
    unlike_bubble: float = 0.05  # for two lines outside the item, and for only one of two lines within it
    misread: float = 0.4  # for each character that OCR must have mistaken
    example_overlap: float = 0.3  # the intersection over union from which an item is the example itself
    example_reach: float = 20  # font sizes within which the example's tag is looked for

    # A text that stands by many copies of a symbol is part of it, such as GND or the name of a pin.
    caption_gap: float = 1.5  # font sizes
    caption_share: float = 0.4  # of the copies
    caption_copies: int = 3
    caption: float = 0.02

    # A symbol whose example has no tag has tags only if its copies show them clearly.
    tagged_share: float = 0.4  # of the copies
    repeated_share: float = 0.3  # of those tags, which one text must not reach
    usual_gap: float = 1.6  # font sizes
    designator_share: float = 0.6  # of those tags
    size_agreement: float = 0.3


TAGS = TagSettings()


class ExampleTag(NamedTuple):
    """The tag that a legend gives for an example. `page` and `box` are None for a crop."""

    symbol: str
    text: str
    page: int | None = None
    box: Box | None = None


def read_tags(
    items: Sequence[Placed],
    words: Mapping[int, Sequence[Label]],
    examples: Sequence[ExampleTag] = (),
    ocr_pages: Collection[int] = (),
) -> list[str | None]:
    """Return each item's tag, or None. `words` has those of each page; on `ocr_pages` they may be misread."""
    reader = _TagReader(items, words, examples, ocr_pages)
    return reader.read()


class _TagReader:
    def __init__(
        self,
        items: Sequence[Placed],
        words: Mapping[int, Sequence[Label]],
        examples: Sequence[ExampleTag],
        ocr_pages: Collection[int],
    ) -> None:
        self._items = items
        self._ocr_pages = ocr_pages
        self._phrases = {page: find_phrases(words.get(page, ())) for page in {item.page for item in items}}
        self._copies: dict[str, list[int]] = defaultdict(list)
        for number, item in enumerate(items):
            self._copies[item.symbol].append(number)

        self._given: dict[int, str] = {}  # the tags of the items that are the examples themselves
        self._anchors: dict[int, Claim] = {}  # those of them that were found among the words
        self._example_texts: dict[str, list[str]] = defaultdict(list)
        for example in examples:
            self._follow(example)
        self._candidates = self._find_candidates()
        self._captions = {symbol: self._find_captions(symbol) for symbol in self._candidates}
        self._fixed_odds = {symbol: self._odds_before_learning(symbol) for symbol in self._candidates}

    def read(self) -> list[str | None]:
        symbols = list(self._candidates)
        chosen: list[Claim] = []
        for _ in range(TAGS.rounds):
            chosen = self._choose(symbols, chosen)
        tagged = [symbol for symbol in symbols if self._has_tags(symbol, chosen)]
        if tagged != symbols:
            chosen = self._choose(tagged, [claim for claim in chosen if self._items[claim.item].symbol in tagged])
        tags = self._given | {claim.item: claim.text for claim in chosen}
        return [tags.get(number) for number in range(len(self._items))]

    def _follow(self, example: ExampleTag) -> None:
        """Find the example among the items, and its tag among the words."""
        numbers = self._copies.get(example.symbol, [])
        if example.box is not None:
            numbers = [number for number in numbers if self._items[number].page == example.page]
            shared = overlaps(as_rows([example.box]), as_rows(self._items[number].box for number in numbers))[0]
            numbers = [numbers[shared.argmax()]] if shared.max(initial=0) >= TAGS.example_overlap else []
            self._given.update(dict.fromkeys(numbers, example.text))
        anchor = self._nearest_spelling(example.text, numbers)
        if anchor:
            self._anchors[anchor.item] = anchor
        elif any(self._has_exact_words(self._items[number].page) for number in numbers):
            warn(f"the legend gives {example.symbol} the tag {example.text!r}, which is not written near its example")
        self._example_texts[example.symbol].append(anchor.text if anchor else example.text)

    def _has_exact_words(self, page: int) -> bool:
        return bool(self._phrases[page]) and page not in self._ocr_pages

    def _nearest_spelling(self, tag: str, numbers: Sequence[int]) -> Claim | None:
        wanted = bare(tag)
        found = []
        for page, on_page in self._by_page(numbers).items():
            boxes = as_rows(self._items[number].box for number in on_page)
            for phrase in self._phrases[page]:
                text = mend(phrase.text, [prefix_of(tag)])[0] if page in self._ocr_pages else phrase.text
                if bare(text) == wanted:
                    distances = gaps(boxes, np.array(phrase.box)) / phrase.size
                    spelling = tag if page in self._ocr_pages else text
                    found.append((distances.min(), Claim(on_page[distances.argmin()], phrase, spelling, np.inf)))
        distance, claim = min(found, default=(np.inf, None))
        return claim if distance <= TAGS.example_reach else None

    def _by_page(self, numbers: Sequence[int]) -> dict[int, list[int]]:
        groups = defaultdict(list)
        for number in numbers:
            groups[self._items[number].page].append(number)
        return groups

    def _find_candidates(self) -> dict[str, Candidates]:
        candidates = {}
        for symbol, numbers in self._copies.items():
            anchors = self._measured([self._anchors[number] for number in numbers if number in self._anchors])
            reach = max(REACH, anchors.gap.max(initial=0) + REACH / 2)
            pairs = []
            for page, on_page in self._by_page(numbers).items():
                boxes = as_rows(self._items[number].box for number in on_page)
                for number, phrases in zip(on_page, near_words(boxes, self._phrases[page], reach)):
                    pairs += [(number, phrase) for phrase in phrases]
            candidates[symbol] = measure(self._items, pairs)
        return candidates

    def _measured(self, claims: Sequence[Claim]) -> Candidates:
        return measure(self._items, [(claim.item, claim.phrase) for claim in claims])

    def _find_captions(self, symbol: str) -> set[str]:
        candidates = self._candidates[symbol]
        close_rows = np.flatnonzero(candidates.gap < TAGS.caption_gap)
        close = {(candidates.item[row], candidates.phrases[row].text) for row in close_rows}
        least = max(TAGS.caption_copies, TAGS.caption_share * len(self._copies[symbol]))
        captions = {text for text, copies in Counter(text for _, text in close).items() if copies >= least}
        return captions - set(self._example_texts[symbol])

    def _odds_before_learning(self, symbol: str) -> np.ndarray:
        candidates = self._candidates[symbol]
        odds = TAGS.cut ** np.array([phrase.cuts for phrase in candidates.phrases])
        odds[np.array([phrase.text in self._captions[symbol] for phrase in candidates.phrases], bool)] *= TAGS.caption
        is_stacked = np.array([phrase.is_stacked for phrase in candidates.phrases], bool)
        bubbles = np.flatnonzero(is_stacked & candidates.is_inside)
        bubble_lines = {(candidates.item[row], (word,)) for row in bubbles for word in candidates.phrases[row].words}
        pairs = zip(candidates.item, candidates.phrases)
        is_half = np.array([(item, phrase.words) in bubble_lines for item, phrase in pairs], bool)
        odds[is_half | (is_stacked & ~candidates.is_inside)] *= TAGS.unlike_bubble
        return odds

    def _choose(self, symbols: Sequence[str], earlier: Sequence[Claim]) -> list[Claim]:
        """Run one round. The examples choose first, and the doubtful items last."""
        confident = [claim for claim in earlier or self._anchors.values() if claim.gain >= TAGS.confident]
        confident = [claim for claim in confident if not self._items[claim.item].is_doubtful]
        all_known = self._measured(confident)
        claims_by_page = defaultdict(list)
        for symbol in symbols:
            known = [claim for claim in confident if self._items[claim.item].symbol == symbol]
            for claim in self._claims(symbol, known, all_known):
                item = self._items[claim.item]
                claims_by_page[item.is_doubtful, item.page].append(claim)

        chosen = list(self._anchors.values())
        taken: dict[int, set[int]] = defaultdict(set)
        for claim in chosen:
            taken[self._items[claim.item].page].update(claim.phrase.words)
        for (_, page), claims in sorted(claims_by_page.items()):
            for claim in settle([claim for claim in claims if taken[page].isdisjoint(claim.phrase.words)]):
                taken[page].update(claim.phrase.words)
                chosen.append(claim)
        return chosen

    def _claims(self, symbol: str, known: Sequence[Claim], all_known: Candidates) -> Iterator[Claim]:
        """List what the copies of a symbol would rather have than no tag, given its `known` tags."""
        candidates = self._candidates[symbol]
        known_places = self._measured(known)
        odds = self._fixed_odds[symbol] * place_odds(candidates, known_places)
        odds *= size_odds(candidates, known_places if known else all_known)

        own_texts = {claim.item: claim.text for claim in known if claim.item not in self._anchors}
        forms = KnownForms([*self._example_texts[symbol], *own_texts.values()])
        for row in np.flatnonzero(odds > TAGS.no_tag):
            number = int(candidates.item[row])
            if number in self._given or number in self._anchors:
                continue
            phrase = candidates.phrases[row]
            readings = {phrase.text: 0}
            if self._items[number].page in self._ocr_pages:
                readings.update([mend(phrase.text, forms.prefixes)])
            for text, changes in readings.items():
                total = odds[row] * forms.odds(text, without=own_texts.get(number)) * TAGS.misread**changes
                if total > TAGS.no_tag:
                    yield Claim(number, phrase, text, float(np.log(total / TAGS.no_tag)))

    def _has_tags(self, symbol: str, chosen: Sequence[Claim]) -> bool:
        """Tell a symbol's own tags from its captions, and from stray words of its neighbours."""
        if self._example_texts[symbol]:
            return True
        counted = {number for number in self._copies[symbol] if not self._items[number].is_doubtful}
        claims = [claim for claim in chosen if claim.item in counted]
        if not claims or len(claims) < TAGS.tagged_share * len(counted):
            return False
        texts = [claim.text for claim in claims]
        repeats = max(Counter(texts).values())
        if repeats >= max(TAGS.caption_copies, TAGS.repeated_share * len(texts)):
            return False
        places = self._measured(claims)
        if np.median(places.gap) > TAGS.usual_gap:
            return False
        if np.mean([is_designator(text) for text in texts]) > TAGS.designator_share:
            return True

        # Names and plain numbers are all over a sheet, so they need more: no caption, and the font of other tags.
        others = [
            claim
            for claim in chosen
            if claim.item not in counted and self._example_texts[self._items[claim.item].symbol]
        ]
        has_tag_size = np.median(size_odds(places, self._measured(others))) >= TAGS.size_agreement
        return bool(has_tag_size) and not any(map(is_name, self._captions[symbol]))
