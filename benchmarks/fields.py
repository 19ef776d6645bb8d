"""The class and the fields of papers, learned from ten first pages a style; on PDFs, and on simulated scans."""

import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image
from rapidfuzz import fuzz

import docgraph as dg
from benchmarks.measures import data_folder, report
from benchmarks.robustness import photocopied
from docgraph.build.layout.graph.kinds import key_of as letters
from docgraph.io.tables.table import read_table

_UNSEEN = "other"
_DPI = 200


def scanned(path: Path, angle: float, folder: Path) -> Path:
    page = pypdfium2.PdfDocument(path)[0].render(scale=_DPI / 72, grayscale=True).to_pil()
    turned = page.rotate(angle, Image.Resampling.BICUBIC, fillcolor=255)
    scan = folder / f"{path.stem}.png"
    Image.fromarray(photocopied(np.asarray(turned), 6)).save(scan, dpi=(_DPI, _DPI))
    return scan


def shares_right(model: dg.Model, files: Sequence[Path], rows: Sequence[Mapping[str, str]]) -> dict[str, float]:
    verdicts = defaultdict(list)
    for file, row in zip(files, rows):
        analysis = dg.analyze(file, model)
        if row["class"] == _UNSEEN:
            verdicts["rejected"].append(analysis.class_ is None)
            continue
        values = {name: letters(analysis.fields.get(name, "")) for name in ("title", "authors", "abstract")}
        verdicts["class"].append(analysis.class_ == row["class"])
        for name in filter(row.get, ("title", "abstract")):
            verdicts[name].append(fuzz.ratio(values[name], letters(row[name])) >= 95)
        surnames = [letters(author.split()[-1]) for author in row["authors"].split(";")]
        verdicts["authors"].append(all(surname in values["authors"] for surname in surnames))
    return {name: np.mean(field_verdicts) for name, field_verdicts in sorted(verdicts.items())}


def main() -> None:
    folder = data_folder(__doc__) / "papers"
    rows = read_table(folder / "test.csv", ["file", "class", "title", "authors", "abstract"])
    files = [folder / row["file"] for row in rows]
    models = {}
    for name, options in {"rules": {}, "no boost": {"boost": False}, "incremental": {"learner": "incremental"}}.items():
        models[name] = dg.learn(folder / "train", folder / "train.csv", **options)
        report(name, **shares_right(models[name], files, rows), rules=len(models[name].rules.to_frame()))
    with tempfile.TemporaryDirectory() as work:
        angles = np.random.default_rng(0).uniform(-3, 3, len(files))
        scans = [scanned(file, angle, Path(work)) for file, angle in zip(files[1::3], angles)]
        report("rules, on scans", **shares_right(models["rules"], scans, rows[1::3]))


if __name__ == "__main__":
    main()
