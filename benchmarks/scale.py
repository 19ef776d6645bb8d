"""Ten times the drawings and ten times the pages; one core and two; one A0 sheet."""

import tempfile
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image

import docgraph as dg
from benchmarks.measures import data_folder, report, timed
from benchmarks.processes import DOCGRAPH, measure
from docgraph.demo.drawings import draw_drawing, draw_symbol
from docgraph.demo.glyphs import GLYPHS
from docgraph.parallel.workers import Workers


def draw(job: tuple[Path, int]) -> None:
    draw_drawing(list(GLYPHS)[job[1] % 3], job[1])[0].save(job[0])


def run(*arguments: object) -> dict[str, float]:
    seconds, megabytes = measure(*DOCGRAPH, *arguments, every=0.5)
    return {"seconds": seconds, "gigabytes": megabytes / 1024}


def compare(name: str, small: dict[str, float], large: dict[str, float]) -> None:
    report(f"{name}, small", **small)
    report(f"{name}, ten times", **large)
    report(f"{name}, ratio", **{key: large[key] / small[key] for key in small})


def drawings(work: Path) -> None:
    from benchmarks.scale import draw  # workers cannot import it from __main__

    paths = [work / "drawings" / f"{n // 500}" / f"{n}.png" for n in range(5000)] + [
        work / f"{n}.png" for n in range(9)
    ]
    for path in paths[::500]:
        path.parent.mkdir(parents=True, exist_ok=True)
    list(Workers().map("Drawing", draw, list(zip(paths, range(len(paths))))))
    figures = []
    for folder in (paths[0].parent, work / "drawings"):
        own, index = run("index", folder, "-o", work / "i"), dg.Index(work / "i")
        own["file megabytes"] = (work / "i").stat().st_size / 2**20
        own["search"] = np.median([timed(index.search, path)[1] for path in paths[-9:]])
        own["spot the best 20"] = timed(index.spot, draw_symbol("valve"), top=20)[1]
        own["spot all"] = timed(index.spot, draw_symbol("valve"))[1]
        own["add one"], own["remove one"] = timed(index.add, paths[-1])[1], timed(index.remove, paths[-1])[1]
        figures.append(own)
    compare("drawings", *figures)
    whole, narrowed = (
        {(s.path, s.box) for s in index.spot(draw_symbol("valve"), exhaustive=flag)} for flag in (True, False)
    )
    report("narrowed spotting", share_of_the_hits=len(whole & narrowed) / len(whole))
    report(
        "drawings",
        two_cores_against_one=run("index", paths[0].parent, "-o", work / "i", "--jobs", 1)["seconds"]
        / figures[0]["seconds"],
    )


def pages(data: Path, work: Path) -> None:
    """Files of ten pages, each page drawn at random from the real papers."""
    papers, random = (
        [pypdfium2.PdfDocument(path) for path in sorted(data.glob("papers/whole/*.pdf"))],
        np.random.default_rng(0),
    )
    for number in range(100):
        made = pypdfium2.PdfDocument.new()
        for paper in (papers[i] for i in random.integers(len(papers), size=10)):
            made.import_pages(paper, [int(random.integers(len(paper)))])
        (folder := work / "pages" / str(number // 10)).mkdir(parents=True, exist_ok=True)
        made.save(folder / f"{number}.pdf")
    folders, figures = (work / "pages/0", work / "pages"), []
    compare("analyze", *(analysed := [run("analyze", folder, "--json") for folder in folders]))
    report(
        "analyze",
        two_cores_against_one=run("analyze", folders[1], "--json", "--jobs", 1)["seconds"] / analysed[1]["seconds"],
    )
    for folder in folders:
        own, index = run("index", folder, "--graph", "layout", "-o", work / "i"), dg.Index(work / "i")
        figures.append(
            own
            | {"search": np.median([timed(index.search, text=words)[1] for words in ["kernel bound", "students"] * 3])}
        )
    compare("index of pages", *figures)


def sheet(data: Path, work: Path) -> None:
    """Real piping diagrams, side by side."""
    whole, tile = Image.new("L", (18724, 13244), 255), Image.open(min(data.glob("drawings/piping/*")))
    for x, y in np.ndindex(-(-whole.width // tile.width), -(-whole.height // tile.height)):
        whole.paste(tile, (x * tile.width, y * tile.height))
    whole.save(work / "a0.png", compress_level=1)
    report("an A0 sheet at 400 dpi", **run("index", work / "a0.png", "-o", work / "i"))


def main() -> None:
    data = data_folder(__doc__)
    with tempfile.TemporaryDirectory() as work:
        drawings(Path(work))
        pages(data, Path(work))
        sheet(data, Path(work))


if __name__ == "__main__":
    main()
