import shutil

import numpy as np
import pytest
from scipy import sparse

import docgraph as dg
from docgraph.build.drawing.shapes import DISC, Shapes
from docgraph.retrieval.visual.families import PageShapes, fit_families
from docgraph.symbols.lexicon import Exemplar, Lexicon
from tests.stored.make import RELEASES


def page(places, symbols=()):
    """Each of the `places`, which lie far apart, has a disc for each of its labels. Some are boxed as `symbols`."""
    labels = np.concatenate(places)
    x = np.repeat(200.0 * np.arange(len(places)), [len(place) for place in places])
    zeros = np.zeros(len(labels))
    shapes = Shapes(zeros + DISC, zeros, zeros > 0, np.column_stack([x, zeros]), zeros + 30, zeros, zeros, zeros)
    boxes = [[200 * place - 20, -20, 200 * place + 20, 20] for place in symbols]
    return PageShapes(shapes, labels, np.reshape(boxes, (-1, 4)))


def amount(families, labels):
    bag = np.bincount(labels, minlength=len(families.weights))
    return families.amounts(sparse.csr_array(bag[None]))[0]


def test_shapes_that_lie_together_are_one_family():
    """Sixteen symbols, each in two styles that have one of their three shapes in common."""
    styles = [[5 * symbol + shape for shape in shapes] for symbol in range(16) for shapes in ([0, 1, 2], [2, 3, 4])]
    coarsest = fit_families([page(styles)], 80).family[:, 0].reshape(16, 5)
    assert (coarsest == coarsest[:, :1]).all() and len(set(coarsest[:, 0])) == 16


def test_wiring_counts_for_little_beside_symbols():
    families = fit_families([page([[0, 1], [2, 3]] * 50, symbols=range(0, 100, 2))], 4)
    assert amount(families, [2, 3]).sum() < 0.1 * amount(families, [0, 1]).sum()


def test_a_place_counts_once_however_many_shapes_it_has():
    families = fit_families([page([[0], [1, 2, 3, 4]] * 100)], 5)
    assert amount(families, [1, 2, 3, 4]).sum() == pytest.approx(amount(families, [0]).sum(), rel=0.1)


@pytest.mark.parametrize("pages", [[], [page([[-1]])], [page([[0]])], [page([[0, 0]], symbols=[5])]])
def test_next_to_nothing_can_be_learned_from(pages):
    assert np.isfinite(amount(fit_families(pages, 2), [0, 1])).all()


def test_an_index_has_families_and_counts_no_patterns(index):
    assert index.info()["patterns"] > 0
    assert index.bags().shape[1] == 2 * len(index.shapes) + len(index.symbols)
    assert len(index._page_searcher.space.families) > 16


def test_letters_and_dots_are_no_content():
    distances = np.hypot(*np.mgrid[-12:13, -12:13])
    disc = (distances < 10).astype(np.uint8)
    ring = disc & (distances > 7)
    figures = [(ring, False), (disc, False), (ring, True)]
    exemplars = [Exemplar(ink, np.zeros(3), np.zeros(1), is_letter) for ink, is_letter in figures]
    assert Lexicon(exemplars, np.arange(3)).clutter() == [1, 2]


def test_a_refit_gives_families_to_an_index_of_format_1(tmp_path):
    with dg.Index(shutil.copy(RELEASES[0] / "drawings.docgraph", tmp_path)) as index:
        assert not index._page_searcher.space.families
        index.refit()
        assert index._page_searcher.space.families
        assert index.bags().shape[1] == 2 * len(index.shapes) + len(index.symbols)
