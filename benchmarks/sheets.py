"""Counting on real CAD sheets and on simulated scans of them, beside image correlation; and discovery there."""

import json
import random
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
import pypdfium2
from PIL import Image, ImageSequence

import docgraph as dg
from benchmarks.measures import data_folder, report, timed
from docgraph.core.box import as_rows, overlaps
from docgraph.parallel.threads import thread_map

Part = dict[str, Any]  # a true symbol: its label, page, box and tag
Hit = tuple[int, Sequence[float]]  # a page and a box

_MIN_COPIES = 5  # of a symbol in one project, for it to be counted
_MIN_OVERLAP = 0.4
_MARGIN = np.array([-1, -1, 1, 1])  # points round an example's true box
_DISCOVERED = 50
_SCAN_SCALE = 300 / 72
_MAX_SKEW = 0.8  # degrees
_GRAIN = 16  # grey levels
_PAPER = 185  # a lighter pixel is white


class Project(NamedTuple):
    """`scale` is the file's units in a point."""

    file: Path
    parts: list[Part]
    scale: float

    def examples(self) -> dict[str, Part]:
        """Draw one example of each common symbol, the same for a project and for its scan."""
        draw = random.Random(0)
        counts = Counter(part["label"] for part in self.parts)
        labels = sorted(label for label, count in counts.items() if count >= _MIN_COPIES)
        whole = [part for part in self.parts if not part.get("crossed_out")]
        return {label: draw.choice([part for part in whole if part["label"] == label]) for label in labels}

    def legend(self) -> list[tuple[str, tuple[str, list[float]], str | None]]:
        rows = []
        for label, part in self.examples().items():
            rows.append((label, (f"{self.file}#{part['page']}", self.box_of(part)), part.get("tag")))
        return rows

    def box_of(self, part: Part) -> list[float]:
        return (part["box"] + _MARGIN * self.scale).tolist()

    def identified(self, label: str, hits: Sequence[Hit]) -> list[Part | None]:
        """Return the true part that each hit is. A part can be claimed once."""
        free = [part for part in self.parts if part["label"] == label]
        claimed: list[Part | None] = []
        for page, box in hits:
            rivals = [part for part in free if part["page"] == page]
            boxes = as_rows(true for part in rivals for true in (part["box"], self.box_of(part)))
            fits = overlaps(as_rows([box]), boxes)[0]
            claimed.append(rivals[fits.argmax() // 2] if fits.max(initial=0) >= _MIN_OVERLAP else None)
            free = [part for part in free if part is not claimed[-1]]
        return claimed

    def f1(self, label: str, hits: Sequence[Hit]) -> float:
        right = sum(part is not None for part in self.identified(label, hits))
        return 2 * right / (len(hits) + sum(part["label"] == label for part in self.parts))


def projects(data: Path) -> Iterator[Project]:
    for listing in sorted((data / "sheets").glob("*-truth.json")):
        for name, parts in json.loads(listing.read_text(encoding="utf-8"))["boxes"].items():
            yield Project(data / "sheets" / name, parts, 1)


def true_nets(data: Path, project: Project) -> list[list[int]]:
    """Each net has the places of its parts in the project's."""
    for listing in (data / "sheets").glob("*-truth.json"):
        for name, nets in json.loads(listing.read_text(encoding="utf-8")).get("nets", {}).items():
            if data / "sheets" / name == project.file:
                return nets
    return []


def scanned(project: Project, folder: Path) -> Project:
    """Make a black and white TIFF of a project, with grain, and each page a little askew."""
    noise = np.random.default_rng(1)
    images = []
    parts = list(project.parts)
    for number, page in enumerate(pypdfium2.PdfDocument(project.file), 1):
        grey = page.render(scale=_SCAN_SCALE, grayscale=True).to_numpy()
        height, width = grey.shape
        turn = cv2.getRotationMatrix2D((width / 2, height / 2), noise.uniform(-_MAX_SKEW, _MAX_SKEW), 1)
        grey = cv2.warpAffine(grey, turn, (width, height), flags=cv2.INTER_CUBIC, borderValue=255)
        images.append(Image.fromarray(grey + _GRAIN * noise.standard_normal(grey.shape, np.float32) > _PAPER))
        for place, part in enumerate(project.parts):
            if part["page"] == number:
                box = np.multiply(part["box"], _SCAN_SCALE)
                middle = (box[:2] + box[2:]) / 2
                parts[place] = part | {"box": (box + np.tile(turn @ [*middle, 1] - middle, 2)).tolist()}
    file = folder / f"{project.file.stem}.tif"
    images[0].save(file, save_all=True, append_images=images[1:], compression="group4")
    return Project(file, parts, _SCAN_SCALE)


class Correlation:
    """Template matching as take-off tools offer it: at the example's size, in eight orientations, on both cores."""

    DPI = 150
    BLUR = 0.8  # pixels
    THRESHOLD = 0.8
    MAX_OVERLAP = 0.3

    def __init__(self, project: Project) -> None:
        self._scale = self.DPI / 72 / project.scale
        if project.file.suffix == ".pdf":
            document = pypdfium2.PdfDocument(project.file)
            pages = [page.render(scale=self._scale, grayscale=True).to_numpy().copy() for page in document]
        else:
            frames = (np.asarray(frame.convert("L")) for frame in ImageSequence.Iterator(Image.open(project.file)))
            pages = [cv2.resize(grey, None, None, self._scale, self._scale, cv2.INTER_AREA) for grey in frames]
        self._pages = [cv2.GaussianBlur(grey, None, self.BLUR) for grey in pages]

    def copies(self, page: int, box: Sequence[float]) -> list[Hit]:
        x0, y0, x1, y1 = np.round(np.multiply(box, self._scale)).astype(int)
        crop = self._pages[page - 1][y0:y1, x0:x1]
        templates = [np.rot90(side, turns).copy() for side in (crop, np.fliplr(crop)) for turns in range(4)]
        boxes_by_page = thread_map(partial(self._boxes, templates), self._pages)
        return [(number, box) for number, boxes in enumerate(boxes_by_page, 1) for box in boxes]

    def _boxes(self, templates: list[np.ndarray], grey: np.ndarray) -> list[list[float]]:
        rectangles = []
        scores = []
        for template in templates:
            correlation = cv2.matchTemplate(grey, template, cv2.TM_CCOEFF_NORMED)
            is_peak = correlation >= np.maximum(cv2.dilate(correlation, np.ones((5, 5))), self.THRESHOLD)
            rectangles += [(x, y, *template.shape[::-1]) for y, x in np.argwhere(is_peak).tolist()]
            scores += correlation[is_peak].tolist()
        kept = [rectangles[number] for number in cv2.dnn.NMSBoxes(rectangles, scores, 0, self.MAX_OVERLAP)]
        return [np.divide([x, y, x + width, y + height], self._scale).tolist() for x, y, width, height in kept]


def as_hits(found: Sequence[Any]) -> list[Hit]:
    return [(each.document.page or 1, each.box) for each in found]


def _spelling(tag: str | None) -> str:
    return "".join(filter(str.isalnum, tag or "")).casefold()


def right_tags(project: Project, label: str, items: Sequence[Any]) -> list[bool]:
    """Judge each true tag. A missed part's is wrong, and U1A is right for U1."""
    said = {id(part): _spelling(item.tag) for item, part in zip(items, project.identified(label, as_hits(items)))}
    marks = []
    for part in project.parts:
        true = _spelling(part.get("tag"))
        if part["label"] == label and true:
            marks.append(said.get(id(part)) in [true + unit for unit in ("", *"abcdefgh")])
    return marks


def measure(project: Project, folder: Path, marks: dict[str, list[float]]) -> None:
    examples = project.examples()
    places = {label: (f"{project.file}#{part['page']}", project.box_of(part)) for label, part in examples.items()}
    legend = [(f"s{number}", places[label], part.get("tag")) for number, (label, part) in enumerate(examples.items())]
    index, index_seconds = timed(dg.Index.build, project.file, folder / f"{project.file.name}.docgraph")
    with index:
        spots, spot_seconds = timed(index.spot_each, places.values())
        counts, count_seconds = timed(index.count, legend)
        discovered = [as_hits(symbol.occurrences) for symbol in index.symbols[:_DISCOVERED]]

    def correlate() -> list[list[Hit]]:
        peer = Correlation(project)
        return [peer.copies(part["page"], project.box_of(part)) for part in examples.values()]

    theirs, their_seconds = timed(correlate)
    for number, label in enumerate(examples):
        items = [item for item in counts if item.symbol == f"s{number}"]
        marks["spot"].append(project.f1(label, as_hits(spots[number])))
        marks["count"].append(project.f1(label, as_hits(items)))
        marks["correlation"].append(project.f1(label, theirs[number]))
        marks["discovery"].append(max((project.f1(label, hits) for hits in discovered), default=0))
        marks["tags"] += right_tags(project, label, items)
    marks["seconds"].append(np.array([index_seconds, spot_seconds, count_seconds, their_seconds]))


def main() -> None:
    data = data_folder(__doc__)
    for name in ("vector", "scanned"):
        marks: dict[str, list[Any]] = defaultdict(list)
        with tempfile.TemporaryDirectory() as folder:
            for project in projects(data):
                measure(project if name == "vector" else scanned(project, Path(folder)), Path(folder), marks)
        for method in ("spot", "count", "correlation", "discovery"):
            report(f"{name}, {method}", f1=np.mean(marks[method]), exact=np.mean(np.equal(marks[method], 1)))
        index, spot, count, theirs = np.sum(marks["seconds"], axis=0)
        report(name, tags=np.mean(marks["tags"]), correlation_seconds=theirs)
        report(f"{name}, time over correlation's", index=index / theirs, spot=spot / theirs, count=count / theirs)


if __name__ == "__main__":
    main()
