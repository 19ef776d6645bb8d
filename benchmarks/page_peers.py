"""What people would otherwise use on pages: XY-cut for the order, and a random forest for the labels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from docgraph.analysis.reading import read_ordered
from docgraph.build.layout.pages import ReadOptions
from docgraph.core.document import Page
from docgraph.learn.induction.language import near_language
from docgraph.learn.induction.table import EXISTS
from docgraph.learn.labels import NONE
from docgraph.learn.model.regions.describe import describe
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.relations import UNIQUE, Relation

_TREES = 300
_UNKNOWN = -1000.0  # stands for a missing value; it is below every real one


@dataclass(frozen=True)
class XyCut:
    """Recursive cuts at the widest gap (Nagy and Seth)."""

    shrink: float  # the share of its size that a box loses on each side, so that a slight overlap stops no cut
    column_preference: float  # what a gap between columns is multiplied by, against one between rows

    @classmethod
    def variants(cls) -> list[XyCut]:
        """List the settings among which the benchmark chooses, on each source's training pages."""
        return [cls(*setting) for setting in product((0, 0.02, 0.05, 0.1, 0.2, 0.3), (0.01, 0.3, 1, 3, 100))]

    def __call__(self, boxes: np.ndarray) -> list[int]:
        margins = self.shrink * (boxes[:, 2:] - boxes[:, :2])
        shrunk = boxes + np.hstack([margins, -margins])
        return self._order(shrunk, np.arange(len(boxes)))

    def _order(self, boxes: np.ndarray, members: np.ndarray) -> list[int]:
        if len(members) < 2:
            return members.tolist()
        row_gap, rows = _widest_gap(boxes, members, axis=1)
        column_gap, columns = _widest_gap(boxes, members, axis=0)
        if max(row_gap, column_gap) < 0:
            return members[np.argsort(boxes[members, 1])].tolist()
        first, second = columns if column_gap * self.column_preference > row_gap else rows
        return self._order(boxes, first) + self._order(boxes, second)


def _widest_gap(boxes: np.ndarray, members: np.ndarray, axis: int) -> tuple[float, list[np.ndarray]]:
    """Return the gap's width, which is negative where there is none, and the members on either side."""
    ranked = members[np.argsort(boxes[members, axis], kind="stable")]
    reach = np.maximum.accumulate(boxes[ranked, axis + 2])
    gaps = boxes[ranked[1:], axis] - reach[:-1]
    return gaps.max(), np.split(ranked, [gaps.argmax() + 1])


class Forest:
    """A random forest on every feature that the rules may ask for, of a region and of its neighbours."""

    def __init__(self, files: Sequence[Path]) -> None:
        pages = _read(files)
        facts = _facts(pages)
        labels = np.array([region.label or NONE for page in pages for region in page.regions], object)
        is_labelled = labels != NONE
        self._columns = _columns(facts, labels)
        self._forest = RandomForestClassifier(_TREES, class_weight="balanced", n_jobs=-1, random_state=0)
        self._forest.fit(_features(facts, self._columns)[is_labelled], labels[is_labelled])

    def label(self, files: Sequence[Path]) -> list[Page]:
        pages = _read(files)
        labels = iter(self._forest.predict(_features(_facts(pages), self._columns)))
        labelled_pages = []
        for page in pages:
            regions = [replace(region, label=next(labels)) for region in page.regions]
            labelled_pages.append(replace(page, regions=regions))
        return labelled_pages


def _read(files: Sequence[Path]) -> list[Page]:
    """The pages are put in docgraph's untrained order, so the true order cannot leak into the features."""
    return [read_ordered(path, ReadOptions())[0].page for path in files]


def _facts(pages: Sequence[Page]) -> Facts:
    return Facts([describe(page) for page in pages])


def _columns(facts: Facts, labels: np.ndarray) -> list[tuple[Relation | None, str]]:
    """Each column is an attribute of the region itself, or of its neighbour in one relation."""
    language = near_language(facts, labels)
    asked = {None: language.head_columns} | {relation: language.columns[relation] for relation in UNIQUE}
    columns = [(relation, language.regions.names[number]) for relation, numbers in asked.items() for number in numbers]
    return [(relation, name) for relation, name in columns if name != EXISTS]


def _features(facts: Facts, columns: Sequence[tuple[Relation | None, str]]) -> np.ndarray:
    features = []
    for relation, attribute in columns:
        values = facts.column(attribute)
        if relation:
            values = np.append(values, np.nan)[facts.neighbour(relation)]  # -1, for no neighbour, takes the NaN
        features.append(values)
    return np.nan_to_num(np.column_stack(features), nan=_UNKNOWN)
