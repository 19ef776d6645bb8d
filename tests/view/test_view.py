import io
import json
from importlib.resources import files

import networkx as nx
import numpy as np
import pytest
from lxml import html
from matplotlib.figure import Figure
from PIL import Image

import docgraph as dg
from docgraph.demo.drawings import draw_symbol
from docgraph.view.front_end import widget_module

THINGS = {
    "graph": lambda index: index.graph(0),
    "small graph": lambda _: dg.Graph(2, [(0, 1), (1, 1)], node_attrs={"label": ["$\\bad{", "b"]}, directed=True),
    "pattern": lambda _: dg.Pattern([{"a": dg.Interval(1, 2)}], absent=[dg.Absent([{}], [(0, 1)])]),
    "mined": lambda _: dg.mine(nx.cycle_graph(3), 1),
    "hits": lambda index: index.search(index.documents[0].path, top=2),
    "spots": lambda index: index.spot(draw_symbol("pump"), top=4),
    "symbol": lambda index: index.symbols[0],
    "shapes": lambda index: index.shapes,
    "map": lambda index: index.map(),
}


@pytest.mark.parametrize("name", THINGS)
def test_draws_itself(index, name):
    thing = THINGS[name](index)
    ax = Figure().subplots()
    assert thing.plot(ax) is ax
    assert np.asarray(Image.open(io.BytesIO(thing._repr_png_())).convert("L")).std() > 2


def test_names_stay_text_in_the_page(tmp_path):
    nasty = '"><script>alert(1)</script>'
    dg.Map.from_distances([[0, 1], [1, 0]], names=[nasty, "b"], groups=[nasty, "$x^"]).save(tmp_path / "map.html")
    page = html.parse(tmp_path / "map.html").getroot()
    data, code = page.findall(".//script")
    assert json.loads(data.text)["start"]["names"] == [nasty, "b"] and "alert(1)" not in code.text


def test_a_mistyped_keyword_is_named(index):
    with pytest.raises(TypeError, match=r"Map\.plot.*'thumbnail'"):
        index.map().plot(thumbnail=True)
    with pytest.raises(TypeError, match=r"explore.*'pasword'"):
        dg.explore(index, pasword="secret")


def test_every_script_is_in_the_bundle():
    static = files("docgraph.view") / "static"
    scripts = [path for path in static.iterdir() if path.name.endswith(".js")]
    bundle = widget_module()
    for script in scripts:
        first_line = script.read_text("utf-8").splitlines()[0]
        assert first_line in bundle, script.name
