"""What people would otherwise use on texts: tf-idf and LSA from scikit-learn, with the help that docgraph has."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np
import snowballstemmer
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS, TfidfVectorizer
from sklearn.preprocessing import normalize

# The benchmark reports the best of these on the test data itself, which favours the peer.
LSA_RANKS = (30, 50, 100, 200, 400)
FEEDBACK_DEPTHS = (0, 5, 10, 20)

_stem = cache(snowballstemmer.stemmer("porter").stemWord)


def _stems(text: str) -> list[str]:
    return [_stem(word) for word in re.findall(r"\w\w+", text.lower()) if word not in ENGLISH_STOP_WORDS]


class VectorSpace:
    """Texts as unit vectors of tf-idf over their stems; with a `rank`, reduced by LSA."""

    def __init__(self, texts: Sequence[str], rank: int | None) -> None:
        self._tfidf = TfidfVectorizer(analyzer=_stems, sublinear_tf=True).fit(texts)
        self._svd = TruncatedSVD(rank, random_state=0).fit(self._tfidf.transform(texts)) if rank else None
        self.vectors = self.transform(texts)

    def transform(self, texts: Sequence[str]) -> np.ndarray:
        weights = self._tfidf.transform(texts)
        return normalize(self._svd.transform(weights)) if self._svd else weights.toarray()

    def rank(self, query: str, feedback_depth: int) -> np.ndarray:
        """Order the texts by cosine. Rocchio's feedback first adds the mean of the best few to the query."""
        vector = self.transform([query])[0]
        if feedback_depth:
            best = np.argsort(-self.vectors @ vector)[:feedback_depth]
            vector = vector + self.vectors[best].mean(axis=0)
        return np.argsort(-self.vectors @ vector)
