import csv
import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import numpy as np
from playwright.sync_api import expect

import docgraph as dg
from tests.samples import texts, write_lines

HOSTILE = "<img src=x onerror=alert(1)></script>"
MAP_MARGIN_PIXELS = 84  # FIT_MARGIN_PIXELS in viewport.js


def drag(page, frame, *shares):
    """Through points given as shares of `frame`."""
    (x, y), *rest = (
        (frame["x"] + across * frame["width"], frame["y"] + down * frame["height"]) for across, down in shares
    )
    page.mouse.move(x, y)
    page.mouse.down()
    for point in rest:
        page.mouse.move(*point, steps=3)
    page.mouse.up()


def click_on_map(page, server, item):
    expect(page.get_by_text(re.compile(r"stress 0\.\d\d"))).to_be_visible()
    page.get_by_label("Thumbnails").uncheck()
    frame = page.locator("canvas").bounding_box()
    point = np.array(server.session.start()["points"][item])
    size = np.array([frame["width"], frame["height"]])
    drag(page, frame, 0.5 + (point - 0.5) * (size.min() - MAP_MARGIN_PIXELS) / size)


def lasso_all(page):
    page.get_by_label("Lasso").check()
    drag(page, page.locator("canvas").bounding_box(), (0.01, 0.01), (0.99, 0.01), (0.99, 0.99), (0.01, 0.99))


def test_map_click_neighbours(page, serve, index):
    server = serve(index)
    page.goto(server.url)
    click_on_map(page, server, 7)
    expect(page.locator("h2")).to_have_text(index.documents[7].name)
    expect(page.locator(".card").first).to_contain_text("piping")
    shades = [
        {shape.get_attribute("stroke") for shape in part.locator("rect").all()}
        for part in (page.locator(".boxable"), page.locator(".card").first)
    ]
    assert shades[1] and shades[1] <= shades[0]
    page.get_by_label("Colour by").select_option("cluster")
    expect(page.locator(".map .legend")).to_contain_text("cluster 0")
    lasso_all(page)
    expect(page.get_by_text("18 documents selected")).to_be_visible()


def test_box_spot_export(page, serve, index, truth):
    valves = [(path, symbol.box) for path, planted in truth.items() for symbol in planted if symbol.name == "valve"]
    path, box = valves[0]
    server = serve(index)
    page.goto(server.url)
    click_on_map(page, server, list(truth).index(path))
    drag(page, page.locator(".boxable").bounding_box(), *(np.reshape(box, (2, 2)) + [[-3], [3]]) / [900, 660])
    total = page.get_by_text(re.compile(r"\d+ found on"))
    expect(total).to_contain_text(f"{len(valves)} found")

    def exported(words):
        with page.expect_download() as download:
            page.get_by_role("button", name=words).click()
        return list(csv.DictReader(Path(download.value.path()).read_text("utf-8-sig").splitlines()))

    assert sum(int(row["count"]) for row in exported("Export counts")) == len(valves)
    page.get_by_label("Wrong").nth(1).click()
    assert len(exported("Export boxes")) == len(valves) - 1
    page.get_by_role("button", name="Refine").click()
    page.get_by_label("Threshold").fill("0.99")
    assert int(total.inner_text().split()[0]) < len(valves) - 1


def test_name_a_symbol_and_drop_an_image(page, serve, own_index, truth):
    page.goto(serve(own_index).url)
    page.get_by_role("tab", name="Symbols").click()
    page.get_by_label("Name of symbol 0", exact=True).fill(HOSTILE)
    page.keyboard.press("Enter")
    expect(page.get_by_text("The name is kept")).to_be_visible()
    page.get_by_role("searchbox").fill(HOSTILE)
    page.keyboard.press("Enter")
    expect(page.locator(".panel .legend")).to_contain_text(HOSTILE)
    assert dg.Index(own_index.path).symbols[0].name == HOSTILE
    make = "bytes => { const held = new DataTransfer();"
    make += "held.items.add(new File([new Uint8Array(bytes)], 'a.png')); return held; }"
    page.locator("canvas").dispatch_event(
        "drop", {"dataTransfer": page.evaluate_handle(make, list(list(truth)[3].read_bytes()))}
    )
    expect(page.locator("h2")).to_have_text("a.png")
    expect(page.locator(".card").first).to_contain_text(list(truth)[3].name)


def test_correct_a_label_and_the_next_page_changes(page, serve, unseen, model, tmp_path):
    page.goto(serve(list(unseen)[-4:], shutil.copy(model, tmp_path)).url)
    page.locator("text.tag", has_text="title").click()
    expect(page.locator(".reason")).to_contain_text("title: the text that begins")
    head = page.locator(".regions button", has_text="Sample Proceedings")
    head.click()
    page.get_by_label("Label", exact=True).fill("venue")
    page.keyboard.press("Enter")
    expect(page.get_by_text("the model changed")).to_be_visible()
    before = head.inner_text()
    page.get_by_role("button", name="Least certain page").click()
    expect(head).not_to_have_text(before)
    expect(head).to_contain_text("venue")
    assert len(list(tmp_path.glob("corrections/*.page.xml"))) == 1


