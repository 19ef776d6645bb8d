import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree, html

import docgraph as dg
from docgraph.analysis.document import Analysis
from docgraph.core.box import Box
from docgraph.core.document import Line, Page, Region, Word

WORDS = st.lists(st.text("aé<>&\"'=#*語", min_size=1, max_size=6), min_size=1, max_size=4)
HOSTILE = "=1+1 <script>alert(1)</script> [a](b)"


def region(number, words, label=None):
    y = 20 + 30 * number
    own = [Word(Box(10 + 60 * n, y, 60 + 60 * n, y + 12), word, 12) for n, word in enumerate(words)]
    line = Line(Box.around(word.box for word in own), " ".join(words), own)
    return Region(f"r{number}", line.box, "text", line.text, [line], label)


@st.composite
def pages(draw):
    regions = [
        region(n, draw(WORDS), draw(st.sampled_from([None, "title", "odd; name}"])))
        for n in range(draw(st.integers(1, 5)))
    ]
    return Page(600, 800, regions, draw(st.permutations([own.id for own in regions])))


@pytest.mark.parametrize("to", ["page", "alto", "hocr"])
@given(page=pages())
def test_round_trips(tmp_path_factory, to, page):
    (path,) = Analysis(Path("a.pdf"), [page]).save(tmp_path_factory.mktemp(to), to)
    back = dg.analyze(path).pages[0]
    assert [(r.box, r.text) for r in back.in_order()] == [(r.box, r.text) for r in page.in_order()]
    assert to == "hocr" or [r.label for r in back.in_order()] == [r.label for r in page.in_order()]


@pytest.mark.parametrize("to", ["page", "alto", "hocr"])
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("utf-8", "\r")])
def test_as_people_save_them(tmp_path, to, encoding, newline):
    (text,) = Analysis(Path("a.pdf"), [Page(600, 800, [region(0, ["café"])], ["r0"])]).export(to)
    (tmp_path / "a.xml").write_bytes(text.replace("\n", newline).encode(encoding))
    assert dg.analyze(tmp_path / "a.xml").to_text().strip() == "café"


def test_nested_groups_of_an_old_page_file(tmp_path):
    regions = "".join(
        f'<TextRegion id="{name}" type="paragraph" {custom}><Coords points="0,{y} 9,{y} 9,{y + 5}"/></TextRegion>'
        for name, y, custom in (
            ("a", 0, ""),
            ("b", 10, 'custom="readingOrder {index:0;} structure {type:note;}"'),
            ("c", 20, ""),
        )
    )
    (tmp_path / "a.xml").write_text(
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15">'
        '<Page imageWidth="99" imageHeight="99"><ReadingOrder><OrderedGroup><RegionRefIndexed index="1" regionRef="a"/>'
        '<OrderedGroupIndexed index="0"><RegionRefIndexed index="1" regionRef="b"/>'
        f'<RegionRefIndexed index="0" regionRef="c"/></OrderedGroupIndexed></OrderedGroup></ReadingOrder>{regions}'
        "</Page></PcGts>"
    )
    found = dg.analyze(tmp_path / "a.xml").pages[0].in_order()
    assert [(own.id, own.label) for own in found] == [("c", "paragraph"), ("b", "note"), ("a", "paragraph")]


def test_coco(tmp_path):
    content = {
        "images": [{"id": 4, "width": 90, "height": 90}],
        "categories": [{"id": 1, "name": "table"}],
        "annotations": [{"image_id": 4, "category_id": 1, "bbox": [1, 2, 30, 40]}],
    }
    (tmp_path / "a.json").write_text(json.dumps(content))
    (found,) = dg.analyze(tmp_path / "a.json").pages[0].regions
    assert (found.box, found.type, found.label) == ((1, 2, 31, 42), "table", "table")


def test_text_stays_text():
    page = Page(600, 800, [region(0, HOSTILE.split(), "odd name")], ["r0"])
    done = Analysis(Path("a.pdf"), [page], "my class", {"odd name": HOSTILE}, ["odd name"])
    for to in ("html", "hocr"):
        tree = html.fromstring(done.export(to)[0].encode())
        assert not tree.xpath("//script") and "<script>" in tree.text_content()
    assert "<script>" not in done.to_markdown().replace("\\<", "") and "[a](b)" not in done.to_markdown()
    assert "\"'=1+1" in done.export("csv")[0]
    root = etree.fromstring(done.export("xml")[0].encode())
    assert HOSTILE in "".join(root.itertext()) and root.getroottree().docinfo.internalDTD.validate(root)
