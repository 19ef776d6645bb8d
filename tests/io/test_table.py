import csv

import openpyxl
import pytest

import docgraph as dg
from docgraph.io.tables.table import read_table, write_csv

ROWS = [{"file": "é.png", "kind": "a, b"}]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        'file,kind\né.png,"a, b"',
        "My files;\r\n;\r\n File ;KIND\r\né.png;a, b\r\n;\r\n",
        "sep=\t\nfile\tkind\t\né.png\ta, b\t\n",
    ],
)
def test_csv_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    assert read_table(tmp_path / "t.csv", ["file", "Kind"]) == ROWS


def test_a_code_page_is_read_with_a_warning(tmp_path):
    (tmp_path / "t.csv").write_bytes("file;kind\né.png;a, b".encode("cp1252"))
    with pytest.warns(dg.DocgraphWarning, match="Windows-1252"):
        assert read_table(tmp_path / "t.csv", ["file"]) == ROWS


def test_xlsx(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Title"], [], ["File", "kind"], ["é.png", "a, b"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert read_table(tmp_path / "t.xlsx", ["file"]) == ROWS


@pytest.mark.parametrize(
    ("text", "cause"), [("a,b\n1,2", "no row names"), ("file,kind\nx,a, b", "row 2 has more cells")]
)
def test_refusals(tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(dg.InputError, match=cause):
        read_table(tmp_path / "t.csv", ["file"])


def test_no_cell_is_a_formula(tmp_path):
    write_csv(tmp_path / "t.csv", ["=a"], [["=1+1"], [" @x"], [-2], ["plain"]])
    with open(tmp_path / "t.csv", encoding="utf-8-sig") as file:
        assert [row[0] for row in csv.reader(file)] == ["'=a", "'=1+1", "' @x", "-2", "plain"]