def test_move_merge_split_and_undo(page, serve, unseen, model, tmp_path):
    page.goto(serve(list(unseen)[-1:], shutil.copy(model, tmp_path)).url)
    rows = page.locator(".regions button")
    rows.first.click()
    texts_before = rows.all_text_contents()
    page.get_by_label("Zoom").fill("2")

    page.get_by_role("button", name="Later").click()
    expect(rows.nth(1)).to_have_text(texts_before[0])
    expect(page.get_by_role("button", name="Later")).to_be_focused()
    expect(page.get_by_label("Zoom")).to_have_value("2")
    expect(page.locator(".sheet img")).to_be_visible()
    page.get_by_role("button", name="Undo").click()
    expect(rows).to_have_text(texts_before)

    rows.nth(4).click()
    rows.nth(5).click(modifiers=["Shift"])
    page.get_by_role("button", name="Merge").click()
    expect(rows).to_have_count(len(texts_before) - 1)
    page.get_by_label("Split before line").select_option(index=1)
    expect(rows).to_have_count(len(texts_before))


def test_select_open_and_spot_by_keyboard(page, serve, index):
    page.goto(serve(index).url)
    canvas = page.locator("canvas")
    for key in ("ArrowDown", "+", "0", "Space"):
        canvas.press(key)
    expect(page.get_by_text("1 document selected")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="Export list").click()
    assert index.documents[0].path.name in Path(download.value.path()).read_text("utf-8-sig")
    canvas.press("Escape")
    expect(page.get_by_text("1 document selected")).to_be_hidden()

    canvas.press("Enter")
    drawing = page.locator(".boxable")
    for key in ("ArrowLeft", "Shift+ArrowDown"):
        drawing.press(key)
    with page.expect_request(lambda request: '"spot"' in (request.post_data or "")) as spot:
        drawing.press("Enter")
    # The drawing is 900 by 660 pixels, so a step is 9. The box starts at the centre, with sides of six steps.
    assert spot.value.post_data_json["values"]["examples"] == [{"item": 0, "box": [441, 330, 495, 393]}]


def test_text_stays_text_by_keyboard_in_the_dark(page, serve, tmp_path):
    records = [{"id": HOSTILE, "text": f"violin {HOSTILE}"}, *texts(range(8))]
    index = dg.Index.build(write_lines(tmp_path / "a.jsonl", records), tmp_path / "i")
    page.emulate_media(color_scheme="dark")
    page.goto(serve(index).url)
    expect(page.locator("main")).to_have_css("background-color", "rgb(20, 24, 29)")
    for key in ("ArrowDown", "Enter"):
        page.locator("canvas").press(key)
    expect(page.locator("h2")).to_have_text(HOSTILE)
    expect(page.locator(".card").first).to_contain_text("music")
    assert not page.locator("img").count()


def test_a_lost_server_is_explained(page, serve, index):
    page.goto(serve(index).url)
    expect(page.locator("canvas")).to_be_visible()
    page.route("**/api", lambda route: route.abort())
    page.get_by_role("tab", name="Symbols").click()
    expect(page.locator(".panel .error")).to_contain_text("Start `docgraph explore` again")


def test_a_mailed_map_loads_nothing(page, index, tmp_path):
    made = index.map()
    asked = []
    made.names[0] = HOSTILE
    made.save(tmp_path / "map.html", thumbnails=True)
    page.on("request", lambda request: asked.append(request.url))
    page.goto((tmp_path / "map.html").as_uri())
    for key in ("ArrowDown", "Enter"):
        page.locator("canvas").press(key)
    expect(page.locator("h2")).to_have_text(HOSTILE)
    expect(page.locator("img.large")).to_have_js_property("naturalWidth", 200)
    assert [url for url in asked if not url.startswith("data:")] == [page.url]


def test_the_widget_in_jupyterlab(page, index, tmp_path):
    code = (
        f"import pathlib, docgraph as dg\nwidget = dg.explore({str(index.path)!r})\n"
        "widget.observe(lambda change: pathlib.Path('chosen').write_text(change.new[-1].name), 'selection')\nwidget"
    )
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)], metadata=kernel), tmp_path / "a.ipynb"
    )
    homes = {f"JUPYTER{name}_DIR": str(tmp_path / name) for name in ("_RUNTIME", "_CONFIG", "_DATA", "LAB_WORKSPACES")}
    flags = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    lab = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *flags], cwd=tmp_path, env=os.environ | homes, stderr=subprocess.DEVNULL
    )

    def wait_for(pattern):
        for _ in range(600):
            for path in tmp_path.glob(pattern):
                text = path.read_text()
                if text:
                    return text
            time.sleep(0.1)
        raise AssertionError(f"{pattern} was never written")

    try:
        server = json.loads(wait_for("_RUNTIME/jpserver-*.json"))
        page.set_viewport_size({"width": 1500, "height": 1200})
        page.goto(f"{server['url']}lab/tree/a.ipynb?token={server['token']}")
        expect(page.get_by_text("| Idle")).to_be_visible()
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(page.get_by_text("18 documents, stress")).to_be_visible()
        lasso_all(page)
        assert wait_for("chosen") == index.documents[-1].name
    finally:
        lab.terminate()
        lab.wait()
