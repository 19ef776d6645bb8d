"""A decision tree that takes one example at a time, after Utgoff's ITI."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from docgraph.core.errors import check_choice

Mode = Literal["batch", "normal", "error-correction"]


@dataclass
class _Node:
    rows: np.ndarray
    counts: np.ndarray
    test: tuple[int, float] | None = None
    children: tuple["_Node", ...] = ()
    cost: int = 0  # the subtree's errors and its tests
    is_leaf: bool = True  # a pruned node keeps its children, as later examples may vindicate them


class IncrementalTree(ClassifierMixin, BaseEstimator):
    """A scikit-learn classifier for numeric features, with `partial_fit`.

    Parameters
    ----------
    mode : {"normal", "batch", "error-correction"}
        "batch" builds the tree anew. "normal" revises only the nodes whose best test changes, and gives the same tree
        in any order of the examples. "error-correction" keeps only the examples that the tree gets wrong.
    prune : bool
        A subtree stays where it puts more examples right than it has tests.

    References
    ----------
    .. [1] F. Esposito, D. Malerba and F. A. Lisi, "Machine Learning for Intelligent Processing of Printed Documents",
           which describes the three modes of Utgoff's ITI.

    Examples
    --------
    >>> tree = IncrementalTree(prune=False).partial_fit([[0], [1]], ["a", "b"])
    >>> tree.partial_fit([[2]], ["c"]).predict([[2.2]]).tolist()
    ['c']
    """

    classes_: np.ndarray

    def __init__(self, mode: Mode = "normal", prune: bool = True) -> None:
        self.mode = mode
        self.prune = prune

    def fit(self, X: ArrayLike, y: ArrayLike) -> "IncrementalTree":
        """Forget all earlier examples, and learn these.

        Parameters
        ----------
        X : array-like of shape (n_examples, n_features)
            The examples' features.
        y : array-like of shape (n_examples,)
            Their classes.

        Returns
        -------
        IncrementalTree
            The tree itself.
        """
        self.__dict__.pop("classes_", None)
        return self.partial_fit(X, y)

    def partial_fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> "IncrementalTree":
        """Learn more examples.

        Parameters
        ----------
        X : array-like of shape (n_examples, n_features)
            The examples' features.
        y : array-like of shape (n_examples,)
            Their classes.
        classes : array-like, optional
            Classes that may come later. It is never needed, as a new class may appear at any time.

        Returns
        -------
        IncrementalTree
            The tree itself.
        """
        check_choice("mode", self.mode, Mode)
        is_new = not hasattr(self, "classes_")
        rows, labels = validate_data(self, X, y, reset=is_new, dtype=float)
        check_classification_targets(labels)
        if is_new:
            self._values, self._labels, self.classes_ = rows[:0], labels[:0], labels[:0]
            self._root: _Node | None = None
        known = np.union1d(self.classes_, labels if classes is None else np.union1d(labels, classes))
        if len(known) > len(self.classes_) or self.mode == "batch":
            self.classes_, self._root = known, None
        if self.mode != "error-correction":
            self._add(rows, labels)
            return self
        self._add(rows[:0], labels[:0]) if len(self._labels) else self._add(rows[:1], labels[:1])
        waiting, is_changing = list(range(len(rows))), True
        while is_changing:  # a revision can spoil an example that was right before
            before = len(waiting)
            for i in list(waiting):
                if self.classes_[self._leaf(rows[i]).counts.argmax()] != labels[i]:
                    self._add(rows[i : i + 1], labels[i : i + 1])
                    waiting.remove(i)
            is_changing = len(waiting) < before
        return self

    def predict_proba(self, X: ArrayLike) -> np.ndarray:
        """Estimate how likely each class is.

        Parameters
        ----------
        X : array-like of shape (n_examples, n_features)
            The examples' features.

        Returns
        -------
        numpy.ndarray of shape (n_examples, n_classes)
            The share of each of `classes_` in the leaf that each example reaches.
        """
        check_is_fitted(self)
        counts = np.array([self._leaf(row).counts for row in validate_data(self, X, reset=False, dtype=float)])
        return counts / counts.sum(1, keepdims=True)

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Classify examples.

        Parameters
        ----------
        X : array-like of shape (n_examples, n_features)
            The examples' features.

        Returns
        -------
        numpy.ndarray of shape (n_examples,)
            The likeliest class of each.
        """
        best = self.predict_proba(X).argmax(1)
        return self.classes_[best]

    def to_dict(self) -> dict[str, list[Any]]:
        """Spell out the pruned tree.

        Returns
        -------
        dict of str to list
            "feature", "threshold", "low", "high" and "class", each with an item for each node.
        """
        check_is_fitted(self)
        nodes, rows = [self._root], []
        for node in nodes:
            assert node
            split = (None, None, -1, -1) if node.is_leaf or not node.test else (*node.test, len(nodes), len(nodes) + 1)
            rows.append((*split, self.classes_.tolist()[node.counts.argmax()]))
            nodes += () if node.is_leaf else node.children
        return dict(zip(("feature", "threshold", "low", "high", "class"), map(list, zip(*rows))))

    def _leaf(self, row: np.ndarray) -> _Node:
        node = self._root
        assert node
        while node.test and not node.is_leaf:
            node = node.children[bool(row[node.test[0]] > node.test[1])]
        return node

    def _add(self, rows: np.ndarray, labels: np.ndarray) -> None:
        self._values, self._labels = np.vstack([self._values, rows]), np.concatenate([self._labels, labels])
        codes, made = np.searchsorted(self.classes_, self._labels), list[_Node]()

        def node_for(own: np.ndarray) -> _Node:
            return _Node(own, np.bincount(codes[own], minlength=len(self.classes_)))

        stack = [(root := node_for(np.arange(len(codes))), self._root)]
        while stack:
            node, old = stack.pop()
            if old and np.array_equal(old.rows, node.rows):
                vars(node).update(vars(old))
                continue
            made.append(node)
            if test := _best_test(self._values[node.rows], codes[node.rows], node.counts):
                is_high = self._values[node.rows, test[0]] > test[1]
                node.test, node.children = test, (node_for(node.rows[~is_high]), node_for(node.rows[is_high]))
                stack += zip(node.children, old.children if old and old.children else (None, None))
        for node in reversed(made):
            node.cost = int(node.counts.sum() - node.counts.max())
            if node.children:
                split = 1 + sum(child.cost for child in node.children)
                node.is_leaf = bool(self.prune and self.mode != "error-correction" and node.cost <= split)
                node.cost = node.cost if node.is_leaf else split
        self._root = root


def _best_test(values: np.ndarray, codes: np.ndarray, counts: np.ndarray) -> tuple[int, float] | None:
    """The feature and the cut of the most information gain."""
    if counts.max() == len(codes):
        return None

    def spread(tallies: np.ndarray) -> np.ndarray:
        return xlogy(tallies.sum(-1), tallies.sum(-1)) - xlogy(tallies, tallies).sum(-1)

    order = np.argsort(values, 0)
    ranked, present = np.take_along_axis(values, order, 0), np.flatnonzero(counts)
    below = np.cumsum(codes[order][..., None] == present, 0)[:-1]
    gains = np.where(
        ranked[1:] > ranked[:-1], spread(counts) - spread(below) - spread(counts[present] - below), -np.inf
    ).round(9)
    cuts, best = gains.argmax(0), gains.max(0)
    if not np.isfinite(best).any():
        return None
    feature = int(best.argmax())
    low, high = ranked[cuts[feature] : cuts[feature] + 2, feature].tolist()
    return feature, middle if (middle := low / 2 + high / 2) < high else low
