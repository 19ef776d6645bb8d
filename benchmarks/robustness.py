"""How spotting and search hold up as floor plans get worse. Writes docs/images/robustness.png."""

import io
import tempfile
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from matplotlib.axes import Axes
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


def spotting_score(data: Path, plans: dict[str, np.ndarray], factor: float) -> float:
    """Measure the mean average precision of clean crops on damaged plans, which are `factor` of their true size."""
    truth = read_truth(data)
    queries = [query for query in truth["symbol_queries"] if query["category"] == "floorplans"]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{number}.bmp") for number in range(len(plans))]
        for file, grey in zip(files, plans.values()):
            Image.fromarray(grey).save(file)
        # Spotting is the same under either method, and the paper's indexes faster.
        with dg.Index.build(files, Path(folder, "index"), method="paper") as index:
            results = index.spot_each([data / query["file"] for query in queries], top=1000)

    names = list(plans)
    precisions = []
    for query, spots in zip(queries, results):
        wanted = [(name, box) for name, box in places_of(truth, "floorplans", query["label"]) if name in plans]
        found = [(names[spot.document.id], np.divide(spot.box, factor)) for spot in spots]
        precisions.append(precision(found, query, wanted))
    return float(np.nanmean(precisions))


def search_score(plans: dict[str, np.ndarray], clean_index: dg.Index) -> float:
    """Measure how often a damaged plan finds its clean self first."""
    verdicts = []
    for name, grey in plans.items():
        hits = clean_index.search(grey, top=1)
        verdicts.append([short_name(hit.path) for hit in hits] == [name])
    return float(np.mean(verdicts))


def plot_trial(ax: Axes, trial: str, data: Path, clean_index: dg.Index) -> None:
    damage, levels = TRIALS[trial]
    plans = {short_name(entry.path): as_raster(entry.path).grey for entry in clean_index.documents[:_PLANS]}
    spotting_scores = []
    search_scores = []
    for level in levels:
        if damage is resized:
            factor = level
            damaged = {name: resized(grey, level) for name, grey in plans.items()}
        else:
            factor = _BASE
            damaged = {name: damage(resized(grey, _BASE), level) for name, grey in plans.items()}
        spotting_scores.append(spotting_score(data, damaged, factor))
        search_scores.append(search_score(damaged, clean_index))
        report(f"{trial} {level}", spot=spotting_scores[-1], search=search_scores[-1])
    ticks = list(map(str, levels))
    ax.plot(ticks, spotting_scores, "o-", label="spot")
    ax.plot(ticks, search_scores, "x--", label="search")
    ax.set(xlabel=trial, ylim=(0, 1.05))


def main() -> None:
    data = data_folder(__doc__)
    figure = Figure((10, 5), layout="constrained")
    axes = figure.subplots(2, 3, sharey=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        dg.Index.build(data / "drawings/floorplans", Path(folder, "index")) as clean_index,
    ):
        for ax, trial in zip(axes.flat, TRIALS):
            plot_trial(ax, trial, data, clean_index)
    figure.axes[0].legend()
    figure.savefig(Path(__file__).parent.parent / "docs/images/robustness.png", dpi=90)


if __name__ == "__main__":
    main()
