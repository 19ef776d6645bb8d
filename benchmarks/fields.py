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
from docgraph.build.layout.graph.kinds import key_of
from docgraph.io.tables.table import read_table, write_csv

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
        values = {name: key_of(analysis.fields.get(name, "")) for name in ("title", "authors", "abstract")}
        verdicts["class"].append(analysis.class_ == row["class"])
        for name in filter(row.get, ("title", "abstract")):
            verdicts[name].append(fuzz.ratio(values[name], key_of(row[name])) >= 95)
        surnames = [key_of(author.split()[-1]) for author in row["authors"].split(";")]
        verdicts["authors"].append(all(surname in values["authors"] for surname in surnames))
    return {name: np.mean(field_verdicts) for name, field_verdicts in sorted(verdicts.items())}


def from_other_pages(folder: Path, rows: Sequence[Mapping[str, str]], work: Path) -> dict[str, float]:
    """Learn from the last ten test pages of each style, and test on the training pages."""
    styles = sorted({row["class"] for row in rows} - {_UNSEEN})
    taught = [row for style in styles for row in [row for row in rows if row["class"] == style][-10:]]
    write_csv(work / "other.csv", list(rows[0]), [(row | {"file": folder / row["file"]}).values() for row in taught])
    model = dg.learn([folder / row["file"] for row in taught], work / "other.csv", learner="incremental")
    tested = read_table(folder / "train.csv", ["file"])
    files = [folder / row["file"] for row in tested]
    return shares_right(model, files, tested) | {"rules": len(model.rules.to_frame())}


def main() -> None:
    folder = data_folder(__doc__) / "papers"
    rows = read_table(folder / "test.csv", ["file", "class", "title", "authors", "abstract"])
    files = [folder / row["file"] for row in rows]
    models = {}
    for learner in ("rules", "incremental", "patterns"):
        models[learner] = dg.learn(folder / "train", folder / "train.csv", learner=learner)
        report(learner, **shares_right(models[learner], files, rows), rules=len(models[learner].rules.to_frame()))
    with tempfile.TemporaryDirectory() as work:
        report("incremental, from other pages", **from_other_pages(folder, rows, Path(work)))
        angles = np.random.default_rng(0).uniform(-3, 3, len(files))
        scans = [scanned(file, angle, Path(work)) for file, angle in zip(files[1::3], angles)]
        report("rules, on scans", **shares_right(models["rules"], scans, rows[1::3]))


if __name__ == "__main__":
    main()
