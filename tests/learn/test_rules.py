import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import docgraph as dg
from docgraph.core.box import Box
from docgraph.core.document import Page, Region
from docgraph.demo.documents import write_documents
from tests.samples import notice, program, scan, write_pages


def answers(path, model):
    done = dg.analyze(path, model)
    return {"class": done.class_, **done.fields}


def test_invoices_letters_and_articles(model, unseen):
    loaded = dg.Model.load(model)
    assert {path: answers(path, loaded) for path in unseen} == unseen


@pytest.mark.parametrize("options", [{"learner": "incremental"}, {"learner": "patterns"}])
def test_the_other_learners(taught, unseen, options):
    model = dg.learn(taught, taught / "labels.csv", **options)
    said = {path: answers(path, model) for path in unseen}
    assert np.mean([said[path].get(name) == value for path in unseen for name, value in unseen[path].items()]) > 0.9


def test_an_unseen_style_is_rejected(unseen, tmp_path):
    write_documents(tmp_path, ["invoice", "letter"])
    model = dg.learn(tmp_path, tmp_path / "labels.csv")
    assert [dg.analyze(path, model).class_ for path in unseen] == [*["invoice"] * 4, *["letter"] * 4, *[None] * 4]


def test_a_model_of_pdfs_reads_a_scan(model, unseen, tmp_path):
    program("tesseract")
    said = answers(scan(path := list(unseen)[-1], tmp_path / "a.png", 0.8), model)
    assert (said["class"], said["title"]) == ("article", unseen[path]["title"])


@pytest.mark.parametrize("chains", ["joined", "single", "multiple"])
def test_labels_and_order_from_page_files(tmp_path, chains):
    # Some of these have the note level with the first heading. Without one, the CPU's rounding decides that case.
    model = dg.learn(write_pages(tmp_path / "train", [notice(seed) for seed in range(12)]))
    for seed in range(20, 24):
        true = notice(seed)
        (path,) = write_pages(
            tmp_path / "test", [type(true)(600, 800, [type(r)(r.id, r.box, r.type, r.text) for r in true.regions])]
        )
        assert dg.analyze(path).pages[0].order != true.order
        page = dg.analyze(path, model, chains=chains).pages[0]
        assert [(r.id, r.label) for r in page.in_order()] == [(r.id, r.label) for r in true.in_order()]
        assert all(model.explain(r.rule).startswith(r.label) and 0.5 < r.confidence <= 1 for r in page.regions)


def test_a_label_spreads_along_a_row(tmp_path):
    def page(count, top, label):
        names = [
            Region(f"n{n}", Box(20 + 70 * n, top, 80 + 70 * n, top + 12), "text", "A Name", (), label)
            for n in range(count)
        ]
        return Page(600, 800, [*names, Region("rest", Box(20, 400, 580, 700), "text", "some words " * 50)])

    dg.learn(write_pages(tmp_path / "train", [page(3, 60 + n, "name") for n in range(4)])).save(tmp_path / "m.json")
    stored = json.loads((tmp_path / "m.json").read_text("utf-8"))
    leftmost = {"id": 999, "concept": "label", "label": "name", "weight": 1, "if": {"nodes": [{"right": [0, 0.15]}]}}
    (style,) = stored["classes"]
    style["rules"] = [leftmost, *(rule for rule in style["rules"] if rule["layer"] == 3)]
    (tmp_path / "edited.json").write_text(json.dumps(stored))
    (path,) = write_pages(tmp_path / "test", [page(7, 60, None)])
    regions = dg.analyze(path, tmp_path / "edited.json").pages[0].regions
    assert [region.label for region in regions] == ["name"] * 7 + [None]
    assert regions[6].matched == ("n5",)


def test_unlabelled_pages_change_the_patterns(tmp_path):
    given, more = (
        write_pages(tmp_path / "a", [notice(0)]),
        write_pages(tmp_path / "b", [notice(seed) for seed in range(1, 9)]),
    )
    alone, helped = (dg.learn(given, learner="patterns", unlabelled=pages) for pages in (None, more))
    assert alone.rules["note"] != helped.rules["note"] and helped.rules["note"].startswith("note: a region")
    assert all(r.id.startswith(r.label) for r in dg.analyze(more[3], helped).pages[0].regions)


def test_a_value_that_is_not_on_the_page_is_named(cli, tmp_path):
    truth = write_documents(tmp_path, ["letter"], range(3))
    rows = [f"{path.name};{own['date'] if n else 'Never o clock'}" for n, (path, own) in enumerate(truth.items())]
    (tmp_path / "excel.csv").write_text("\r\n".join(["Letters of 2020;", "FILE;Date", *rows]), "utf-16")
    done = cli("learn", tmp_path, "--labels", tmp_path / "excel.csv", "-o", tmp_path / "m.json")
    assert done.status == 0 and re.findall("the date '(.*)' was not found", done.err) == ["Never o clock"]


def test_rules_print_and_fields_export(cli, model, unseen):
    assert re.search(
        r"total: the amount to the right of the words 'Total due' +\[rule \d+, .*\d+ right, \d+ wrong\]",
        cli("rules", model).out,
    )
    assert re.search(r"^label\(A, total\) :- .*\.", cli("rules", model, "--prolog").out, re.M)
    path = next(iter(unseen))
    header, row = cli("analyze", path, "--model", model, "--to", "csv").out.splitlines()
    assert '"total"' in header and unseen[path]["total"] in row


def test_an_edited_model(model, unseen, tmp_path):
    lines, edited = model.read_text("utf-8").split("\n"), tmp_path / "m.json"
    edited.write_text("\r\n".join(lines).replace('"total"', '"sum"'), "utf-16")
    assert dg.analyze(path := next(iter(unseen)), edited).fields["sum"] == unseen[path]["total"]
    number = next(n for n, line in enumerate(lines) if '"concept": "value"' in line)
    lines[number] = lines[number].replace('"nodes": [', '"nodes": [{"sise": [1, 2]}, ')
    edited.write_text("\n".join(lines), "utf-8")
    with pytest.raises(dg.InputError, match=f"line {number + 1}: there is no attribute 'sise'"):
        dg.Model.load(edited)
    edited.write_text(json.dumps(json.loads(model.read_text("utf-8")) | {"format": 99}))
    with pytest.raises(dg.InputError, match="format 99"):
        dg.Model.load(edited)


def test_evaluation(cli, tmp_path):
    write_pages(tmp_path, [notice(seed) for seed in range(6)])
    result = dg.evaluate(tmp_path, folds=2)
    assert result.summary()["label_f1"] > 0.9 and result.confusion().loc["note"].sum() == 6
    assert result.plot(Figure().subplots()).get_ylabel() == "true"
    (inverted,) = cli("evaluate", tmp_path, "--folds", 3, "--inverted", "--learner", "patterns", "--json").lines
    assert sum(inverted["confusion"]["labels"]["note"].values()) == 12
    assert {"omissions", "commissions"} <= set(inverted["errors"][0])
