import json

import pytest

from docgraph.core.errors import DocgraphWarning, InputError
from docgraph.io.tables.texts import read_texts

CLEAN = {"1": {"text": "Café, au lait"}, "b": {"text": "two\u2028parts"}}
LINES = [
    json.dumps({"id": int(key) if key.isdigit() else key, **own}, ensure_ascii=False) for key, own in CLEAN.items()
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "content",
    [
        "\n".join(LINES),
        "\r\n\r\n".join(["", *LINES, ""]).replace('"text"', '"Text"'),
        f"[\n{','.join(LINES)}]",
        'id,text\n1,"Café, au lait"\nb,two\u2028parts',
        "My export\r\n\r\nID;Text\r\n1;Café, au lait\r\n;\r\nb;two\u2028parts\r\n",
    ],
)
def test_as_people_save_them(tmp_path, content, encoding):
    (tmp_path / "a").write_bytes(content.encode(encoding))
    assert read_texts(tmp_path / "a") == CLEAN


def test_one_stray_byte_does_not_change_the_encoding(tmp_path):
    (tmp_path / "a.csv").write_bytes("id,text\n1,Café Müller à".encode() + b"\xeb")
    with pytest.warns(DocgraphWarning, match="1 bytes that are not UTF-8"):
        assert read_texts(tmp_path / "a.csv")["1"]["text"] == "Café Müller à\ufffd"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"id": 2, "text"', "line 2: it is not JSON"),
        ('{"id": 2}', "line 2: it has no 'text'"),
        ('{"id": "", "text": "a"}', "line 2: its id is empty"),
        ("[1]", "line 2: it is not an object"),
        ('{"id": "1", "text": "other"}', "two different records have the id '1'"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, cause):
    (tmp_path / "a.jsonl").write_text(f"{LINES[0]}\n{line}\n", "utf-8")
    with pytest.raises(InputError, match=f"a.jsonl: {cause}"):
        read_texts(tmp_path / "a.jsonl")
