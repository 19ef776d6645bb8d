"""The types of a scan's blocks, learned from corrected ones."""

from collections.abc import Sequence

import numpy as np

from docgraph.build.layout.scans.blocks import BlockTyper, leaves_of, shipped_tree, type_blocks


def block_typer(corrections: Sequence[list]) -> BlockTyper:
    """The shipped tree, in which each leaf that a correction reaches grows on from the examples that it kept."""
    from docgraph.learn.tree import IncrementalTree

    rows, types = np.array([own[:-1] for own in corrections], float), np.array([own[-1] for own in corrections])
    reached, shipped, grown = leaves_of(rows), shipped_tree(), {}
    for leaf in set(reached.tolist()):
        kept = shipped["examples"][leaf]
        tree = IncrementalTree(prune=False).fit(kept, [shipped["class"][leaf]] * len(kept))
        grown[leaf] = tree.partial_fit(rows[reached == leaf], types[reached == leaf])

    def typer(features: np.ndarray) -> list[str]:
        said, leaves = np.array(type_blocks(features), object), leaves_of(features)
        for leaf in set(leaves.tolist()) & set(grown):
            said[leaves == leaf] = grown[leaf].predict(features[leaves == leaf])
        return [str(kind) for kind in said]

    return typer
