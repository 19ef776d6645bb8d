from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import docgraph as dg
from docgraph.reviewing.problem import Problem
from docgraph.reviewing.solver import best_total, best_worst


def problem(values, allowed, per_paper, least, most):
    names = ([f"{letter}{n}" for n in range(size)] for letter, size in zip("pr", values.shape))
    return Problem(values, allowed, per_paper, np.array(least), np.array(most), *names)


@given(st.integers(0, 10**6))
def test_against_brute_force(seed):
    random = np.random.default_rng(seed)
    papers, per_paper = random.integers(1, 5), int(random.integers(1, 3))
    values, allowed = random.uniform(-1, 1, (papers, 4)), random.random((papers, 4)) < 0.85
    least = np.minimum(most := random.integers(1, 4, 4), random.random(4) < 0.3)
    totals = [
        [values[paper, list(own)].sum() for paper, own in enumerate(choice)]
        for choice in product(*(combinations(np.flatnonzero(row), per_paper) for row in allowed))
        if ((loads := np.bincount(np.ravel(choice), minlength=4)) <= most).all() and (loads >= least).all()
    ]
    posed = problem(values, allowed, per_paper, least, most)
    if not totals:
        with pytest.raises(dg.DocgraphError, match=r"[pr]\d.*--"):
            best_total(posed)
        return
    best, fair = best_total(posed), best_worst(posed, 60)
    for mask in (best, fair):
        assert (mask.sum(1) == per_paper).all() and (mask <= allowed).all()
        assert (least <= mask.sum(0)).all() and (mask.sum(0) <= most).all()
    assert values[best].sum() == pytest.approx(max(map(sum, totals)))
    served = (values * fair).sum(1)
    assert (served.min(), served.sum()) == pytest.approx(
        max((round(min(own), 9), sum(own)) for own in totals), abs=1e-5
    )


def test_pairs_that_were_not_tried_at_first():
    random = np.random.default_rng(0)
    values = np.outer(random.random(90), random.random(90)) + 0.05 * random.random((90, 90))  # all want the same few
    chosen = best_total(problem(values, values > -1, 1, [0] * 90, [1] * 90))
    assert values[chosen].sum() == pytest.approx(values[linear_sum_assignment(values, maximize=True)].sum())


def test_the_papers_to_blame_are_named():
    allowed = np.array([[1, 0, 0], [1, 1, 1], [1, 0, 0]], bool)
    with pytest.raises(dg.DocgraphError, match=r"^p0, p2 need 2 reviews.*\(r0\) fall 1 short; raise --max-load"):
        best_total(problem(np.ones((3, 3)), allowed, 1, [0] * 3, [1, 5, 5]))
