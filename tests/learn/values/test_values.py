import json
import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from PIL import Image

import docgraph as dg
from docgraph.analysis.pipeline import apply_model
from docgraph.analysis.reading import read_ordered
from docgraph.build.layout.graph.kinds import key_of
from docgraph.build.layout.pages import ReadOptions
from docgraph.core.document import Box, Page, Region, moved
from docgraph.demo.pdf import PdfPage, write_pdf
from docgraph.io.drawings.raster import as_raster
from docgraph.io.tables.table import write_csv
from tests.learn.values.orders import NAMES, only, order, write_orders
from tests.samples import program, write_pages


def learn(folder, seeds=range(6), edit=lambda seed, row: row, options=None, **style):
    write_orders(folder, seeds, edit, **style)
    return dg.learn(folder, folder / "ledger.csv", jobs=1, **(options or {}))


def as_in_ledger(values):
    spelled = {name: key_of(str(value.value)) for name, value in values.items()}
    return spelled | {name: str(int(value.value)) for name, value in values.items() if value.kind == "amount"}


def assert_reads(model, truth):
    for path, row in truth.items():
        values = dg.analyze(path, model).values
        assert values and as_in_ledger(values) == {name: key_of(row[name]) for name in values}


@pytest.fixture(scope="module")
def ledger_model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("orders")
    learn(folder, range(8)).save(folder / "model.json")
    return folder / "model.json"


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    return write_orders(tmp_path_factory.mktemp("fresh"), range(20, 26))


def test_part_of_a_line_several_lines_and_whichever_page(ledger_model, fresh):
    model = dg.Model.load(ledger_model)
    assert model.labels == {None: ["address", "customer", "date", "number", "reference", "total"]}
    assert_reads(model, fresh)
    assert [dg.analyze(path, model).values["total"].page for path in fresh] == [1, 2, 1, 1, 1, 2]


def test_fields_are_spelled_as_on_the_page_and_values_are_typed(cli, ledger_model, fresh):
    path, row = next(iter(fresh.items()))
    analysis = dg.analyze(path, ledger_model)
    day, total = date.fromisoformat(row["date"]), Decimal(row["total"])
    assert (analysis.fields["date"], analysis.fields["total"]) == (day.strftime("%b %d, %Y"), f"${total:,.2f}")
    assert [analysis.values[name].value for name in ("date", "total", "number")] == [day, total, int(row["number"])]

    (record,) = cli("analyze", path, "--model", ledger_model, "--json").lines
    value = record["values"]["total"]
    assert (record["values"]["date"]["value"], value["value"], value["page"]) == (row["date"], total, 1)
    assert value["box"][0] == pytest.approx(480, abs=2) and 0.9 < value["confidence"] <= 1
    reason = dg.Model.load(ledger_model).explain(value["rule"])
    assert reason == "total: the amount to the right of the words 'Net Total'"


def test_a_field_takes_a_handful_of_rules(ledger_model):
    assert dg.Model.load(ledger_model).rules.to_frame()["label"].value_counts().max() <= 6


def test_a_rule_is_a_pattern_that_matches_the_users_graph(ledger_model, fresh):
    path = next(iter(fresh))
    analysis = dg.analyze(path, model := dg.Model.load(ledger_model))
    (rule,) = [rule for _, rule in model._each() if rule.id == analysis.values["total"].rule]
    graph = dg.layout_graph(analysis.pages[0])
    texts = dict(zip(graph.ids, graph.node_attrs["text"]))
    assert [[texts[node] for node in match] for match in dg.match(rule.body, graph)] == [
        [analysis.fields["total"], "Total", "Net"]
    ]


def test_the_region_of_a_value_bears_its_label_and_a_table_stays_whole(ledger_model, fresh):
    path, row = next(iter(fresh.items()))
    analysis, plain = dg.analyze(path, ledger_model), dg.analyze(path)
    (address,) = [region for region in analysis.pages[0].regions if region.label == "address"]
    assert key_of(address.text) == key_of(row["address"]) and address.rule == analysis.values["address"].rule
    assert [table.text for table in analysis.tables] == [table.text for table in plain.tables] != []


