"""What the benchmarks share: the data folder, timing, and the measures of a ranking."""

import argparse
import json
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from docgraph.core.box import overlaps

Place = tuple[str, Sequence[float]]  # "category/file", and a box


def data_folder(description: str | None) -> Path:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that docs/benchmarks.md describes")
    return parser.parse_args().data.resolve()


def read_truth(data: Path) -> dict[str, Any]:
    return json.loads((data / "drawings-truth.json").read_text())


def short_name(path: Path) -> str:
    return f"{path.parent.name}/{path.name}"


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    result = work(*arguments, **options)
    return result, time.perf_counter() - start


def report(name: str, **figures: float) -> None:
    print(f"{name}: " + ", ".join(f"{key} {value:.3g}" for key, value in figures.items()), flush=True)


def mean_precision(is_right: Iterable[bool], wanted: int) -> float:
    """Measure average precision. Each of the `wanted` answers that is never found counts as 0."""
    ranks = np.flatnonzero(list(is_right)) + 1
    return float(sum(found / rank for found, rank in enumerate(ranks, 1)) / wanted)


def judged(found: Sequence[Place], wanted: Sequence[Place], least_overlap: float) -> list[bool]:
    """Tell whether each place found is right. A true place can be claimed once."""
    names = np.array([name for name, _ in wanted])
    boxes = np.array([box for _, box in wanted]).reshape(-1, 4)
    is_free = np.ones(len(wanted), bool)
    verdicts = []
    for name, box in found:
        rows = np.flatnonzero(is_free & (names == name))
        fits = overlaps(np.array([box]), boxes[rows])[0]
        verdicts.append(bool(fits.max(initial=0) >= least_overlap))
        if verdicts[-1]:
            is_free[rows[fits.argmax()]] = False
    return verdicts
