"""Small files, each of which stands for a kind that is easily misread. cases.json has the commands and the answers."""

import json
import re
import shutil
from pathlib import Path

import pytest

FILES = Path(__file__).parent / "files"
CASES = json.loads((FILES / "cases.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return shutil.copytree(FILES, tmp_path_factory.mktemp("cases") / "files")


@pytest.mark.filterwarnings("default::docgraph.core.errors.DocgraphWarning")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["args"][1])
def test_case(case, cli, folder, monkeypatch):
    monkeypatch.chdir(folder)
    if "first" in case:
        assert cli(*case["first"]).status == 0
    run = cli(*case["args"])
    assert run.status == 0, run.err
    assert re.search(".*".join(map(re.escape, case["contains"])), run.out, re.DOTALL), case["why"]
    assert not [text for text in case["lacks"] if text in run.out], case["why"]