def test_an_absent_field_is_empty(ledger_model, tmp_path):
    """Another code moves up into its place."""
    analysis = dg.analyze(write_pdf(tmp_path / "a.pdf", order(20, has_reference=False)[0]), ledger_model)
    assert (analysis.fields["reference"], analysis.values["reference"].value) == ("", None)
    assert analysis.fields["total"]
    blank = dg.analyze(write_pdf(tmp_path / "blank.pdf", [PdfPage()]), ledger_model)
    assert set(blank.fields.values()) == {""}


def test_wrong_and_missing_entries_are_named_and_do_no_harm(cli, fresh, tmp_path):
    def spoiled(seed, row):
        pages = bytes.fromhex("".join(re.findall("<(.*?)>", "".join(order(seed)[0][-1].commands))))
        freight = re.search(rb"Freight\$(\d+)", pages)[1].decode()
        return {"total": {1: "99999", 2: "", 4: freight}.get(seed, row["total"])}

    write_orders(tmp_path, range(10), spoiled)
    done = cli("learn", tmp_path, "--labels", tmp_path / "ledger.csv", "-o", tmp_path / "m.json", "--jobs", 1)
    remarks = re.findall(
        r"row (\d+) \((.*?)\): the total (?:'.*?' )?(was not found|is empty|does not stand)", " ".join(done.err.split())
    )
    assert remarks == [("3", "1.pdf", "was not found"), ("4", "2.pdf", "is empty"), ("6", "4.pdf", "does not stand")]
    assert_reads(tmp_path / "m.json", fresh)


def test_decimal_commas_and_credits(tmp_path):
    def money(amount):
        return f"{amount * 10:,.2f} €".translate(str.maketrans(".,", ",.")).replace(" €", " CR" if amount % 2 else " €")

    def in_ledger(seed, row):
        return {"total": int(row["total"]) * (-10 if int(row["total"]) % 2 else 10)}

    model = learn(tmp_path / "old", edit=in_ledger, money=money)
    truth = write_orders(tmp_path / "new", range(20, 24), money=money)
    expected = [in_ledger(0, row)["total"] for row in truth.values()]
    assert [dg.analyze(path, model).values["total"].value for path in truth] == expected and min(expected) < 0


@pytest.mark.parametrize("day_format", ["%d/%m/%y", "%m/%d/%y"])
def test_day_and_month_are_told_apart_by_the_table(tmp_path, day_format):
    model = learn(tmp_path / "old", range(3), only("date"), day_format=day_format, day=date(2021, 3, 5))
    assert_reads(model, write_orders(tmp_path / "new", [20], day_format=day_format, day=date(2020, 11, 2)))


def test_it_asks_where_the_examples_do_not_tell_day_from_month(cli, tmp_path):
    write_orders(
        tmp_path, range(3), lambda seed, row: {"date": "05/03/21"}, day_format="%d/%m/%y", day=date(2021, 3, 5)
    )
    for flags, value in (((), None), (("--date-order", "dmy"), date(2021, 3, 5))):
        done = cli(
            "learn", tmp_path, "--labels", tmp_path / "ledger.csv", "-o", tmp_path / "m.json", "--jobs", 1, *flags
        )
        read = dg.analyze(tmp_path / "0.pdf", tmp_path / "m.json").values["date"]
        assert (read.text, read.value, "--date-order" in done.err) == ("05/03/21", value, not flags)


def write_cards(folder, seeds, draw):
    rows = []
    for seed in seeds:
        page = PdfPage()
        entry = draw(page, np.random.default_rng(seed))
        rows.append([write_pdf(folder / f"{seed}.pdf", [page]).name, entry])
    write_csv(folder / "table.csv", ["file", "wanted"], rows)
    return {folder / name: entry for name, entry in rows}


