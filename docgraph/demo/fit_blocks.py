"""Fits the tree that types a scan's blocks, and writes it into the package: `python -m docgraph.demo.fit_blocks`."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from sklearn.tree import DecisionTreeClassifier

from docgraph.build.layout import blocks
from docgraph.build.layout.preprocess import binarise, spread_factor, text_height
from docgraph.core.box import centres
from docgraph.demo.blocks import TYPES, draw_blocks

PAGES = 60


def examples(seeds: Iterable[int]) -> tuple[np.ndarray, np.ndarray]:
    """The features and the true type of each block. Small pieces of figures are left out: they look like letters."""
    rows, types = [], []
    for seed in seeds:
        grey, kinds = draw_blocks(seed)
        ink = binarise(grey)[1]
        found = blocks.find_blocks(ink, text_height(ink), spread_factor(ink))
        x, y = centres(found.boxes).astype(int).T
        own, (height, width) = np.array(TYPES)[kinds[y, x]], found.features[:, :2].T
        kept = (own == "text") | np.where(
            np.isin(own, ("picture", "graphic")), np.minimum(height, width) > 4, np.maximum(height, width) > 3
        )
        rows.append(found.features[kept])
        types.append(own[kept])
    return np.vstack(rows), np.concatenate(types)


def main() -> None:
    fitted = DecisionTreeClassifier(max_leaf_nodes=24, min_samples_leaf=4, random_state=0).fit(*examples(range(PAGES)))
    tree = fitted.tree_
    content = {
        "feature": [blocks.FEATURES[number] if number >= 0 else None for number in tree.feature],
        "threshold": tree.threshold.round(4).tolist(),
        "low": tree.children_left.tolist(),
        "high": tree.children_right.tolist(),
        "type": fitted.classes_[tree.value[:, 0].argmax(1)].tolist(),
    }
    rows = ",\n".join(f" {json.dumps(name)}: {json.dumps(values)}" for name, values in content.items())
    Path(blocks.__file__).with_name("block_tree.json").write_text(f"{{\n{rows}\n}}\n")


if __name__ == "__main__":
    main()
