import pytest

import docgraph as dg
from docgraph.io.output import write_text


def test_only_an_unedited_result_is_replaced(tmp_path):
    for text in ("first", "second"):
        write_text(path := tmp_path / "a.txt", text)
    assert path.read_text() == "second"
    path.write_text("second, with notes")
    with pytest.raises(dg.InputError, match="--force"):
        write_text(path, "third")
    assert path.read_text() == "second, with notes" and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(
    "name", ["map.png", "map.html", "hits.csv", "hits.json", "graphs.graphml", "model.json", "export.txt"]
)
def test_no_command_destroys_a_file(cli, index, unseen, taught, tmp_path, name):
    (path := tmp_path / name).write_text("years of work")
    (pdf := tmp_path / "export.pdf").write_bytes(next(iter(unseen)).read_bytes())
    commands = {
        "map": ["map", index.path, "-o", path],
        "hits": ["spot", index.path, "circuits-00.png:280,100,340,160", "-o", path],
        "graphs": ["graph", pdf, "--graph", "layout", "-o", path],
        "model": ["learn", taught, "--labels", taught / "labels.csv", "-o", path],
        "export": ["analyze", pdf, "--to", "text", "-o", tmp_path],
    }
    done = cli(*commands[path.stem])
    assert done.status == 1 and "--force" in done.err and path.read_text() == "years of work"