def test_the_second_amount_in_the_row_that_begins_with_total(tmp_path):
    """Rows are shuffled and shifted, so neither a place nor a nearest neighbour tells."""

    def draw(page, random):
        amounts = {}
        for row, caption in enumerate(random.permutation(["Total", "Sub Total", "Tax", "Paid", "Total Weight"])):
            amounts[caption] = [f"{amount:.2f}" for amount in random.uniform(10, 99, 3)]
            for text, x in zip([caption, *amounts[caption]], 60 + np.cumsum(random.uniform(70, 120, 4))):
                page.text(x, 100 + 18 * row, text)
        return amounts["Total"][1]

    write_cards(tmp_path, range(10), draw)
    model = dg.learn(tmp_path, tmp_path / "table.csv", jobs=1)
    truth = write_cards(tmp_path / "new", range(20, 30), draw)
    assert {path: dg.analyze(path, model).fields["wanted"] for path in truth} == truth


def test_a_list_of_lines_longer_than_any_example(tmp_path):
    def draw(page, random, count=2):
        page.text(60, 60, "Minutes of the meeting", 16, "Helvetica-Bold")
        names = [" ".join(random.choice(NAMES, 2)) for _ in range(count + random.integers(0, 2))]
        for row, name in enumerate(names):
            page.text(60, 100 + 30 * row, name, 10, "Helvetica-Bold")
            page.text(60, 112 + 30 * row, "of the department of forestry", 8)
        return "; ".join(names)

    write_cards(tmp_path, range(5), draw)
    model = dg.learn(tmp_path, tmp_path / "table.csv", jobs=1)
    ((path, entry),) = write_cards(tmp_path / "new", [9], lambda page, random: draw(page, random, 7)).items()
    assert dg.analyze(path, model).values["wanted"].value == entry.split("; ")


def test_a_list_of_codes_within_a_sentence(tmp_path):
    def draw(page, random):
        codes = [f"P{number}" for number in random.integers(1000, 9999, random.integers(2, 4))]
        page.text(60, 80, f"Customer C{random.integers(1000, 9999)}")
        page.text(60, 120, f"This settles orders {', '.join(codes)} in full")
        return "; ".join(codes)

    write_cards(tmp_path, range(6), draw)
    model = dg.learn(tmp_path, tmp_path / "table.csv", jobs=1)
    truth = write_cards(tmp_path / "new", range(20, 23), draw)
    assert {path: dg.analyze(path, model).fields["wanted"] for path in truth} == truth


@pytest.mark.parametrize("learner", ["incremental", "patterns"])
def test_the_other_learners(fresh, tmp_path, learner):
    unlabelled = {"unlabelled": list(fresh)[:2]} if learner == "patterns" else {}
    assert_reads(learn(tmp_path, edit=only("date", "total"), options={"learner": learner, **unlabelled}), fresh)


def test_revise_learns_a_new_caption_and_keeps_the_old(fresh, tmp_path):
    def renamed(seed):
        pages, row = order(seed)
        pages[-1].commands = [
            command.replace(b"Net Total".hex(), b"Balance due".hex()) for command in pages[-1].commands
        ]
        return write_pdf(tmp_path / "new" / f"{seed}.pdf", pages), row

    model = learn(tmp_path / "old", range(10), only("total"))
    (taught, row), (other, other_row) = renamed(31), renamed(32)
    assert dg.analyze(other, model).fields["total"] == ""
    write_csv(tmp_path / "new.csv", ["file", "total"], [[taught, row["total"]]])
    changes = dg.revise(model, taught, tmp_path / "new.csv", jobs=1)
    assert any(re.match("added rule .*'Balance due'", change) for change in changes)
    assert_reads(model, fresh | {taught: row, other: other_row})
    assert dg.revise(model, taught, tmp_path / "new.csv", jobs=1) == []


