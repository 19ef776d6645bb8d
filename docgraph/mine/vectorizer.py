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
    """Mine patterns in `fit`, and in `transform` count their occurrences without overlap.

    Parameters
    ----------
    min_support : int or float
        The graphs that must hold a pattern: a count, or as a float up to 1.0 a share.
    kind : {"frequent", "closed", "maximal"}
        Which of the frequent patterns are kept, as in `mine`.
    top_k : int, optional
        Keep only the k patterns of highest support.
    max_edges : int or None
        The most edges in a pattern.
    node_label, edge_label : str or None
        The attribute that holds the labels. None ignores labels.
    binary : bool
        Say only whether each pattern occurs, by 1 or 0.
    n_jobs : int, optional
        The number of threads; all cores by default.

    Attributes
    ----------
    patterns_ : list of Pattern
        The pattern of each column.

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
        self.min_support = min_support
        self.kind = kind
        self.top_k = top_k
        self.max_edges = max_edges
        self.node_label = node_label
        self.edge_label = edge_label
        self.binary = binary
        self.n_jobs = n_jobs

    def fit(self, X: Graphs, y: Any = None) -> PatternVectorizer:
        """Mine the patterns.

        Parameters
        ----------
        X : iterable of Graph or networkx.Graph, or GraphSet
            The graphs to mine.
        y : None
            It is ignored.

        Returns
        -------
        PatternVectorizer
            This vectorizer.
        """
        patterns = mine(
            X,
            self.min_support,
            kind=self.kind,
            top_k=self.top_k,
            max_edges=self.max_edges,
            node_label=self.node_label,
            edge_label=self.edge_label,
            jobs=self.n_jobs,
        )
        self.patterns_ = [mined.pattern for mined in patterns]
        return self

    def transform(self, X: Graphs) -> sparse.csr_array:
        """Count each pattern's occurrences that share no node, in each graph.

        Parameters
        ----------
        X : iterable of Graph or networkx.Graph, or GraphSet
            The graphs to describe.

        Returns
        -------
        scipy.sparse.csr_array
            The counts, with a row for each graph and a column for each pattern.
        """
        check_is_fitted(self)
        graphs = as_set(X)
        if self.binary:
            return sparse.csr_array(count_matches(self.patterns_, graphs, limit=1, jobs=self.n_jobs).T)
        counts = np.zeros((len(self.patterns_), len(graphs)), np.int64)
        for number, matches in enumerate(find_matches(self.patterns_, graphs, overlap=False, jobs=self.n_jobs)):
            counts[number] = np.bincount(matches[:, 0], minlength=len(graphs))
        return sparse.csr_array(counts.T)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns.

        Parameters
        ----------
        input_features : None
            It is ignored.

        Returns
        -------
        numpy.ndarray of str
            Each pattern, spelled out.
        """
        check_is_fitted(self)
        return np.array([str(pattern) for pattern in self.patterns_], object)
