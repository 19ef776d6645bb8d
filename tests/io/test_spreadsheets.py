"""Workbooks as they are shown, and lists as people type them."""

import json
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import docgraph as dg
from docgraph.io.tables.table import read_table, write_csv
from docgraph.io.tables.texts import read_texts
from docgraph.reviewing.bids import read_preferences
from docgraph.reviewing.conflicts import find_conflicts
from docgraph.reviewing.people import Paper, Reviewer

CASES = Path(__file__).parents[1] / "cases" / "files"
SHOWN = [
    (0.1 + 0.2, "General", "0.3"),
    (123456789012, "General", "123456789012"),
    (True, "General", "TRUE"),
    (7, '"INV-"0000', "INV-0007"),
    (2.675, "0.00", "2.68"),
    (-1234.5, "#,##0.00", "-1,234.50"),
    (-0.001, "0.00", "0.00"),
    (-1234.5, "#,##0.00_);[Red](#,##0.00)", "(1,234.50)"),
    (0, '0;-0;"none"', "none"),
    (1234.5, r"#,##0.00\ [$€-407]", "1,234.50 €"),
    (0.155, "0.0%", "15.5%"),
    (12345678, '0.0,,"M"', "12.3M"),
    (99999, "0.00E+00", "1.00E+05"),
    (2.75, "# ?/?", "2 3/4"),
    (5551234567, "[<=9999999]###-####;(###) ###-####", "(555) 123-4567"),
    ("Tern", '"MV "@', "MV Tern"),
    ("a_x000D_\nb", "@", "a\nb"),
    (date(2024, 3, 9), "dd.mm.yy;@", "09.03.24"),
    (date(2024, 3, 9), "mm-dd-yy", "2024-03-09"),
    (date(2024, 3, 9), "ddd, mmm d, yyyy", "Sat, Mar 9, 2024"),
    (date(2024, 3, 9), "[$-407]d. mmmm yyyy", "9. März 2024"),
    (datetime(2024, 3, 9, 13, 5), "m/d/yyyy h:mm AM/PM", "3/9/2024 1:05 PM"),
    (time(0, 1, 2, 500_000), "mm:ss.0", "01:02.5"),
    (timedelta(hours=30, minutes=5), "[h]:mm", "30:05"),
]


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def read_book(book, folder):
    book.save(folder / "a.xlsx")
    return read_table(folder / "a.xlsx", ["id"])


@pytest.fixture
def write(tmp_path):
    def write_file(text, name="a.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write_file


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_cells_are_read_as_they_are_shown(tmp_path, epoch):
    book = workbook(["id"], *([value] for value, _, _ in SHOWN))
    book.epoch = epoch
    for row, (_, code, _) in enumerate(SHOWN, 2):
        book.active.cell(row, 1).number_format = code
    assert [row["id"] for row in read_book(book, tmp_path)] == [shown for _, _, shown in SHOWN]


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    book = workbook(["id", "class", "sum"], [None, None, "EUR"], [1, "bill", 5], [2, None, 6], [3, None, 7])
    for cells in ("A1:A2", "B1:B2", "B3:B4"):
        book.active.merge_cells(cells)
    assert [(row["id"], row["class"]) for row in read_book(book, tmp_path)] == [("1", "bill"), ("2", "bill"), ("3", "")]


@pytest.mark.parametrize(("value", "text", "cause"), [("=1+1", "", "no stored result"), ("#N/A", "#N/A", "an error")])
def test_a_cell_with_no_value_is_reported(tmp_path, value, text, cause):
    with pytest.warns(dg.DocgraphWarning, match=f"row 2: .*{cause}"):
        assert read_book(workbook(["id", "sum"], [1, value]), tmp_path) == [{"id": "1", "sum": text}]


def test_sheets_that_are_not_read_are_named(tmp_path):
    with pytest.warns(dg.DocgraphWarning, match="only '2023' was read, not '2024'"):
        assert list(read_texts(CASES / "two-sheets.xlsx")) == ["a1", "a2"]
    book = workbook(["notes"])
    hidden = book.create_sheet("old")
    hidden.append(["id"])
    hidden.sheet_state = "hidden"
    with pytest.raises(dg.InputError, match="hidden sheet 'old'"):
        read_book(book, tmp_path)


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('"Seeing" stars', '"Seeing" stars'),
        ('a 5" pipe', 'a 5" pipe'),
        ('"the "Tern" is old, and leaks"', 'the "Tern" is old, and leaks'),
        (' "two\nlines, ""quoted""" ', 'two\nlines, "quoted"'),
        ('="007"', "007"),
        ("no\u00a0break", "no break"),
    ],
)
def test_quotes_swallow_no_row(write, cell, text):
    assert read_texts(write(f'id,text\n1,{cell}\n2,"b, c"\n')) == {"1": {"text": text}, "2": {"text": "b, c"}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('id,text\n1,"a\n2,"b, c"\n', "row 2: a cell opens a quote"),
        ('id\ttext\n1\t"a\n3\t5"\n2\tb\n', "row 2: .*stray quotes"),
        ("id,text\n1,a\n2,b\nTotal,12.5\n", "row 4 was taken for the totals"),
        ("id,text\n,(words)\n1,a\n2,b\n", "row 2 was taken for the columns' units"),
        ("id,text\n1,a\0\n2,b\n", "1 NUL"),
    ],
)
def test_a_doubtful_row_is_named(write, text, cause):
    with pytest.warns(dg.DocgraphWarning, match=cause):
        assert list(read_texts(write(text))) == ["1", "2"]


