"""What people would otherwise use on pages, and the measures of labels and order."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import f1_score

import docgraph as dg
from docgraph.core.document import Page, Region
from docgraph.core.limits import LIMITS
from docgraph.io.layouts.formats import read_layout
from docgraph.order.metrics import successors_found

SOURCES = ("books", "newspapers", "reports")


def read_pages(folder: Path) -> list[Page]:
    return [read_layout(path, LIMITS)[0] for path in sorted(folder.glob("*.xml"))]


def successor_share(said: Sequence[Page], true: Sequence[Page]) -> float:
    found = sum(
        successors_found([n for n in own.order if n in page.order], page.order) for own, page in zip(said, true)
    )
    return found / sum(len(page.order) for page in true)


def label_f1(said: Sequence[Page], true: Sequence[Page]) -> float:
    """The mean over the labels with ten regions or more."""
    pairs = [
        (a.label, b.label or "") for page, own in zip(true, said) for a, b in zip(page.regions, own.regions) if a.label
    ]
    names, counts = np.unique([label for label, _ in pairs], return_counts=True)
    return float(f1_score(*zip(*pairs), labels=names[counts >= 10], average="macro"))


def xy_cut(boxes: np.ndarray) -> list[int]:
    def cut(rows: np.ndarray) -> list[int]:
        gaps = []
        for axis in (1, 0) if len(rows) > 1 else ():
            ranked = rows[np.argsort(boxes[rows, axis], kind="stable")]
            own = boxes[ranked[1:], axis] - np.maximum.accumulate(boxes[ranked, axis + 2])[:-1]
            gaps.append((own.max(), ranked, own.argmax() + 1))
        width, ranked, at = max(gaps, key=lambda gap: gap[0], default=(-1, rows, 0))
        return cut(ranked[:at]) + cut(ranked[at:]) if width >= 0 else rows[np.argsort(boxes[rows, 1])].tolist()

    return cut(np.arange(len(boxes)))


class Forest:
    """300 trees on each region's box and text."""

    def __init__(self, files: Sequence[Path]) -> None:
        pages = [dg.analyze(path).pages[0] for path in files]
        rows = [
            (self._features(page, region), region.label) for page in pages for region in page.regions if region.label
        ]
        self._trees = RandomForestClassifier(300, class_weight="balanced", random_state=0).fit(*zip(*rows))

    def label(self, page: Page) -> Page:
        labels = self._trees.predict([self._features(page, region) for region in page.regions])
        return replace(page, regions=[replace(region, label=label) for region, label in zip(page.regions, labels)])

    @staticmethod
    def _features(page: Page, region: Region) -> list[float]:
        (x0, y0, x1, y1), text = np.divide(region.box, [page.width, page.height] * 2), region.text
        shares = [sum(map(test, text)) / (len(text) or 1) for test in (str.isdigit, str.isupper)]
        lines = len(text.splitlines()) or 1
        return [x0, y0, x1, y1, x1 - x0, y1 - y0, (y1 - y0) / lines, lines, len(text), region.type == "text", *shares]
