"""What people would otherwise use on texts: tf-idf, LSA and a sentence encoder, with the help that docgraph has."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
import pandas as pd
import snowballstemmer
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS, TfidfVectorizer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer

from docgraph.retrieval.text.encoder import load_encoder

ENCODER = "Xenova/all-MiniLM-L6-v2"

_stem = cache(snowballstemmer.stemmer("porter").stemWord)


def _stems(text: str) -> list[str]:
    return [_stem(word) for word in re.findall(r"\w\w+", text.lower()) if word not in ENGLISH_STOP_WORDS]


def _mean_of_best_three(similarities: pd.DataFrame) -> pd.Series:
    best = np.sort(similarities.to_numpy(), axis=0)[-3:]
    return pd.Series(best.mean(axis=0), similarities.columns)


# The benchmark reports the best of these on the test data itself, which favours the peer.
_LSA_RANKS = (30, 50, 100, 200, 400)
FEEDBACK_DEPTHS = (0, 5, 10, 20)
POOLINGS = (pd.DataFrame.mean, pd.DataFrame.max, _mean_of_best_three)  # of a paper's similarities to a reviewer's texts


class VectorSpace:
    """Texts as the unit vectors that `embed` gives."""

    def __init__(self, texts: Sequence[str], embed: Callable[[Sequence[str]], np.ndarray]) -> None:
        self._embed = embed
        self.vectors = embed(texts)

    def rank(self, query: str, feedback_depth: int) -> np.ndarray:
        """Order the texts by cosine. Rocchio's feedback first adds the mean of the best few to the query."""
        vector = self._embed([query])[0]
        if feedback_depth:
            best = np.argsort(-(self.vectors @ vector))[:feedback_depth]
            vector = vector + self.vectors[best].mean(axis=0)
        return np.argsort(-(self.vectors @ vector))


def vector_spaces(texts: Sequence[str]) -> Iterator[tuple[str, VectorSpace]]:
    """Yield each peer by name. LSA comes once for each rank."""
    tfidf = TfidfVectorizer(analyzer=_stems, sublinear_tf=True).fit(texts)
    yield "tf-idf", VectorSpace(texts, lambda texts: tfidf.transform(texts).toarray())
    for rank in _LSA_RANKS:
        lsa = make_pipeline(tfidf, TruncatedSVD(rank, random_state=0), Normalizer()).fit(texts)
        yield "LSA", VectorSpace(texts, lsa.transform)
    yield "the encoder alone", VectorSpace(texts, load_encoder(ENCODER).encode)
