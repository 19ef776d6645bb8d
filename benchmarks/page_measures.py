"""The labelled pages of the benchmarks, and the measures of labels and order."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from sklearn.metrics import f1_score

from docgraph.core.document import Page
from docgraph.core.limits import LIMITS
from docgraph.io.layouts.formats import read_layout
from docgraph.order.metrics import successors_found

SOURCES = ("books", "newspapers", "reports")
_MIN_REGIONS = 10  # a rarer label is not scored


def read_pages(folder: Path) -> list[Page]:
    return [read_layout(path, LIMITS)[0] for path in sorted(folder.glob("*.xml"))]


def successor_share(predicted_pages: Sequence[Page], true_pages: Sequence[Page]) -> float:
    """Measure the share of regions that are followed by the right one."""
    right = 0
    for predicted, true in zip(predicted_pages, true_pages):
        order = [region_id for region_id in predicted.order if region_id in true.order]
        right += successors_found(order, true.order)
    return right / sum(len(page.order) for page in true_pages)


def label_f1(predicted_pages: Sequence[Page], true_pages: Sequence[Page]) -> float:
    """Measure the macro F1 over the regions that have a true label."""
    true_labels = []
    predicted_labels = []
    for predicted_page, true_page in zip(predicted_pages, true_pages):
        for predicted, true in zip(predicted_page.regions, true_page.regions):
            if true.label:
                true_labels.append(true.label)
                predicted_labels.append(predicted.label or "")
    names, counts = np.unique(true_labels, return_counts=True)
    return float(f1_score(true_labels, predicted_labels, labels=names[counts >= _MIN_REGIONS], average="macro"))
