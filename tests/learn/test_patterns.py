import json
from dataclasses import replace

import numpy as np
import pytest

import docgraph as dg
from docgraph.learn import transduction
from tests.samples import notice, write_pages


def test_each_member_of_a_family_gets_the_same_share_of_its_patterns(tmp_path, monkeypatch):
    """Every label is given one pattern of weight 1 for itself, and one of weight 1 for its family."""

    def one_pattern(table, rows, is_member, *_):
        covered = np.zeros(table.values.shape[1], bool)
        covered[rows[is_member]] = True
        return [([], 1.0, covered)]

    page = notice(0)
    page = replace(page, regions=[replace(r, label="first" if r.id == "body0" else r.label) for r in page.regions])
    family = ["body", "first", "heading"]
    (tmp_path / "known.json").write_text(json.dumps({"hierarchy": {"main": family}}))
    monkeypatch.setattr(transduction, "_mine", one_pattern)
    model = dg.learn(write_pages(tmp_path / "pages", [page]), learner="patterns", background=tmp_path / "known.json")
    rules = model.rules.to_frame()
    for label in family:
        own_weight, family_weight = rules[rules["label"] == label]["weight"]
        assert family_weight / own_weight == pytest.approx(0.3, abs=0.001)
