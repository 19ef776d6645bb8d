"""Fits the tree that types a scan's blocks, and writes it into the package: `python -m docgraph.demo.fit_blocks`."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from docgraph.build.layout.scans import blocks
from docgraph.build.layout.scans.preprocess import binarise, spread_factor, text_height
from docgraph.core.box import centres
from docgraph.demo.blocks import TYPES, draw_blocks
from docgraph.learn.tree import IncrementalTree

PAGES = 60
_EXAMPLES_IN_A_LEAF = 20
# Smaller pieces of figures and of ruling lines look like letters. Both are in heights of the page's text.
_MIN_FIGURE_SIDE = 4
_MIN_LINE_LENGTH = 3


def examples(seeds: Iterable[int]) -> tuple[np.ndarray, np.ndarray]:
    """Return the features and the true type of the blocks on some drawn pages."""
    features, types = zip(*map(_page_examples, seeds))
    return np.vstack(features), np.concatenate(types)


def _page_examples(seed: int) -> tuple[np.ndarray, np.ndarray]:
    grey, type_numbers = draw_blocks(seed)
    _, ink = binarise(grey)
    page_blocks = blocks.find_blocks(ink, text_height(ink), spread_factor(ink))
    x, y = centres(page_blocks.boxes).astype(int).T
    types = np.array(TYPES)[type_numbers[y, x]]
    height, width = page_blocks.features[:, :2].T
    is_figure = np.isin(types, ("picture", "graphic"))
    is_large_figure = is_figure & (np.minimum(height, width) > _MIN_FIGURE_SIDE)
    is_long = ~is_figure & (np.maximum(height, width) > _MIN_LINE_LENGTH)
    is_kept = (types == "text") | is_large_figure | is_long
    return page_blocks.features[is_kept], types[is_kept]


def _write_tree(tree: dict[str, list[Any]]) -> None:
    rows = ",\n".join(f" {json.dumps(name)}: {json.dumps(values)}" for name, values in tree.items())
    Path(blocks.__file__).with_name("block_tree.json").write_text(f"{{\n{rows}\n}}\n", "utf-8")
    blocks.shipped_tree.cache_clear()


def main() -> None:
    features, types = examples(range(PAGES))
    tree = IncrementalTree("batch").fit(features, types).to_dict()
    tree["feature"] = [None if number is None else blocks.FEATURES[number] for number in tree["feature"]]
    tree["threshold"] = [None if value is None else round(value, 4) for value in tree["threshold"]]
    _write_tree(tree)

    # Each leaf keeps a few of its examples, from which a user's corrections are told apart.
    leaves = blocks.leaves_of(features)
    tree["examples"] = []
    for node, block_type in enumerate(tree["class"]):
        members = features[(leaves == node) & (types == block_type)]
        step = len(members) // _EXAMPLES_IN_A_LEAF + 1
        tree["examples"].append(members[::step].round(3).tolist())
    _write_tree(tree)


if __name__ == "__main__":
    main()
