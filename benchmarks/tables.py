"""Tables' cells on the ICDAR 2013 pages: as they are, without their rulings, and as scans. The peer is pdfplumber."""

import json
import re
import subprocess
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise, zip_longest
from pathlib import Path

import numpy as np
import pdfplumber
import pypdfium2 as pdfium
from PIL import Image

import docgraph as dg
from benchmarks.measures import data_folder, report
from docgraph.core.document import text_grid

Grid = Sequence[Sequence[str | None]]
_WHOLE = 0.98  # the F1 from which a page counts as wholly right
_SCAN_DPI = 250


def adjacencies(grids: Iterable[Grid]) -> Counter[tuple[str, str, str]]:
    """Pair each cell that has letters or digits with the next such cell to its right, and the next below it."""
    pairs: Counter[tuple[str, str, str]] = Counter()
    for grid in grids:
        rows = [
            [re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", cell or "").lower()) for cell in row] for row in grid
        ]
        for row in rows:
            pairs.update(("across", *pair) for pair in pairwise(filter(None, row)))
        for column in zip_longest(*rows):
            pairs.update(("down", *pair) for pair in pairwise(filter(None, column)))
    return pairs


def page_f1(found: Iterable[Grid], true: Iterable[Grid]) -> float:
    found_pairs = adjacencies(found)
    true_pairs = adjacencies(true)
    return 2 * (found_pairs & true_pairs).total() / (found_pairs.total() + true_pairs.total())


def our_tables(path: Path) -> list[Grid]:
    return [text_grid(table.cells) for table in dg.analyze(path).tables]


def plumbed_tables(path: Path, strategy: str) -> list[Grid]:
    with pdfplumber.open(path) as pdf:
        return list(pdf.pages[0].extract_tables({"vertical_strategy": strategy, "horizontal_strategy": strategy}))


def text_only(path: Path, work: Path) -> Path:
    """Copy a PDF without its rulings, shading and images, by Ghostscript."""
    copy = work / path.name
    flags = ["-q", "-sDEVICE=pdfwrite", "-dFILTERVECTOR", "-dFILTERIMAGE", "-dAutoRotatePages=/None"]
    subprocess.run(["gs", *flags, "-o", str(copy), str(path)], check=True, capture_output=True)
    return copy


def as_scan(path: Path, work: Path, random: np.random.Generator) -> Path:
    with pdfium.PdfDocument(path) as pdf:
        picture = pdf[0].render(scale=_SCAN_DPI / 72, grayscale=True).to_pil()
    turned = np.asarray(picture.rotate(random.uniform(-2, 2), Image.Resampling.BICUBIC, fillcolor=255))
    noisy = 20 + 0.85 * turned + random.normal(0, 6, turned.shape)
    scan = work / f"{path.stem}.jpg"
    Image.fromarray(noisy.clip(0, 255).astype(np.uint8)).save(scan, quality=70)
    return scan


def score(name: str, read: Callable[[Path], list[Grid]], paths: Sequence[Path], truths: Sequence[list[Grid]]) -> None:
    """The pages at even places were used for tuning, and the others are reported apart."""
    scores = np.array([page_f1(read(path), true) for path, true in zip(paths, truths)])
    report(
        name, f1=scores.mean(), whole=np.mean(scores >= _WHOLE), tuning=scores[::2].mean(), others=scores[1::2].mean()
    )


def main() -> None:
    data = data_folder(__doc__)
    truth = json.loads((data / "tables-truth.json").read_text(encoding="utf-8"))
    paths = [data / "tables" / name for name in truth]
    truths = list(truth.values())
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as work:
        bare = [text_only(path, Path(work)) for path in paths]
        for kind, files in (("as they are", paths), ("without rulings", bare)):
            score(f"{kind}, docgraph", our_tables, files, truths)
            for strategy in ("lines", "text"):
                score(f"{kind}, pdfplumber by {strategy}", partial(plumbed_tables, strategy=strategy), files, truths)
        score("as scans, docgraph", our_tables, [as_scan(path, Path(work), random) for path in paths], truths)


if __name__ == "__main__":
    main()
