"""Captions: the words that are printed on most documents of a class, as against those that are filled in."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from rapidfuzz import fuzz, process

from docgraph.build.layout.graph.kinds import word_key
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.occurrences import folded


@dataclass(frozen=True)
class CaptionSettings:
    """Shares are of a class's documents."""

    fewest_documents: int = 3  # with fewer, values recur by chance
    share: float = 0.45  # low enough for a caption that OCR misreads every other time
    misreading: float = 74  # of 100: one wrong letter in four
    word_of_its_own: float = 0.7  # of a like word's count, from which a word is no misreading of that one
    shortest_misread: int = 4  # letters


CAPTIONS = CaptionSettings()


def spellings(captions: Sequence[str]) -> dict[str, str]:
    """Map the key of each word of the captions to the way it is printed."""
    return {word_key(word): word for caption in reversed(captions) for word in caption.split()}


def learn_captions(facts: WordFacts, value_words: Collection[int]) -> list[str]:
    """List the runs of words that recur. `value_words` never count, though one customer may fill most examples."""
    if facts.n_documents < CAPTIONS.fewest_documents:
        return []
    least = max(2, CAPTIONS.share * facts.n_documents)
    is_printed = facts.is_word & (facts.columns["kind"] == "text")
    is_printed[list(value_words)] = False
    keys = _corrected_keys(facts, _steady_keys(facts, is_printed, least))

    documents = defaultdict(set)
    for word in np.flatnonzero(is_printed).tolist():
        for unit in _units(facts, keys, word):
            if len(unit) == 1 or is_printed[word + 1]:
                documents[unit].add(facts.document[word])
    recurrent = {unit for unit, found_in in documents.items() if len(found_in) >= least}

    usual = Counter(zip(keys[is_printed], facts.columns["text"][is_printed]))
    rarest_first = sorted(usual, key=lambda word: usual[word] / (1 + word[1].isupper()))  # a title may shout it too
    spelling = {key: text for key, text in rarest_first if word_key(text) == key}
    return [" ".join(spelling[key].replace(" ", "") for key in run) for run in _runs(recurrent)]


def _steady_keys(facts: WordFacts, is_printed: np.ndarray, least: float) -> list[str]:
    """Find the keys that recur, counting a misreading as the commoner key that it resembles."""
    counts = Counter(key for _, key in set(zip(facts.document[is_printed], facts.columns["key"][is_printed])))
    has_ocr = facts.is_ocr.any()
    steady: list[str] = []
    for key, count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        if count < (max(2, least / 2) if has_ocr else least):
            break
        alike = has_ocr and process.extractOne(key, steady, scorer=fuzz.ratio, score_cutoff=CAPTIONS.misreading)
        if not alike or count >= counts[alike[0]] * CAPTIONS.word_of_its_own or len(key) < CAPTIONS.shortest_misread:
            steady.append(key)
    return steady


def _corrected_keys(facts: WordFacts, vocabulary: Sequence[str]) -> np.ndarray:
    """Give each node's key, with a word that OCR has nearly read as one of the vocabulary spelled like that."""
    keys = np.full(facts.graph.n_nodes, None, object)
    keys[facts.is_word] = [word_key(text) for text in facts.columns["text"][facts.is_word]]
    by_look = {folded(key): key for key in vocabulary if len(key) > 1}
    for word in np.flatnonzero(facts.is_ocr & (facts.columns["kind"] == "code")).tolist():
        keys[word] = by_look.get(folded(keys[word]), keys[word])
    read = sorted({key for key in keys[facts.is_ocr] if len(key) >= CAPTIONS.shortest_misread} - set(vocabulary))
    wanted = [key for key in vocabulary if len(key) >= CAPTIONS.shortest_misread]
    if read and wanted:
        similarities = process.cdist(read, wanted, scorer=fuzz.ratio, score_cutoff=CAPTIONS.misreading)
        meant = {key: wanted[row.argmax()] for key, row in zip(read, similarities) if row.any()}
        keys[facts.is_ocr] = [meant.get(key, key) for key in keys[facts.is_ocr]]
    return keys


def _units(facts: WordFacts, keys: np.ndarray, word: int) -> list[tuple[str, ...]]:
    """A lone word says little, so a caption is known by pairs of words, or by one that stands apart."""
    columns = facts.columns
    units: list[tuple[str, ...]] = [] if columns["ends_line"][word] else [(keys[word], keys[word + 1])]
    ends_text = columns["ends_line"][word] or columns["kind"][word + 1] != "text"
    if columns["ending"][word] == ":" or (columns["starts_line"][word] and ends_text):
        units.append((keys[word],))
    return units


def _runs(units: Collection[tuple[str, ...]]) -> list[list[str]]:
    """Chain the pairs into phrases, which are shorter to store and easier to read."""
    following = defaultdict(list)
    for first, second in sorted(unit for unit in units if len(unit) == 2):
        following[first].append(second)
    seconds = {second for keys in following.values() for second in keys}
    runs = [list(unit) for unit in sorted(units) if len(unit) == 1]
    for first in sorted(following, key=lambda key: key in seconds):
        while following[first]:
            run = [first]
            while following.get(run[-1]):
                run.append(following[run[-1]].pop(0))
            runs.append(run)
    return runs


def with_keywords(captions: Sequence[str], facts: WordFacts, keywords: Collection[str]) -> list[str]:
    """Add the rarer words that rules came to ask for, as they are printed."""
    printed = {word_key(text): text for text in facts.columns["text"][facts.is_word][::-1] if " " not in text}
    return [*captions, *(printed[key] for key in sorted(set(keywords) - set(spellings(captions))) if key in printed)]


def mark_captions(facts: WordFacts, captions: Sequence[str], keywords: Collection[str] = ()) -> None:
    """Deduce `is_caption`, `is_first` and `is_last`, and correct the `key` of a misread caption or keyword."""
    keys = _corrected_keys(facts, sorted({*spellings(captions), *keywords}))
    known: set[tuple[str, ...]] = set()
    for caption in captions:
        run = [word_key(word) for word in caption.split()]
        known.update(zip(run, run[1:]) if len(run) > 1 else [tuple(run)])
    openers = {unit[0] for unit in known}

    is_caption, is_first, is_last = np.zeros((3, len(keys)), bool)
    first_with: dict[tuple[int, str], int] = {}
    last_with = {}
    for word in np.flatnonzero(facts.is_word).tolist():
        for unit in _units(facts, keys, word) if keys[word] in openers else ():
            is_caption[word : word + len(unit)] |= unit in known
    from_top = np.lexsort((facts.boxes[:, 1], facts.columns["page"]))
    for word in from_top[facts.is_word[from_top]].tolist():
        in_document = facts.document[word], keys[word]
        first_with.setdefault(in_document, word)
        last_with[in_document] = word
    is_first[list(first_with.values())] = True
    is_last[list(last_with.values())] = True

    facts.assign("key", keys)
    facts.assign("is_caption", is_caption)
    facts.assign("is_first", is_first)
    facts.assign("is_last", is_last)
