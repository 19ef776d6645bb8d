"""Each step of ranking on an input that is small enough to work out by hand."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import docgraph as dg
from docgraph.retrieval.text.snippets import best_snippet
from docgraph.retrieval.text.stemming import Stemmer
from docgraph.retrieval.visual import similarity
from docgraph.retrieval.visual.families import Families
from docgraph.symbols.ranking import CANDIDATE, Candidates, rank
from tests.samples import write_lines


def manifold_scores(bags, families=None):
    """Compare every bag with every other, as an index of them would. By default each term is its own family."""
    bags = sparse.csr_array(np.array(bags, np.float32))
    n_terms = bags.shape[1]
    families = families or Families(np.arange(n_terms)[:, None], np.ones(n_terms))
    measure = similarity.ManifoldSimilarity(bags, np.array(["symbol"] * n_terms), families, similarity.MANIFOLD)
    by_term = sparse.csr_array(bags.T)
    return measure.compare(bags, lambda terms: by_term[terms], sparse.csr_array(measure.statistics(bags).T))


def test_a_bag_has_a_similarity_of_1_to_itself():
    bags = np.random.default_rng(0).poisson(1, (12, 9))
    scores = manifold_scores(bags)
    assert scores.diagonal() == pytest.approx(1, abs=1e-4)
    assert scores == pytest.approx(scores.T, abs=1e-4)


def test_diffusion_joins_the_ends_of_a_chain():
    """The first bag shares only the last term with the chain's far end, and just as much with an outsider."""
    chain = [np.roll([4, 4, 4] + [0] * 17, step) for step in range(6)]
    other_chain = [np.roll(bag, 10) for bag in chain]
    bags = np.column_stack([chain + other_chain, np.ones(12)])
    scores = manifold_scores(bags)
    assert scores[0, 5] > scores[0, 11] + 0.2


def test_the_same_content_in_another_style_ranks_before_other_content():
    """Terms 0 and 1 are two styles of one symbol, 2 is another symbol, and 3 is wiring."""
    families = Families(np.array([[0], [0], [1], [2]]), np.array([1, 1, 1, 0.01]))
    query, restyled, other_content = [9, 0, 1, 20], [0, 9, 1, 20], [1, 0, 9, 20]
    scores = manifold_scores([query, restyled, other_content], families)
    assert scores[0, 1] > scores[0, 2] + 0.25


def test_feedback_raises_a_hit_that_looks_like_the_best_ones():
    scores = np.r_[np.full(20, 0.9), np.full(20, 0.6)].astype(np.float32)
    patches = np.array([[1, 0]] * 21 + [[0, 1]] * 19, np.float16)
    records = np.zeros(40, CANDIDATE)
    records["score"] = scores
    rescored = rank([Candidates(records, patches)])["score"]
    assert rescored[:21] == pytest.approx(scores[:21], abs=1e-4)  # copies of the best keep their fit
    assert rescored[21:] == pytest.approx(0.01)  # their opposites lose twice the strength, down to the floor


def test_the_map_of_a_tetrahedron_is_a_square():
    """Classical scaling alone does not reach the lowest stress, which a square has."""
    distances = squareform(pdist([[0, 0, 0.7], [1, 0, 0], [1, 1, 0.7], [0, 1, 0]]))
    side = (np.sqrt(1.49) + 1) / 2  # the least-squares fit to four sides of √1.49 and two diagonals of √2
    points = dg.Map.from_distances(distances).points
    assert np.sort(pdist(points)) == pytest.approx([side] * 4 + [side * np.sqrt(2)] * 2, abs=1e-3)


def test_the_largest_cluster_is_number_0(tmp_path):
    texts = ["pump valve"] + ["violin choir"] * 3 + ["comet orbit"] * 2
    records = [{"id": str(number), "text": text} for number, text in enumerate(texts)]
    index = dg.Index.build(write_lines(tmp_path / "a.jsonl", records), tmp_path / "i")
    assert index.cluster(3).cluster.tolist() == [2, 0, 0, 0, 1, 1]


def test_a_snippet_is_the_passage_with_most_of_the_words():
    text = "A pump. " + "Filler words. " * 30 + "\fThe pump feeds two valves. " + "More filler. " * 30
    snippet = best_snippet(text, "valve pumps", Stemmer())
    assert "pump feeds two valves" in snippet.passage and snippet.page_offset == 1
    assert snippet.passage[0] == snippet.passage[-1] == "…"
