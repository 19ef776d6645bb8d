"""How smoothly the explorer's map moves at 20,000 documents, beside 200, in headless Chromium."""

import shutil
import tempfile
import threading
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import Browser, sync_playwright

import docgraph as dg
from benchmarks.measures import report
from docgraph.demo.drawings import draw_collection
from docgraph.explorer.index_session import IndexSession
from docgraph.explorer.server import Server

# One turn of the wheel in each frame, so that every frame is drawn anew; gives the frames' milliseconds.
_ZOOM = """async (canvas) => {
  const frame = () => new Promise(requestAnimationFrame), { x, y, width, height } = canvas.getBoundingClientRect();
  const times = [await frame()];
  for (let n = 0; n < 240; n++) {
    const turn = { deltaY: n < 120 ? -12 : 12, clientX: x + width / 2, clientY: y + height / 2 };
    canvas.dispatchEvent(new WheelEvent("wheel", turn));
    times.push(await frame());
  }
  return times.slice(1).map((time, n) => time - times[n]);
}"""


class Crowd(IndexSession):
    """A small index's drawings, repeated and scattered about their places."""

    def __init__(self, index: dg.Index, count: int) -> None:
        super().__init__(index)
        self._count = count

    def start(self) -> dict[str, Any]:
        data, random = super().start(), np.random.default_rng(0)
        items = random.integers(len(self._entries), size=self._count)
        self._entries = [self._entries[item] for item in items]
        return data | {
            "points": (np.array(data["points"])[items] + random.normal(0, 0.08, (self._count, 2))).tolist(),
            "names": [data["names"][item] for item in items],
            "colourings": {"folder": [data["colourings"]["folder"][item] for item in items]},
        }


def frame_rate(browser: Browser, session: IndexSession) -> float:
    with Server(session) as server, browser.new_page(viewport={"width": 1300, "height": 900}) as page:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page.goto(server.url, wait_until="networkidle")
        milliseconds = page.locator("canvas").evaluate(_ZOOM)
        server.shutdown()
    return 1000 / np.mean(milliseconds)


def main() -> None:
    with tempfile.TemporaryDirectory() as work, sync_playwright() as playwright:
        index = dg.Index.build(list(draw_collection(Path(work, "drawings"))), Path(work, "index"))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        few, many = (frame_rate(browser, Crowd(index, count)) for count in (200, 20_000))
        report("frames a second", at_200=few, at_20_000=many, ratio=many / few)


if __name__ == "__main__":
    main()
