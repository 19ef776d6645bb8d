"""The types of a scan's blocks, learned from corrected ones."""

from collections.abc import Sequence

import numpy as np

from docgraph.build.layout.scans.blocks import BlockTyper, leaves_of, shipped_tree, type_blocks


def block_typer(corrections: Sequence[list]) -> BlockTyper:
    """Extend the shipped tree: each leaf that a correction reaches grows on from the examples that it kept.

    A correction is a block's features, and then its type.
    """
    from docgraph.learn.tree import IncrementalTree  # scikit-learn is slow to load

    corrected_features = np.array([correction[:-1] for correction in corrections], float)
    corrected_types = np.array([correction[-1] for correction in corrections])
    reached = leaves_of(corrected_features)
    shipped = shipped_tree()
    subtrees = {}
    for leaf in set(reached.tolist()):
        kept = shipped["examples"][leaf]
        subtree = IncrementalTree(prune=False).fit(kept, [shipped["class"][leaf]] * len(kept))
        subtrees[leaf] = subtree.partial_fit(corrected_features[reached == leaf], corrected_types[reached == leaf])

    def typer(features: np.ndarray) -> list[str]:
        types = np.array(type_blocks(features), object)
        leaves = leaves_of(features)
        for leaf in set(leaves.tolist()) & set(subtrees):
            types[leaves == leaf] = subtrees[leaf].predict(features[leaves == leaf])
        return [str(block_type) for block_type in types]

    return typer
