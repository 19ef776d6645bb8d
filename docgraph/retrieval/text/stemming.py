"""Text as a bag of stems."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
import snowballstemmer
from scipy import sparse

from docgraph.core.errors import UsageError
from docgraph.core.runs import offsets_of

_UNSPACED = "\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff"  # Thai, kana and Han, which are written without spaces
_ACCENTS = "\u0300-\u036f"
_INDIC = "\u0900-\u0dff"  # whose vowel signs are not letters to `re`
_SOFT_HYPHEN = "\xad"
_WORD_CHARACTER = f"[^\\W_{_UNSPACED}]|[{_ACCENTS}{_INDIC}{_SOFT_HYPHEN}]"
# A token is either each overlapping pair of unspaced characters (group 1), or a word of two or more (group 2).
_TOKEN = re.compile(f"(?=([{_UNSPACED}]{{2}}))|((?:{_WORD_CHARACTER}){{2,}}+)")
_ACCENT = re.compile(f"[{_ACCENTS}]")
_MAX_WORD_LENGTH = 60  # characters
_CACHED_STEMS = 200_000


class Stemmer:
    """Splits text into stems, by a Snowball `algorithm` or by "none".

    By default only English has stop words; in other languages the weights do their job.
    """

    def __init__(self, algorithm: str = "porter", stop_words: Collection[str] | None = None) -> None:
        algorithms = ["none", *sorted(snowballstemmer.algorithms())]
        if algorithm not in algorithms:
            raise UsageError(f"the stemmer must be one of {', '.join(algorithms)}, not {algorithm!r}")
        if stop_words is None and algorithm in ("porter", "english"):
            from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

            stop_words = ENGLISH_STOP_WORDS
        self.stop_words = frozenset(stop_words or ())
        self._strip_suffix = str if algorithm == "none" else snowballstemmer.stemmer(algorithm).stemWord
        self.stem = lru_cache(_CACHED_STEMS)(self._stem)

    def _stem(self, word: str) -> str:
        """Return the stem, without case or accents, or "" for a word that is not indexed."""
        word = unicodedata.normalize("NFKC", word.replace(_SOFT_HYPHEN, "")).casefold()
        if word in self.stop_words or len(word) > _MAX_WORD_LENGTH:
            return ""
        return _ACCENT.sub("", unicodedata.normalize("NFD", self._strip_suffix(word)))

    def positions(self, text: str) -> Iterator[tuple[int, str]]:
        """Yield where each word begins, and its stem."""
        for token in _TOKEN.finditer(text):
            yield token.start(), self.stem(token[1] or token[2])

    def bag(self, text: str, spellings: dict[str, str] | None = None) -> Counter[str]:
        """Count the stems. `spellings`, if given, gains the commonest word for each stem that it lacks."""
        stems: Counter[str] = Counter()
        for (pair, word), count in Counter(_TOKEN.findall(text)).most_common():
            token = pair or word
            stem = self.stem(token)
            if not stem:
                continue
            stems[stem] += count
            if spellings is not None:
                spellings.setdefault(stem, token.lower())
        return stems


def count_matrix(bags: Sequence[Counter[str]], term_ids: Mapping[str, int], n_terms: int) -> sparse.csr_array:
    """Turn bags of stems into rows of counts. A stem that has no id is left out."""
    cells = []
    row_sizes = []
    for bag in bags:
        row = sorted((term_ids[stem], count) for stem, count in bag.items() if stem in term_ids)
        cells += row
        row_sizes.append(len(row))
    terms, counts = np.array(cells, np.int32).reshape(-1, 2).T
    return sparse.csr_array((counts.astype(np.float32), terms, offsets_of(row_sizes)), shape=(len(bags), n_terms))
