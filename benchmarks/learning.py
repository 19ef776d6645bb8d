"""Learning curves beside a random forest; revision; unlabelled pages; layout correction; the tree."""

import tempfile
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.model_selection import GridSearchCV, RepeatedStratifiedKFold, cross_val_score
from sklearn.tree import DecisionTreeClassifier

import docgraph as dg
from benchmarks.measures import data_folder, report, timed
from benchmarks.page_measures import SOURCES, label_f1, read_pages, successor_share
from benchmarks.page_peers import Forest
from docgraph.core.box import as_rows, overlaps
from docgraph.core.document import Page, Region
from docgraph.core.edits import join_regions
from docgraph.io.layouts.page_xml.writer import page_xml
from docgraph.io.tables.table import read_table

LEARNERS = {
    "rules": partial(dg.learn, learner="rules"),
    "incremental": partial(dg.learn, learner="incremental"),
    "patterns": partial(dg.learn, learner="patterns"),
    "forest": Forest,
}
_ALL_PAGES = 1000
_SAME_BOX = 0.95  # intersection over union


class Source:
    """One collection's training files, its true test pages, and files of those pages without their answers."""

    def __init__(self, folder: Path, work: Path) -> None:
        self.training_files = sorted(folder.glob("train/*.xml"))
        self.true_pages = read_pages(folder / "test")
        self.test_files = [work / f"{folder.name}-{number}.xml" for number in range(len(self.true_pages))]
        for path, page in zip(self.test_files, self.true_pages):
            regions = [replace(region, label=None) for region in page.regions]
            path.write_text(page_xml(replace(page, order=(), regions=regions)), "utf-8")

    def sample(self, count: int, seed: int) -> list[Path]:
        permutation = np.random.default_rng(seed).permutation(len(self.training_files))
        return [self.training_files[index] for index in permutation[:count]]

    def score(self, model: dg.Model | Forest) -> dict[str, float]:
        if isinstance(model, Forest):
            return {"label": label_f1(model.label(self.test_files), self.true_pages)}
        pages = [dg.analyze(path, model).pages[0] for path in self.test_files]
        return {"label": label_f1(pages, self.true_pages), "order": successor_share(pages, self.true_pages)}


def curves(sources: list[Source]) -> None:
    for page_count, (name, learn) in product((1, 2, 5, 10, 20, _ALL_PAGES), LEARNERS.items()):
        draws = 3 if page_count <= 5 else 1
        runs = []
        for source, seed in product(sources, range(draws)):
            model, seconds = timed(learn, source.sample(page_count, seed))
            runs.append(source.score(model) | {"seconds": seconds})
        report(f"{name}, up to {page_count} pages", **pd.DataFrame(runs).mean())


def revision(data: Path) -> None:
    files = sorted(data.glob("pages/books/*/*.xml"), key=lambda path: path.name)
    for name in ("rules", "incremental"):
        model, learning_seconds = timed(LEARNERS[name], files[:100])
        first_step, *later_steps = (timed(dg.revise, model, path)[1] for path in files[100:111])
        report(
            f"revising {name}",
            anew=learning_seconds,
            first_step=first_step,
            median_ratio=learning_seconds / np.median(later_steps),
            mean_ratio=learning_seconds / np.mean(later_steps),
        )


def transduction(sources: list[Source]) -> None:
    mean_gains = {}
    for name, source in zip(SOURCES, sources):
        gains = []
        for seed in range(5):
            labelled = source.sample(5, seed)
            unlabelled = [path for path in source.training_files if path not in labelled] + source.test_files
            alone = source.score(dg.learn(labelled, learner="patterns"))
            helped = source.score(dg.learn(labelled, learner="patterns", unlabelled=unlabelled))
            gains.append(helped["label"] - alone["label"])
        mean_gains[name] = np.mean(gains)
    report("F1 gained from unlabelled pages", mean=np.mean(list(mean_gains.values())), **mean_gains)


def by_sections(path: Path) -> Page:
    """Correct a page as a simulated user does, who wants each run of paragraphs as one region."""
    page = dg.analyze(path).pages[0]
    groups: list[list[str]] = []
    previous = None
    for region in page.in_order():
        if previous and _continues(previous, region):
            groups[-1].append(region.id)
        else:
            groups.append([region.id])
        previous = region
    return replace(join_regions(page, groups), source=(str(path), 1))


def _continues(previous: Region, region: Region) -> bool:
    previous_font, previous_size, _ = previous.style()
    font, size, _ = region.style()
    is_same_type = previous_font == font and abs(previous_size - size) < 0.3
    are_paragraphs = len(previous.lines) > 1 and len(region.lines) > 1
    is_same_column = abs(previous.box.x0 - region.box.x0) < 3 * size
    is_just_below = 0 < region.box.y1 - previous.box.y1 < region.box.height + 2 * size
    return is_same_type and are_paragraphs and is_same_column and is_just_below


def _corrections_needed(page: Page, wanted: Page) -> int:
    """Count the regions to take away or to make, whichever are more. Each takes a split or a merge at least."""
    boxes = as_rows(region.box for region in page.regions)
    wanted_boxes = as_rows(region.box for region in wanted.regions)
    is_same = overlaps(boxes, wanted_boxes) > _SAME_BOX
    return int(max((~is_same.any(axis=0)).sum(), (~is_same.any(axis=1)).sum()))


def correction(data: Path, work: Path) -> None:
    papers = data / "papers"
    training_rows = read_table(papers / "train.csv", ["file", "class"])
    test_rows = read_table(papers / "test.csv", ["file", "class"])
    before = 0
    after = 0
    for style in sorted({row["class"] for row in training_rows}):
        folder = work / style
        folder.mkdir()
        for path in (papers / row["file"] for row in training_rows if row["class"] == style):
            (folder / f"{path.stem}.xml").write_text(page_xml(by_sections(path)), "utf-8")
        model = dg.learn(folder)
        for path in (papers / row["file"] for row in test_rows if row["class"] == style):
            wanted = by_sections(path)
            before += _corrections_needed(dg.analyze(path).pages[0], wanted)
            after += _corrections_needed(dg.analyze(path, model).pages[0], wanted)
    report("corrections needed", before=before, after=after, share=after / before)


def tree(data: Path) -> None:
    table = pd.read_csv(data / "page-blocks.csv")
    features = table.drop(columns="class").to_numpy()
    block_types = table["class"].to_numpy(str)
    # docgraph's tree is pruned, so the peer is too, by as much as suits each training fold.
    pruning = {"ccp_alpha": [0, 0.0003, 0.001, 0.002, 0.004]}
    peer = GridSearchCV(DecisionTreeClassifier(criterion="entropy", random_state=0), pruning, cv=3)
    folds = RepeatedStratifiedKFold(n_splits=10, n_repeats=3, random_state=0)
    errors = {}
    for name, classifier in {"docgraph": dg.IncrementalTree(), "scikit-learn": peer}.items():
        errors[name] = 100 * (1 - cross_val_score(classifier, features, block_types, cv=folds).mean())
    report("errors of the tree, in percent", **errors)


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
