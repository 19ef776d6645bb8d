"""Learning curves beside a random forest; revision; unlabelled pages; layout correction; the tree."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_score
from sklearn.tree import DecisionTreeClassifier

import docgraph as dg
from benchmarks.measures import data_folder, report, timed
from benchmarks.page_peers import SOURCES, Forest, label_f1, read_pages, successor_share
from docgraph.core.box import as_rows, overlaps
from docgraph.core.document import Page
from docgraph.core.edits import join_regions
from docgraph.io.layouts.page_xml import page_xml
from docgraph.io.tables.table import read_table

LEARNERS = ("rules", "incremental", "patterns")


class Source:
    def __init__(self, folder: Path, work: Path) -> None:
        self.train, self.true = sorted(folder.glob("train/*.xml")), read_pages(folder / "test")
        self.blanks = [work / f"{folder.name}-{number}.xml" for number in range(len(self.true))]
        for path, page in zip(self.blanks, self.true):
            path.write_text(
                page_xml(replace(page, order=(), regions=[replace(r, label=None) for r in page.regions])), "utf-8"
            )

    def sample(self, count: int, seed: int) -> list[Path]:
        return [self.train[i] for i in np.random.default_rng(seed).permutation(len(self.train))[:count]]

    def judge(self, model: dg.Model | Forest) -> tuple[float, float]:
        if isinstance(model, Forest):
            return label_f1([model.label(page) for page in self.true], self.true), np.nan
        said = [dg.analyze(path, model).pages[0] for path in self.blanks]
        return label_f1(said, self.true), successor_share(said, self.true)


def curves(sources: list[Source]) -> None:
    for count in (1, 2, 5, 10, 20, 1000):
        for learner in (*LEARNERS, "forest"):
            figures = []
            for source, seed in ((source, seed) for source in sources for seed in range(3 if count <= 5 else 1)):
                files = source.sample(count, seed)
                model, seconds = (
                    timed(Forest, files) if learner == "forest" else timed(dg.learn, files, learner=learner)
                )
                figures.append((*source.judge(model), seconds))
            report(f"{learner}, up to {count} pages", **dict(zip(("label", "order", "seconds"), np.mean(figures, 0))))


def revision(data: Path) -> None:
    files = sorted(data.glob("pages/books/*/*.xml"), key=lambda path: path.name)
    for learner in LEARNERS[:2]:
        model, anew = timed(dg.learn, files[:100], learner=learner)
        first, *steps = (timed(dg.revise, model, path)[1] for path in files[100:111])
        report(
            f"revising {learner}",
            anew=anew,
            first_step=first,
            median_ratio=anew / np.median(steps),
            mean_ratio=anew / np.mean(steps),
        )


def transduction(sources: list[Source]) -> None:
    gains = {}
    for name, source in zip(SOURCES, sources):
        runs = []
        for given in (source.sample(5, seed) for seed in range(5)):
            more = [*(path for path in source.train if path not in given), *source.blanks]
            alone, helped = (
                source.judge(dg.learn(given, learner="patterns", unlabelled=own))[0] for own in (None, more)
            )
            runs.append(helped - alone)
        gains[name] = np.mean(runs)
    report("F1 gained from unlabelled pages", mean=np.mean(list(gains.values())), **gains)


def by_sections(path: Path) -> Page:
    """A simulated user, who wants each run of paragraphs in one column and one font as one region."""
    page, groups, last = dg.analyze(path).pages[0], list[list[str]](), None
    for region in page.in_order():
        (font, size, _), box = region.style(), region.box
        is_run = (
            last
            and last.style()[0] == font
            and abs(last.style()[1] - size) < 0.3
            and len(last.lines) > 1
            and len(region.lines) > 1
        )
        if (
            last
            and is_run
            and abs(last.box.x0 - box.x0) < 3 * size
            and 0 < box.y1 - last.box.y1 < box.height + 2 * size
        ):
            groups[-1].append(region.id)
        else:
            groups.append([region.id])
        last = region
    return replace(join_regions(page, groups), source=(str(path), 1))


def correction(data: Path, work: Path) -> None:
    def needed(page: Page, wanted: Page) -> int:
        """Regions to take away or to make; at least one split or merge mends each."""
        fits = overlaps(as_rows(r.box for r in page.regions), as_rows(r.box for r in wanted.regions)) > 0.95
        return int(max((~fits.any(0)).sum(), (~fits.any(1)).sum()))

    train, test = (read_table(data / f"papers/{part}.csv", ["file", "class"]) for part in ("train", "test"))
    counts = np.zeros(2)
    for name in sorted({row["class"] for row in train}):
        given, new = ([data / "papers" / row["file"] for row in rows if row["class"] == name] for rows in (train, test))
        (folder := work / name).mkdir()
        for path in given:
            (folder / f"{path.stem}.xml").write_text(page_xml(by_sections(path)), "utf-8")
        model = dg.learn(folder)
        for path, wanted in zip(new, map(by_sections, new)):
            counts += [needed(dg.analyze(path, own).pages[0], wanted) for own in (None, model)]
    report("corrections needed", before=counts[0], after=counts[1], share=counts[1] / counts[0])


def tree(data: Path) -> None:
    table, folds = (
        pd.read_csv(data / "page-blocks.csv"),
        RepeatedStratifiedKFold(n_splits=10, n_repeats=3, random_state=0),
    )
    trees = {"docgraph": dg.IncrementalTree(), "scikit-learn": DecisionTreeClassifier(random_state=0)}
    rows, labels = table.drop(columns="class").to_numpy(), table["class"].to_numpy(str)
    report(
        "errors of the tree, in percent",
        **{name: 100 - 100 * cross_val_score(own, rows, labels, cv=folds).mean() for name, own in trees.items()},
    )


def main() -> None:
    data = data_folder(__doc__)
    with tempfile.TemporaryDirectory() as work:
        sources = [Source(data / "pages" / name, Path(work)) for name in SOURCES]
        tree(data)
        revision(data)
        correction(data, Path(work))
        transduction(sources)
        curves(sources)


if __name__ == "__main__":
    main()
