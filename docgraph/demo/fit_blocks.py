"""Fits the tree that types a scan's blocks, and writes it into the package: `python -m docgraph.demo.fit_blocks`."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from docgraph.build.layout import blocks
from docgraph.build.layout.preprocess import binarise, spread_factor, text_height
from docgraph.core.box import centres
from docgraph.demo.blocks import TYPES, draw_blocks
from docgraph.learn.tree import IncrementalTree

PAGES = 60
_KEPT = 20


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
    features, types = examples(range(PAGES))
    tree, path = (
        IncrementalTree("batch").fit(features, types).to_dict(),
        Path(blocks.__file__).with_name("block_tree.json"),
    )
    tree["feature"] = [None if number is None else blocks.FEATURES[number] for number in tree["feature"]]
    tree["threshold"] = [value and round(value, 4) for value in tree["threshold"]]

    def write() -> None:
        rows = ",\n".join(f" {json.dumps(name)}: {json.dumps(values)}" for name, values in tree.items())
        path.write_text(f"{{\n{rows}\n}}\n")
        blocks.shipped_tree.cache_clear()

    write()
    # Each leaf keeps a few of its examples, from which a user's corrections are told apart.
    leaves = blocks.leaves_of(features)
    kept = [features[(leaves == node) & (types == kind)] for node, kind in enumerate(tree["class"])]
    tree["examples"] = [own[:: len(own) // _KEPT + 1].round(3).tolist() for own in kept]
    write()


if __name__ == "__main__":
    main()