def test_revise_agrees_with_an_entry_that_no_rule_can_give(tmp_path):
    def draw(page, random):
        amounts = [f"{amount:.2f}" for amount in random.uniform(10, 99, 4)]
        for row, amount in enumerate(amounts):
            page.text(60, 100 + 18 * row, f"Item {amount}")
        return random.choice(amounts)

    truth = write_cards(tmp_path, range(8), draw)
    model = dg.Model()
    with pytest.warns(dg.DocgraphWarning, match="does not stand"):
        assert any("exception" in change for change in dg.revise(model, tmp_path, tmp_path / "table.csv", jobs=1))
    model.save(tmp_path / "m.json")
    assert {path: dg.analyze(path, tmp_path / "m.json").fields["wanted"] for path in truth} == truth


def test_a_corrected_page_teaches_a_value(ledger_model, fresh, tmp_path):
    path = next(iter(fresh))
    analysis = dg.analyze(path, model := dg.Model.load(ledger_model))
    analysis.save(tmp_path, "page")
    dg.revise(model, tmp_path, jobs=1)
    assert model._theory.examples[-1].values["total"] == analysis.fields["total"]
    assert not [rule for _, rule in model._each() if rule.concept == "label"]
    assert_reads(model, fresh)


def test_evaluate_gives_each_fields_accuracy_and_the_wrong_values(cli, tmp_path):
    def one_wrong(seed, row):
        return {"date": row["date"], "total": "7" if seed == 2 else row["total"]}

    truth = write_orders(tmp_path, range(8), one_wrong)
    arguments = "evaluate", tmp_path, "--labels", tmp_path / "ledger.csv", "--folds", 2, "--jobs", 1
    (record,) = cli(*arguments, "--json").lines
    assert [(row["field"], row["right"], row["examples"]) for row in record["fields"]] == [
        ("date", 8, 8),
        ("total", 7, 8),
    ]
    found = f"${int(truth[tmp_path / '2.pdf']['total']):,.2f}"
    assert [(row["file"], row["expected"], row["found"]) for row in record["mistakes"]] == [("2.pdf", "7", found)]
    assert f"2.pdf: the total is '7', and the model read '{found}'" in cli(*arguments).out


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"word_to_right"', '"beside"', "'beside' is none of"),
        ('"kind": "amount"', '"kind": "money"', "'money' is none of"),
        ('"label": "total", "weight"', '"label": "sum", "weight"', "'sum' is none of"),
        ('"edges": [[1, 0,', '"edges": [[0, 0,', "each node after the first needs one edge"),
    ],
)
def test_a_mistake_in_an_edited_model_is_named_by_its_line(ledger_model, tmp_path, old, new, cause):
    text = ledger_model.read_text("utf-8")
    (tmp_path / "m.json").write_text(text.replace(old, new, 1), "utf-8")
    with pytest.raises(dg.InputError, match=f"line {text[: text.index(old)].count(chr(10)) + 1}: {cause}"):
        dg.Model.load(tmp_path / "m.json")


def test_a_model_with_sorted_keys_and_no_examples_reads_the_same(ledger_model, fresh, tmp_path):
    stored = json.loads(ledger_model.read_text("utf-8")) | {"examples": []}
    (tmp_path / "m.json").write_text(json.dumps(stored, sort_keys=True))
    assert NAMES[0] + " " not in json.dumps(stored)
    path = next(iter(fresh))
    assert dg.analyze(path, tmp_path / "m.json").values == dg.analyze(path, ledger_model).values


