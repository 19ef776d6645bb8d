"""Giving each item its tag.

A symbol's tags are alike in spelling, size and place. That is first learned from the example's own tag, where the
legend gives one. The words of each page are then shared out among its items, and the next round learns from the
confident choices.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.box import as_rows
from docgraph.core.linework import Label
from docgraph.symbols.tags.anchors import ExampleTag, find_anchors
from docgraph.symbols.tags.assignment import Claim, settle
from docgraph.symbols.tags.candidates import REACH, Candidates, Placed, by_page, measure, near_words
from docgraph.symbols.tags.captions import are_own_tags, find_captions
from docgraph.symbols.tags.forms import KnownForms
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
    most_prefixes: int = 12  # by which a misread text is mended; more cost time
    caption: float = 0.02  # for a text that stands by many copies of the symbol


TAGS = TagSettings()


def read_tags(
    items: Sequence[Placed],
    words: Mapping[int, Sequence[Label]],
    examples: Sequence[ExampleTag] = (),
    ocr_pages: Collection[int] = (),
) -> list[str | None]:
    """Return each item's tag, or None. `words` has those of each page; on `ocr_pages` they may be misread."""
    return _TagReader(items, words, examples, ocr_pages).read()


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

        self._anchors = find_anchors(items, self._phrases, examples, ocr_pages)
        self._candidates = self._find_candidates()
        self._captions = {}
        for symbol, numbers in self._copies.items():
            captions = find_captions(self._candidates[symbol], len(numbers))
            self._captions[symbol] = captions - set(self._anchors.texts[symbol])
        self._fixed_odds = {symbol: self._odds_before_learning(symbol) for symbol in self._candidates}

    def read(self) -> list[str | None]:
        symbols = list(self._candidates)
        chosen: list[Claim] = []
        for _ in range(TAGS.rounds):
            chosen = self._choose(symbols, chosen)
        tagged = [symbol for symbol in symbols if self._has_tags(symbol, chosen)]
        if tagged != symbols:
            chosen = self._choose(tagged, [claim for claim in chosen if self._items[claim.item].symbol in tagged])
        tags = self._anchors.tags | {claim.item: claim.text for claim in chosen}
        return [tags.get(number) for number in range(len(self._items))]

    def _find_candidates(self) -> dict[str, Candidates]:
        candidates = {}
        for symbol, numbers in self._copies.items():
            anchors = [self._anchors.claims[number] for number in numbers if number in self._anchors.claims]
            reach = max(REACH, self._measured(anchors).gap.max(initial=0) + REACH / 2)
            pairs = []
            for page, on_page in by_page(self._items, numbers).items():
                boxes = as_rows(self._items[number].box for number in on_page)
                for number, phrases in zip(on_page, near_words(boxes, self._phrases[page], reach)):
                    pairs += [(number, phrase) for phrase in phrases]
            candidates[symbol] = measure(self._items, pairs)
        return candidates

    def _measured(self, claims: Sequence[Claim]) -> Candidates:
        return measure(self._items, [(claim.item, claim.phrase) for claim in claims])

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
        confident = [claim for claim in earlier or self._anchors.claims.values() if claim.gain >= TAGS.confident]
        confident = [claim for claim in confident if not self._items[claim.item].is_doubtful]
        all_known = self._measured(confident)
        claims_by_page = defaultdict(list)
        for symbol in symbols:
            known = [claim for claim in confident if self._items[claim.item].symbol == symbol]
            for claim in self._claims(symbol, known, all_known):
                item = self._items[claim.item]
                claims_by_page[item.is_doubtful, item.page].append(claim)

        chosen = list(self._anchors.claims.values())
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

        own_texts = {claim.item: claim.text for claim in known if claim.item not in self._anchors.tags}
        forms = KnownForms([*self._anchors.texts[symbol], *own_texts.values()])
        prefixes = [prefix for prefix, _ in forms.prefixes.most_common(TAGS.most_prefixes)]
        for row in np.flatnonzero(odds > TAGS.no_tag):
            number = int(candidates.item[row])
            if number in self._anchors.tags:
                continue
            phrase = candidates.phrases[row]
            readings = {phrase.text: 0}
            if self._items[number].page in self._ocr_pages:
                readings.update([mend(phrase.text, prefixes)])
            for text, changes in readings.items():
                total = odds[row] * forms.odds(text, without=own_texts.get(number)) * TAGS.misread**changes
                if total > TAGS.no_tag:
                    yield Claim(number, phrase, text, float(np.log(total / TAGS.no_tag)))

    def _has_tags(self, symbol: str, chosen: Sequence[Claim]) -> bool:
        if self._anchors.texts[symbol]:
            return True
        counted = {number for number in self._copies[symbol] if not self._items[number].is_doubtful}
        own = [claim for claim in chosen if claim.item in counted]
        others = [claim for claim in chosen if self._anchors.texts[self._items[claim.item].symbol]]
        texts = [claim.text for claim in own]
        return are_own_tags(texts, self._measured(own), len(counted), self._captions[symbol], self._measured(others))
