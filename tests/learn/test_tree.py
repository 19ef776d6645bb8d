import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.datasets import make_blobs
from sklearn.model_selection import cross_val_score

import docgraph as dg
from docgraph.build.layout.scans.blocks import type_blocks
from docgraph.demo.fit_blocks import PAGES, examples
from docgraph.learn.block_types import block_typer

ROWS = st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.sampled_from("abc")), min_size=1, max_size=25)


@given(ROWS, st.randoms(), st.booleans())
def test_the_order_of_examples_does_not_matter(rows, random, prune):
    whole = dg.IncrementalTree("batch", prune).fit([row[:2] for row in rows], [row[2] for row in rows])
    tree = dg.IncrementalTree("normal", prune)
    for row in random.sample(rows, len(rows)):
        tree.partial_fit([row[:2]], [row[2]])
    assert tree.to_dict() == whole.to_dict()


@pytest.mark.parametrize("mode", ["batch", "normal", "error-correction"])
def test_it_is_a_scikit_learn_classifier(mode):
    assert cross_val_score(dg.IncrementalTree(mode), *make_blobs(150, random_state=1), cv=3).mean() > 0.95


def test_error_correction_keeps_few_examples():
    rows, labels = make_blobs(300, random_state=1)
    tree = dg.IncrementalTree("error-correction").fit(rows, labels)
    assert tree.score(rows, labels) == 1 and len(tree._labels) < 30


def test_blocks_are_typed_and_corrected():
    features, types = examples(range(PAGES, PAGES + 3))
    assert np.mean(type_blocks(features) == types) > 0.97
    tall = int(np.where(types == "text", features[:, 0], 0).argmax())
    said = np.array(block_typer([[*features[tall], "graphic"]])(features))
    assert said[tall] == "graphic" and np.mean(said == types) > 0.9
