"""Ten times the drawings and ten times the pages; one core and two; one A0 sheet."""

import tempfile
from itertools import product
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

Figures = dict[str, float]

_DRAWINGS = 5000
_QUERIES = 9
_FILES = 100
_PAGES_IN_A_FILE = 10
_A0_PIXELS = (18724, 13244)  # at 400 dpi


def draw(job: tuple[int, Path]) -> None:
    seed, path = job
    kind = list(GLYPHS)[seed % len(GLYPHS)]
    image, _ = draw_drawing(kind, seed)
    path.parent.mkdir(parents=True, exist_ok=True)
    image.save(path)


def run(*arguments: object) -> Figures:
    seconds, megabytes = measure(*DOCGRAPH, *arguments, every=0.5)
    return {"seconds": seconds, "gigabytes": megabytes / 1024}


def compare(name: str, small: Figures, large: Figures) -> None:
    report(f"{name}, small", **small)
    report(f"{name}, ten times", **large)
    report(f"{name}, ratio", **{key: large[key] / small[key] for key in small})


def drawing_figures(folder: Path, index_file: Path, queries: list[Path]) -> Figures:
    figures = run("index", folder, "-o", index_file)
    figures["file megabytes"] = index_file.stat().st_size / 2**20
    with dg.Index(index_file) as index:
        figures["search"] = np.median([timed(index.search, query)[1] for query in queries])
        _, figures["spot the best 20"] = timed(index.spot, draw_symbol("valve"), top=20)
        _, figures["spot all"] = timed(index.spot, draw_symbol("valve"))
        _, figures["add one"] = timed(index.add, queries[-1])
        _, figures["remove one"] = timed(index.remove, queries[-1])
    return figures


def narrowed_spotting(index_file: Path) -> None:
    with dg.Index(index_file) as index:
        all_hits = {(hit.path, hit.box) for hit in index.spot(draw_symbol("valve"), exhaustive=True)}
        default_hits = {(hit.path, hit.box) for hit in index.spot(draw_symbol("valve"))}
    report("narrowed spotting", share_of_the_hits=len(all_hits & default_hits) / len(all_hits))


def drawings(work: Path) -> None:
    from benchmarks.scale import draw  # workers cannot import it from __main__

    whole = work / "drawings"
    tenth = whole / "0"
    paths = [whole / str(10 * number // _DRAWINGS) / f"{number}.png" for number in range(_DRAWINGS)]
    queries = [work / f"{number}.png" for number in range(_QUERIES)]
    list(Workers().map("Drawing", draw, list(enumerate(paths + queries))))

    index_file = work / "index"
    small = drawing_figures(tenth, index_file, queries)
    large = drawing_figures(whole, index_file, queries)
    compare("drawings", small, large)
    narrowed_spotting(index_file)
    on_one_core = run("index", tenth, "-o", index_file, "--jobs", 1)
    report("drawings", two_cores_against_one=on_one_core["seconds"] / small["seconds"])


def write_pdfs(data: Path, folder: Path) -> None:
    """Fill ten subfolders with files whose pages are drawn at random from the real papers."""
    papers = [pypdfium2.PdfDocument(path) for path in sorted(data.glob("papers/whole/*.pdf"))]
    random = np.random.default_rng(0)
    for number in range(_FILES):
        pdf = pypdfium2.PdfDocument.new()
        for choice in random.integers(len(papers), size=_PAGES_IN_A_FILE):
            paper = papers[choice]
            pdf.import_pages(paper, [int(random.integers(len(paper)))])
        subfolder = folder / str(10 * number // _FILES)
        subfolder.mkdir(parents=True, exist_ok=True)
        pdf.save(subfolder / f"{number}.pdf")


def page_figures(folder: Path, index_file: Path) -> Figures:
    figures = run("index", folder, "--graph", "layout", "-o", index_file)
    queries = ["kernel bound", "students"] * 3
    with dg.Index(index_file) as index:
        figures["search"] = np.median([timed(index.search, text=query)[1] for query in queries])
    return figures


def pages(data: Path, work: Path) -> None:
    whole = work / "pages"
    tenth = whole / "0"
    write_pdfs(data, whole)
    small = run("analyze", tenth, "--json")
    large = run("analyze", whole, "--json")
    compare("analyze", small, large)
    on_one_core = run("analyze", whole, "--json", "--jobs", 1)
    report("analyze", two_cores_against_one=on_one_core["seconds"] / large["seconds"])
    compare("index of pages", page_figures(tenth, work / "index"), page_figures(whole, work / "index"))


def a0_sheet(data: Path, work: Path) -> None:
    """Index a sheet that is tiled with a real piping diagram."""
    sheet = Image.new("L", _A0_PIXELS, 255)
    with Image.open(min(data.glob("drawings/piping/*"))) as tile:
        for corner in product(range(0, sheet.width, tile.width), range(0, sheet.height, tile.height)):
            sheet.paste(tile, corner)
    sheet.save(work / "a0.png", compress_level=1)
    report("an A0 sheet at 400 dpi", **run("index", work / "a0.png", "-o", work / "index"))


def main() -> None:
    data = data_folder(__doc__)
    with tempfile.TemporaryDirectory() as work:
        drawings(Path(work))
        pages(data, Path(work))
        a0_sheet(data, Path(work))


if __name__ == "__main__":
    main()