@pytest.mark.parametrize(
    "text",
    [
        "```csv\nid,text\n1,a\n```\n",
        "| id | text |\n|---|:--|\n| 1 | a |\n",
        '```json\n[{"id": 1.0, "text": "a",},]\n```',
        '// exported\n{"id": 1, "text": "a"},\n',
        '{\n  "id": 1,\n  "text": "a"\n}\n',
    ],
)
def test_lists_as_people_paste_them(write, text):
    assert read_texts(write(text, "list")) == {"1": {"text": "a"}}


@pytest.mark.parametrize("text_id", ["7.0", "1.23457E+11"])
def test_an_id_that_was_treated_as_a_number_is_reported(write, text_id):
    with pytest.warns(dg.DocgraphWarning, match="save them as text"):
        assert list(read_texts(write(f"id,text\n{text_id},a\n"))) == [text_id]


def test_a_missing_column_is_named(write):
    with pytest.raises(dg.InputError, match="the header lacks 'text'"):
        read_texts(write("id;abstract\n1;a\n"))


def test_our_own_csv_reads_back(tmp_path):
    write_csv(tmp_path / "a.csv", ["id"], [["-5.00"], ["=A1"], ["'tis"]])
    assert [row["id"] for row in read_table(tmp_path / "a.csv", ["id"])] == ["-5.00", "=A1", "'tis"]


def test_author_objects_give_names_and_affiliations(write):
    authors = [{"family": "Müller", "given": "Jörg", "affiliation": [{"name": "Köln"}]}, {"fullName": "Ann Lee"}]
    record = read_texts(write(json.dumps({"id": 1, "text": "a", "authors": authors}), "a.jsonl"))["1"]
    assert (record["authors"], record["affiliations"]) == ("Jörg Müller; Ann Lee", "Köln")


@pytest.mark.parametrize(("author", "name"), [("Lukasz Moller", "Łukasz Møller"), ("Jörg Müller", "Joerg Mueller")])
def test_a_name_without_its_accents_is_a_conflict(author, name):
    assert find_conflicts([Paper("p", "", author, "")], [Reviewer("r", name)]) == {(0, 0): "the same name"}


def test_bids_outlast_a_spreadsheet(write):
    papers = [Paper(name, "", "", "") for name in ("007", "8", "9")]
    table = write("reviewer;paper;bid\nR1;7;50%\nr1;8.0;Yes.\nr1;９;−0,25\n")
    assert read_preferences(papers, [Reviewer("r1", "Ann")], table, None).bids.ravel().tolist() == [0.5, 1, -0.25]
