"""Graphs as pattern counts, for scikit-learn."""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from docgraph.core.graphset import Graphs, as_set
from docgraph.match.subgraph import count_matches, find_matches
from docgraph.mine.frequent import mine
from docgraph.mine.options import Kind


class PatternVectorizer(TransformerMixin, BaseEstimator):
    """Mines patterns in `fit`, and in `transform` counts their occurrences without overlap.

    With `binary`, a column only says whether its pattern occurs. The other parameters are those of `mine`.

    Examples
    --------
    >>> import networkx as nx
    >>> PatternVectorizer(2, max_edges=1).fit_transform([nx.path_graph(2), nx.path_graph(4)]).toarray().tolist()
    [[1], [2]]
    """

    def __init__(
        self,
        min_support: float = 0.1,
        *,
        kind: Kind = "closed",
        top_k: int | None = None,
        max_edges: int | None = 6,
        node_label: str | None = "label",
        edge_label: str | None = "label",
        binary: bool = False,
        n_jobs: int | None = None,
    ) -> None:
        self.min_support, self.kind, self.top_k, self.max_edges = min_support, kind, top_k, max_edges
        self.node_label, self.edge_label, self.binary, self.n_jobs = node_label, edge_label, binary, n_jobs

    def fit(self, X: Graphs, y: Any = None) -> "PatternVectorizer":
        options = {name: getattr(self, name) for name in ("kind", "top_k", "max_edges", "node_label", "edge_label")}
        self.patterns_ = [found.pattern for found in mine(X, self.min_support, jobs=self.n_jobs, **options)]
        return self

    def transform(self, X: Graphs) -> sparse.csr_array:
        check_is_fitted(self)
        graphs = as_set(X)
        if self.binary:
            return sparse.csr_array(count_matches(self.patterns_, graphs, limit=1, jobs=self.n_jobs).T)
        matches = find_matches(self.patterns_, graphs, overlap=False, jobs=self.n_jobs)
        counts = np.array([np.bincount(rows[:, 0], minlength=len(graphs)) for rows in matches], np.int64)
        return sparse.csr_array(counts.reshape(len(matches), len(graphs)).T)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        check_is_fitted(self)
        return np.array([str(pattern) for pattern in self.patterns_], object)
