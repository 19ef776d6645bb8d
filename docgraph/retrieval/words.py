"""Text as a bag of stems."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

import numpy as np
import snowballstemmer
from scipy import sparse

from docgraph.core.errors import UsageError
from docgraph.core.runs import offsets_of

_UNSPACED = "\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff"  # scripts without spaces are taken as pairs of signs
_WORD = re.compile(f"(?=([{_UNSPACED}]{{2}}))|((?:[^\\W_{_UNSPACED}]|[\u0300-\u036f\u0900-\u0dff\xad]){{2,}}+)")
_ACCENTS = re.compile("[\u0300-\u036f]")
_LONGEST = 60


class Words:
    """`stemmer` is a Snowball algorithm, or "none". English has stop words; elsewhere the weights do their job."""

    def __init__(self, stemmer: str = "porter", stop_words: Collection[str] | None = None) -> None:
        if stemmer not in (known := ["none", *sorted(snowballstemmer.algorithms())]):
            raise UsageError(f"the stemmer must be one of {', '.join(known)}, not {stemmer!r}")
        if stop_words is None and stemmer in ("porter", "english"):
            from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

            stop_words = ENGLISH_STOP_WORDS
        self.stop_words = frozenset(stop_words or ())
        self._stemmed = str if stemmer == "none" else snowballstemmer.stemmer(stemmer).stemWord
        self.stem = lru_cache(200_000)(self._stem)

    def _stem(self, word: str) -> str:
        word = unicodedata.normalize("NFKC", word.replace("\xad", "")).casefold()
        if word in self.stop_words or len(word) > _LONGEST:
            return ""
        return _ACCENTS.sub("", unicodedata.normalize("NFD", self._stemmed(word)))

    def places(self, text: str) -> Iterator[tuple[int, str]]:
        """Where each word begins, and its stem."""
        return ((found.start(), self.stem(found[1] or found[2])) for found in _WORD.finditer(text))

    def bag(self, text: str, spellings: dict[str, str] | None = None) -> Counter[str]:
        """`spellings` gains the commonest word for each new stem."""
        stems = Counter[str]()
        for (pair, word), count in Counter(_WORD.findall(text)).most_common():
            if stem := self.stem(pair or word):
                stems[stem] += count
                if spellings is not None:
                    spellings.setdefault(stem, (pair or word).lower())
        return stems


def as_matrix(bags: Sequence[Counter[str]], columns: dict[str, int], width: int) -> sparse.csr_array:
    """Stems that have no column are left out."""
    kept = [sorted((columns[stem], count) for stem, count in bag.items() if stem in columns) for bag in bags]
    terms, counts = np.array([pair for row in kept for pair in row], np.int32).reshape(-1, 2).T
    return sparse.csr_array((counts.astype(np.float32), terms, offsets_of([*map(len, kept)])), (len(bags), width))
