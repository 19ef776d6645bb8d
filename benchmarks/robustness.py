"""How spotting and search hold up as floor plans get worse. Writes docs/images/robustness.png."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import docgraph as dg
from benchmarks.measures import data_folder, read_truth, report, short_name
from benchmarks.spot import places_of, precision
from docgraph.io.drawings.raster import as_raster

_PLANS = 8
_BASE = 0.45  # every trial but that of resolution starts at this size, where a line is about four pixels wide


def resized(grey: np.ndarray, factor: float) -> np.ndarray:
    return cv2.resize(grey, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)


def blurred(grey: np.ndarray, sigma: float) -> np.ndarray:
    return cv2.GaussianBlur(grey, (0, 0), sigma)


def speckled(grey: np.ndarray, share: float) -> np.ndarray:
    return np.where(np.random.default_rng(0).random(grey.shape, np.float32) < share, 255 - grey, grey)


def broken(grey: np.ndarray, share: float) -> np.ndarray:
    """Wipes out that share of the page, in squares of five pixels."""
    gaps = np.random.default_rng(0).random(np.floor_divide(grey.shape, 5)) < share
    return grey | cv2.resize(gaps * np.uint8(255), grey.shape[::-1], interpolation=cv2.INTER_NEAREST)


def compressed(grey: np.ndarray, quality: float) -> np.ndarray:
    file = io.BytesIO()
    Image.fromarray(grey).save(file, "JPEG", quality=int(quality))
    return np.asarray(Image.open(file))


def photocopied(grey: np.ndarray, noise: float) -> np.ndarray:
    shaded = 35 + blurred(grey, 1.0) * np.linspace(0.65, 0.8, grey.shape[1])
    grainy = np.clip(shaded + np.random.default_rng(0).normal(0, noise, grey.shape), 0, 255).astype(np.uint8)
    return compressed(speckled(grainy, 0.002), 60)


TRIALS: dict[str, tuple[Callable[[np.ndarray, float], np.ndarray], list[float]]] = {
    "size": (resized, [1, 0.45, 0.2, 0.1]),
    "blur, sigma in pixels": (blurred, [1.5, 3, 5]),
    "speckle, share of pixels": (speckled, [0.005, 0.02, 0.08]),
    "broken lines, share lost": (broken, [0.05, 0.15, 0.3]),
    "JPEG quality": (compressed, [30, 10, 3]),
    "photocopy, noise in grey levels": (photocopied, [6, 12, 24]),
}


def trial(data: Path, pages: dict[str, np.ndarray], factor: float, clean: dg.Index) -> dict[str, float]:
    """spot: clean crops on the damaged plans. search: a damaged plan finds its clean self first."""
    truth = read_truth(data)
    queries = [query for query in truth["symbol_queries"] if query["category"] == "floorplans"]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{number}.bmp") for number in range(len(pages))]
        for file, grey in zip(files, pages.values()):
            Image.fromarray(grey).save(file)
        # Spotting is the same under either method, and the paper's indexes faster.
        results = dg.Index.build(files, Path(folder, "index"), method="paper").spot_each(
            [data / q["file"] for q in queries], top=1000
        )
    scores, names = [], list(pages)
    for query, spots in zip(queries, results):
        wanted = [place for place in places_of(truth, "floorplans", query["label"]) if place[0] in pages]
        scores.append(precision([(names[s.document.id], np.divide(s.box, factor)) for s in spots], query, wanted))
    firsts = [[short_name(hit.path) for hit in clean.search(grey, top=1)] == [name] for name, grey in pages.items()]
    return {"spot": np.nanmean(scores), "search": np.mean(firsts)}


def main() -> None:
    data, figure = data_folder(__doc__), Figure((10, 5), layout="constrained")
    with tempfile.TemporaryDirectory() as folder:
        clean = dg.Index.build(data / "drawings/floorplans", Path(folder, "index"))
        plans = {short_name(entry.path): as_raster(entry.path).grey for entry in clean.documents[:_PLANS]}
        for ax, (name, (damage, levels)) in zip(figure.subplots(2, 3, sharey=True).flat, TRIALS.items()):
            rows = []
            for level in levels:
                base, factor = (1, level) if damage is resized else (_BASE, _BASE)
                rows.append(
                    trial(data, {key: damage(resized(grey, base), level) for key, grey in plans.items()}, factor, clean)
                )
                report(f"{name} {level}", **rows[-1])
            for measure, marker in (("spot", "o-"), ("search", "x--")):
                ax.plot(list(map(str, levels)), [row[measure] for row in rows], marker, label=measure)
            ax.set(xlabel=name, ylim=(0, 1.05))
    figure.axes[0].legend()
    figure.savefig(Path(__file__).parent.parent / "docs/images/robustness.png", dpi=90)


if __name__ == "__main__":
    main()
