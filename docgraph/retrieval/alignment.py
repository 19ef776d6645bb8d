"""Geometric agreement: how much of a query lies in a drawing, under one turn, scale and shift."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.core.native import native
from docgraph.core.runs import equal_pairs
from docgraph.core.sketch import Sketch

_MOST_PAIRS = 6000
_GUESSES = 150
_SAMPLES = 600
_PROBES = np.append(0, np.outer([0.4, 0.8], np.exp(0.25j * np.pi * np.arange(8))))
_SLACK = 12.0  # working pixels, or about four line widths


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Labelled shapes. `axes` are vectors as long as their radii. `labels` has a column for each choice."""

    centres: np.ndarray
    axes: np.ndarray
    labels: np.ndarray


class Alignment(NamedTuple):
    """A point z, as a complex number, goes to turn * z + shift. So many `shapes` then coincide."""

    shapes: int
    turn: complex
    shift: complex


def align(query: Landmarks, drawing: Landmarks) -> Alignment:
    """Lay the most of the query's shapes on shapes of the same label."""
    asked, known = query.labels.ravel(), drawing.labels[:, 0]
    # Common labels give many pairs and little evidence, so they go first where there are too many.
    rivals = np.bincount(known + 1, minlength=asked.max(initial=0) + 2)[asked + 1] * (asked >= 0)
    order = np.argsort(rivals, kind="stable")
    kept = np.sort(order[(np.cumsum(rivals[order]) <= _MOST_PAIRS) & (rivals[order] > 0)])
    pairs = equal_pairs(asked[kept], known)
    shape, choice = np.divmod(kept[pairs[:, 0]], query.labels.shape[1])
    own_rivals = np.bincount(asked + 1)[asked[kept[pairs[:, 0]]] + 1]
    doubt = rivals[kept[pairs[:, 0]]] * own_rivals * (1 + 2 * choice)
    pairs[:, 0] = shape
    guesses = np.argsort(doubt, kind="stable")[:_GUESSES].astype(np.int32)
    count, *pose = native.align(query.centres, query.axes, drawing.centres, drawing.axes, pairs, guesses, _SLACK)
    return Alignment(count, complex(*pose[:2]), complex(*pose[2:]))


def agreement(query: Sketch, drawing: Sketch, alignment: Alignment) -> float:
    """From 0 to 1, how much better than by chance the strokes of each lie on those of the other, once aligned."""
    own, theirs = (sketch.points.view(np.complex64).ravel() for sketch in (query, drawing))
    turn, shift = alignment.turn, alignment.shift
    if not len(own) or not len(theirs) or not 1 / 8 < abs(turn) < 8:
        return 0.0
    # Only the part of the drawing that the query shows can be held against it.
    back = (theirs - shift) / turn
    frame = cv2.convexHull(query.points[:: len(own) // 2000 + 1].copy()).view(np.complex64).ravel()
    back = back[(back.real > 0) & (back.imag > 0) & (back.real < query.ink.shape[1]) & (back.imag < query.ink.shape[0])]
    back = back[:: len(back) // (2 * _SAMPLES) + 1]
    back = back[((back[:, None] - frame) * np.conj(np.roll(frame, -1) - frame)).imag.min(1, initial=0) >= 0]
    reach = max(query.line_width * abs(turn), drawing.line_width)
    forward = _beyond_chance(own[:: len(own) // _SAMPLES + 1] * turn + shift, drawing.ink, reach)
    return float(np.sqrt(forward * _beyond_chance(back, query.ink, reach / abs(turn))))


def _beyond_chance(points: np.ndarray, ink: np.ndarray, reach: float) -> float:
    """Chance is what the same points score when pushed a little aside."""

    def on_ink(shifted: np.ndarray) -> float:
        probes = shifted[:, None] + reach * _PROBES
        x, y = np.floor(probes.real).astype(int), np.floor(probes.imag).astype(int)
        inside = (x >= 0) & (y >= 0) & (x < ink.shape[1]) & (y < ink.shape[0])
        return float((ink[y * inside, x * inside] & inside).any(1).mean())

    if not len(points):
        return 0.0
    chance = float(np.mean([on_ink(points + 4 * reach * np.exp(1j * angle)) for angle in (0.7, 2.6, 4.3)]))
    return max(on_ink(points) - chance, 0) / max(1 - chance, 0.2)
