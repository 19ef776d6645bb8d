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
    children: tuple[_Node, ...] = ()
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

    def fit(self, X: ArrayLike, y: ArrayLike) -> IncrementalTree:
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

    def partial_fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> IncrementalTree:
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
            self._values = rows[:0]
            self._labels = labels[:0]
            self.classes_ = labels[:0]
            self._root: _Node | None = None
        known = np.union1d(self.classes_, labels if classes is None else np.union1d(labels, classes))
        if len(known) > len(self.classes_) or self.mode == "batch":
            self.classes_ = known
            self._root = None
        if self.mode == "error-correction":
            self._correct_errors(rows, labels)
        else:
            self._add(rows, labels)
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
        assert self._root
        spelled: dict[str, list[Any]] = {key: [] for key in ("feature", "threshold", "low", "high", "class")}
        nodes = [self._root]
        for node in nodes:
            feature, threshold = (None, None) if node.is_leaf or not node.test else node.test
            spelled["feature"].append(feature)
            spelled["threshold"].append(threshold)
            spelled["low"].append(-1 if node.is_leaf else len(nodes))
            spelled["high"].append(-1 if node.is_leaf else len(nodes) + 1)
            spelled["class"].append(self.classes_.tolist()[node.counts.argmax()])
            if not node.is_leaf:
                nodes += node.children
        return spelled

    def _leaf(self, row: np.ndarray) -> _Node:
        node = self._root
        assert node
        while node.test and not node.is_leaf:
            feature, threshold = node.test
            low, high = node.children
            node = high if row[feature] > threshold else low
        return node

    def _correct_errors(self, rows: np.ndarray, labels: np.ndarray) -> None:
        """Add only the examples that the tree gets wrong, until it gets all the others right."""
        first_count = 0 if len(self._labels) else 1  # an empty tree needs an example to begin with
        self._add(rows[:first_count], labels[:first_count])
        waiting = list(range(len(rows)))
        has_changed = True
        while has_changed:  # a revision can spoil an example that was right before
            has_changed = False
            for example in list(waiting):
                if self.classes_[self._leaf(rows[example]).counts.argmax()] != labels[example]:
                    self._add(rows[[example]], labels[[example]])
                    waiting.remove(example)
                    has_changed = True

    def _add(self, rows: np.ndarray, labels: np.ndarray) -> None:
        """Revise the tree from its root down. A subtree whose examples are unchanged is kept as it is."""
        self._values = np.vstack([self._values, rows])
        self._labels = np.concatenate([self._labels, labels])
        codes = np.searchsorted(self.classes_, self._labels)

        def leaf_of(examples: np.ndarray) -> _Node:
            return _Node(examples, np.bincount(codes[examples], minlength=len(self.classes_)))

        root = leaf_of(np.arange(len(codes)))
        revised = []
        stack = [(root, self._root)]
        while stack:
            node, old = stack.pop()
            if old and np.array_equal(old.rows, node.rows):
                vars(node).update(vars(old))
                continue
            revised.append(node)
            node.test = _best_test(self._values[node.rows], codes[node.rows], node.counts)
            if node.test:
                feature, threshold = node.test
                is_high = self._values[node.rows, feature] > threshold
                node.children = leaf_of(node.rows[~is_high]), leaf_of(node.rows[is_high])
                old_children = old.children if old and old.children else (None, None)
                stack += zip(node.children, old_children)
        for node in reversed(revised):
            _settle(node, may_prune=bool(self.prune) and self.mode != "error-correction")
        self._root = root


def _settle(node: _Node, *, may_prune: bool) -> None:
    """Decide whether a node is a leaf, once its children have been settled."""
    node.cost = int(node.counts.sum() - node.counts.max())
    if not node.children:
        return
    split_cost = 1 + sum(child.cost for child in node.children)
    node.is_leaf = may_prune and node.cost <= split_cost
    if not node.is_leaf:
        node.cost = split_cost


def _best_test(values: np.ndarray, codes: np.ndarray, counts: np.ndarray) -> tuple[int, float] | None:
    """Find the feature and the cut of the most information gain."""
    if counts.max() == len(codes):
        return None
    order = np.argsort(values, 0)
    ranked = np.take_along_axis(values, order, 0)
    present = np.flatnonzero(counts)
    counts_below = np.cumsum(codes[order][..., None] == present, 0)[:-1]
    gains = _information(counts) - _information(counts_below) - _information(counts[present] - counts_below)
    # Rounding makes ties exact, so that the order of the examples cannot break them.
    gains = np.where(ranked[1:] > ranked[:-1], gains, -np.inf).round(9)
    if not np.isfinite(gains).any():
        return None
    feature = int(gains.max(0).argmax())
    cut = gains[:, feature].argmax()
    low, high = ranked[cut : cut + 2, feature].tolist()
    middle = low / 2 + high / 2
    return feature, middle if middle < high else low  # two adjacent floats have none between them


def _information(counts: np.ndarray) -> np.ndarray:
    """Return the entropy of the classes' counts along the last axis, times their sum."""
    total = counts.sum(-1)
    return xlogy(total, total) - xlogy(counts, counts).sum(-1)
