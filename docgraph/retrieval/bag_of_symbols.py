"""Bags of symbols for any labelled graphs, as a scikit-learn transformer. `visual/paper.py` lists the steps."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from docgraph.core.errors import UsageError, check_choice
from docgraph.core.graph import Graph
from docgraph.core.graphset import Graphs, GraphSet, as_set
from docgraph.core.pattern import Pattern
from docgraph.match.subgraph import find_matches
from docgraph.mine.options import Kind
from docgraph.retrieval.visual.graph_input import central_part, graph_to_mine
from docgraph.retrieval.visual.paper import count_bag, mine_symbols, node_budget, sample_positions
from docgraph.retrieval.weights import entropy_weights, log_weighted

Weighting = Literal["log-entropy", "counts"]

_GRAPHS_PER_BATCH = 256  # that are matched at once, which bounds the memory for their matches


class BagOfSymbols(TransformerMixin, BaseEstimator):
    """Describe each graph by its node labels and by the frequent subgraphs, or symbols, that it contains.

    This is the method of Barbu et al. [1]_, and needs no index file. `fit` takes each connected part of the graphs
    as a transaction, and mines the frequent subgraphs. `transform` counts each graph's nodes by label and each
    symbol's occurrences without overlap, and weights the counts. The cosine distance between two rows is the paper's
    dissimilarity.

    Parameters
    ----------
    min_support : int, optional
        The number of the mined connected parts that a symbol must occur in. By default it is the lowest, from 2 up,
        at which at most 1,000 subgraphs are frequent.
    kind : {"maximal", "closed", "frequent"}, default "maximal"
        The subgraphs to keep as symbols. The paper keeps the maximal ones, so as to leave out the symbols' parts.
    weighting : {"log-entropy", "counts"}, default "log-entropy"
        The paper's weights, or the plain counts.
    node_label : str or None, default "label"
        The attribute that labels the nodes. With None, or where the graphs lack "label", all nodes are alike.
    edge_label : str or None, default "label"
        The attribute that labels the edges, likewise.
    random_state : int, default 0
        The seed that chooses which graphs are mined, where there are more than 300.
    n_jobs : int, optional
        The number of threads. By default it is one for each core. The result does not depend on it.

    Attributes
    ----------
    labels_ : list
        The node labels, which are the first columns of a bag. None stands for a node without one.
    symbols_ : list of Pattern
        The symbols, which are the other columns, with the most significant first.
    weights_ : numpy.ndarray
        Each column's entropy weight, from 1 for a term of one graph down to 0.001 for one that is spread evenly.
    support_ : int
        The minimum support that was used.
    n_transactions_ : int
        The number of connected parts that were mined.

    Notes
    -----
    Mining is bounded as in an index. It reads at most 300 of the graphs, and at most 3,000 nodes of each and 150,000
    of all. A symbol has at most 4 edges, and none at a node that has more than 10. In the default method's graphs of
    drawings, it also has no edge at a part of a letter, or between shapes of very different sizes.

    Labels must mean the same in every graph. `drawing_graphs` learns its labels from the files of one call, so make
    the training and the test graphs in the same call.

    References
    ----------
    .. [1] E. Barbu, P. Héroux, S. Adam and É. Trupin, "Indexation of Document Images Using Frequent Items",
       sections 3 and 4.

    Examples
    --------
    >>> from docgraph import Graph
    >>> water = Graph(3, [(0, 1), (0, 2)], node_attrs={"label": ["O", "H", "H"]})
    >>> peroxide = Graph(4, [(0, 1), (1, 2), (2, 3)], node_attrs={"label": ["H", "O", "O", "H"]})
    >>> vectorizer = BagOfSymbols(weighting="counts")
    >>> vectorizer.fit_transform([water, peroxide]).toarray().tolist()
    [[2.0, 1.0, 1.0], [2.0, 2.0, 2.0]]
    >>> vectorizer.labels_, [len(symbol.edges) for symbol in vectorizer.symbols_]
    (['H', 'O'], [1])
    """

    def __init__(
        self,
        min_support: int | None = None,
        *,
        kind: Kind = "maximal",
        weighting: Weighting = "log-entropy",
        node_label: str | None = "label",
        edge_label: str | None = "label",
        random_state: int = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.min_support = min_support
        self.kind = kind
        self.weighting = weighting
        self.node_label = node_label
        self.edge_label = edge_label
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Graphs, y: Any = None) -> BagOfSymbols:
        """Learn the node labels, the symbols and their weights.

        Parameters
        ----------
        X : iterable of Graph or networkx.Graph, or GraphSet
            A graph for each document. Where nothing is frequent, the bags hold only the node labels.
        y : None
            It is ignored.

        Returns
        -------
        BagOfSymbols
            This transformer.
        """
        self.fit_transform(X)
        return self

    def fit_transform(self, X: Graphs, y: Any = None) -> sparse.csr_array:
        """Learn from the graphs, and return their bags. They are counted only once.

        Parameters
        ----------
        X : iterable of Graph or networkx.Graph, or GraphSet
            A graph for each document.
        y : None
            It is ignored.

        Returns
        -------
        scipy.sparse.csr_array of shape (n_graphs, n_labels + n_symbols)
            As `transform` returns it.
        """
        check_choice("kind", self.kind, Kind)
        check_choice("weighting", self.weighting, Weighting)
        graphs = as_set(X)
        if not len(graphs.nodes):
            raise UsageError("there is nothing to learn from: give at least one graph that has a node")
        self._check_attributes(graphs)
        _, codes_by_label = graphs.nodes.codes(self.node_label)
        self.labels_ = _sorted_labels(codes_by_label)
        self._mine(graphs)
        counts = self._count(graphs)
        self.weights_ = entropy_weights(counts)
        return self._weighted(counts)

    def transform(self, X: Graphs) -> sparse.csr_array:
        """Return the graphs' bags.

        Parameters
        ----------
        X : iterable of Graph or networkx.Graph, or GraphSet
            A graph for each document. A label that `fit` did not see is not counted.

        Returns
        -------
        scipy.sparse.csr_array of shape (n_graphs, n_labels + n_symbols)
            A row for each graph, which is all zeros for an empty one. The rows are not scaled to length 1.
        """
        check_is_fitted(self, "weights_")
        return self._weighted(self._count(as_set(X)))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns of a bag.

        Parameters
        ----------
        input_features : None
            It is ignored.

        Returns
        -------
        numpy.ndarray of str
            A name for each node label, such as "node C", and then each symbol spelled out.
        """
        check_is_fitted(self, "weights_")
        label_names = ["node" if label is None else f"node {label}" for label in self.labels_]
        return np.array([*label_names, *map(str, self.symbols_)], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        return tags

    def _check_attributes(self, graphs: GraphSet) -> None:
        """Graphs need not have the default attribute, but any other that they lack is likely a slip."""
        for noun, name, items in (("node", self.node_label, graphs.nodes), ("edge", self.edge_label, graphs.edges)):
            if len(items) and name not in (None, "label", *items.names):
                known = ", ".join(map(str, items.names)) or "none"
                raise UsageError(f"no {noun} has the attribute {name!r}; the attributes are: {known}")

    def _mine(self, graphs: GraphSet) -> None:
        positions = sample_positions(len(graphs), np.random.default_rng(self.random_state))
        max_nodes = node_budget(len(positions))
        sample = []
        for position in positions:
            graph = graphs.graphs[position]
            sample.append(central_part(self._prepared(graph, graphs.directed), graph, max_nodes))
        motifs = mine_symbols(sample, self.kind, self.min_support, self.n_jobs)
        self._patterns = motifs.patterns  # their conditions are on "label", as the prepared graphs' labels are
        self.symbols_ = [self._with_given_attributes(pattern) for pattern in motifs.patterns]
        self.support_ = motifs.support
        self.n_transactions_ = motifs.transactions

    def _count(self, graphs: GraphSet) -> sparse.csr_array:
        label_columns = np.split(self._label_columns(graphs), graphs.nodes.offsets[1:-1])
        n_terms = len(self.labels_) + len(self.symbols_)
        batches = [sparse.csr_array((0, n_terms), dtype=np.float32)]
        for start in range(0, len(graphs), _GRAPHS_PER_BATCH):
            batch = slice(start, start + _GRAPHS_PER_BATCH)
            prepared = [self._prepared(graph, graphs.directed) for graph in graphs.graphs[batch]]
            pairs = zip(label_columns[batch], self._count_symbols(prepared))
            bags = [count_bag(columns, len(self.labels_), counts) for columns, counts in pairs]
            batches.append(sparse.csr_array(np.array(bags)))
        return sparse.vstack(batches, "csr")

    def _label_columns(self, graphs: GraphSet) -> np.ndarray:
        """Return the column of each node's label, through all the graphs, or -1 for an unknown label."""
        if not len(graphs.nodes):
            return np.zeros(0, int)
        columns = {label: column for column, label in enumerate(self.labels_)}
        codes, codes_by_label = graphs.nodes.codes(self.node_label)
        column_of_code = np.full(len(codes_by_label), -1)
        for label, code in codes_by_label.items():
            column_of_code[code] = columns.get(label, -1)
        return column_of_code[codes]

    def _count_symbols(self, graphs: list[Graph]) -> np.ndarray:
        """Return a row for each graph, with each symbol's number of occurrences that share no node."""
        counts = np.zeros((len(graphs), len(self._patterns)), int)
        for symbol, matches in enumerate(find_matches(self._patterns, graphs, overlap=False, jobs=self.n_jobs)):
            counts[:, symbol] = np.bincount(matches[:, 0], minlength=len(graphs))
        return counts

    def _weighted(self, counts: sparse.csr_array) -> sparse.csr_array:
        return counts if self.weighting == "counts" else log_weighted(counts, self.weights_)

    def _prepared(self, graph: Graph, directed: bool) -> Graph:
        return graph_to_mine(graph, self.node_label, self.edge_label, directed=directed)

    def _with_given_attributes(self, pattern: Pattern) -> Pattern:
        """Put a pattern's conditions on the user's own attributes, so that it matches the user's graphs."""
        nodes = [_renamed(conditions, self.node_label) for conditions in pattern.nodes]
        edges = [(u, v, _renamed(conditions, self.edge_label)) for u, v, conditions in pattern.edges]
        return Pattern(nodes, edges, directed=pattern.directed)


def _renamed(conditions: Mapping[str, Any], attribute: str | None) -> dict[str, Any]:
    if attribute is None or "label" not in conditions:
        return {}
    return {attribute: conditions["label"]}


def _sorted_labels(labels: Iterable[Any]) -> list[Any]:
    """Sort labels, so that the columns do not depend on the order of the graphs."""
    try:
        return sorted(labels)
    except TypeError:  # they are of several types
        return sorted(labels, key=repr)