def faint_scan(pdf, degrees):
    grey = as_raster(pdf).grey
    image = Image.fromarray((150 + 0.38 * grey[: len(grey) * 2 // 3]).astype(np.uint8))
    image.rotate(degrees, Image.Resampling.BICUBIC, fillcolor=247).save(pdf.with_suffix(".png"))
    return pdf.with_suffix(".png")


def test_pdfs_teach_scans_and_scans_teach_pdfs(ledger_model, fresh, tmp_path):
    program("tesseract")
    truth = write_orders(tmp_path, [2, 4, 7])
    scans = {faint_scan(path, degrees): row for (path, row), degrees in zip(truth.items(), (2, -1.5, 3))}
    rows = [[path, row["date"], row["total"]] for path, row in scans.items()]
    rows[0][2] = "n/a"
    write_csv(tmp_path / "scans.csv", ["file", "date", "total"], rows)
    with pytest.warns(dg.DocgraphWarning, match="'n/a' was not found"):
        assert_reads(dg.learn(list(scans), tmp_path / "scans.csv", jobs=1), fresh)

    path, row = next(iter(write_orders(tmp_path / "new", [22]).items()))
    typed, scanned = (dg.analyze(file, ledger_model) for file in (path, faint_scan(path, 0)))
    assert as_in_ledger(scanned.values) == {name: key_of(entry) for name, entry in row.items()}
    scale = scanned.pages[0].width / typed.pages[0].width
    assert np.divide(scanned.values["total"].box, scale) == pytest.approx(typed.values["total"].box, abs=4)


def test_a_doubtful_value_is_read_again_close_up(ledger_model, tmp_path):
    program("tesseract")
    ((path, row),) = write_orders(tmp_path, [22]).items()
    (ordered,) = read_ordered(scan := faint_scan(path, 2), ReadOptions())
    total = f"${int(row['total']):,.2f}"
    page = replace(ordered.page, regions=[moved(region, lambda box: box) for region in ordered.page.regions])
    lines = [line for region in page.regions for holder in region.cells or [region] for line in holder.lines]
    for line in lines:
        line.words[:] = [word._replace(text="$8.88") if word.text == total else word for word in line.words]
    doubts = dict.fromkeys(ordered.layout.confidences, 0.3)
    misread = [ordered._replace(layout=replace(ordered.layout, page=page, confidences=doubts))]
    model = dg.Model.load(ledger_model)
    assert [apply_model(scan, misread, model, "joined", language).fields["total"] for language in (None, "eng")] == [
        "$8.88",
        total,
    ]


def test_a_field_that_is_on_no_page_stays_empty(fresh, tmp_path):
    with pytest.warns(dg.DocgraphWarning, match="the colour 'ultramarine' was not found"):
        model = learn(tmp_path, range(2), lambda seed, row: {"colour": "ultramarine", "nothing": ""})
    assert dg.analyze(next(iter(fresh)), model).fields == {"colour": ""}


def test_one_example_is_enough_for_a_value_with_a_caption(fresh, tmp_path):
    assert_reads(learn(tmp_path, [2], only("date", "reference", "total")), fresh)


def test_a_layout_file_without_words_has_values_too(tmp_path):
    def card(number):
        texts = ["Library card", f"Holder: {NAMES[number]} {NAMES[number + 1]}\nShelf: {100 + 7 * number}", ""]
        return Page(600, 800, [Region(f"r{n}", Box(50, 50 * n, 300, 50 * n + 30), text=t) for n, t in enumerate(texts)])

    *taught, other = write_pages(tmp_path, [card(number) for number in range(5)])
    write_csv(tmp_path / "t.csv", ["file", "shelf"], [[path.name, 100 + 7 * n] for n, path in enumerate(taught)])
    assert dg.analyze(other, dg.learn(taught, tmp_path / "t.csv", jobs=1)).values["shelf"].value == 128


def test_a_damaged_example_is_named(ledger_model, tmp_path):
    stored = json.loads(ledger_model.read_text("utf-8"))
    stored["examples"][0]["transcripts"] = ["612 792\ntext\nnonsense"]
    (tmp_path / "m.json").write_text(json.dumps(stored))
    write_orders(tmp_path, [30])
    with pytest.raises(dg.DocgraphError, match=r"example 0\.pdf are damaged"):
        dg.revise(dg.Model.load(tmp_path / "m.json"), tmp_path / "30.pdf", tmp_path / "ledger.csv", jobs=1)


def test_entries_as_a_spreadsheet_spoils_them(fresh, tmp_path):
    def spoiled(seed, row):
        days = (date.fromisoformat(row["date"]) - date(1899, 12, 30)).days
        wide = row["total"].translate({digit: digit + 0xFEE0 for digit in range(48, 58)})
        return {"date": days, "total": wide if seed % 2 else f"{int(row['total']):.5E}"}

    assert_reads(learn(tmp_path, range(4), spoiled), fresh)
