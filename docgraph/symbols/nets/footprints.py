"""The ink that a symbol covers, and the leads by which it is wired, as its example shows them."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from scipy import ndimage

from docgraph.symbols.verdict import poses as affine
from docgraph.symbols.verdict.example import Example, distances_to, mask_of
from docgraph.symbols.verdict.page import look_up
from docgraph.symbols.verdict.poses import QUARTER_TURNS


@dataclass(frozen=True)
class FootprintSettings:
    """Lengths are in line widths."""

    exact_margin: float = 0.8  # round the body's strokes, within which a vector page's strokes are the symbol's own
    traced_margin: float = 1.2  # likewise on a scan, where a copy fits less well
    lead_width: float = 1.3  # a wire so near a lead's axis is on that lead
    on_ink: float = 0.8  # a point so near a stroke lies on it
    round_spread: float = 0.15  # of a filled dot's radius, by which its outline may stray from a circle
    blade: float = 0.8  # radii: so long a straight stretch lies round the place where a link meets it
    blade_degrees: tuple[float, float] = (8, 40)
    landmarks: int = 100  # the most points of the body that stand for it
    symmetric_share: float = 0.95  # of the body, which must fall on itself under a turn or a flip


FOOTPRINTS = FootprintSettings()


def as_complex(points: np.ndarray) -> np.ndarray:
    return points[..., 0] + 1j * points[..., 1]


def as_points(places: np.ndarray) -> np.ndarray:
    return np.array(places, complex, order="C")[..., None].view(float)


class Footprint:
    """One example, in the pixels of its window. A place or a direction is a complex number."""

    def __init__(self, example: Example) -> None:
        sketch = example.sketch
        self.line_width = sketch.line_width
        self.size = example.size
        self.middle = example.middle
        self.radius = example.radius
        self.body = sketch.points[~example.is_lead]
        self.has_own_leads = example.has_own_leads
        self.lead_roots = as_complex(example.lead_roots)
        self.lead_directions = as_complex(example.lead_directions)

        # A dot is no obstacle: all its wires meet at one terminal.
        self.is_dot = _is_dot(example, self.body)
        if self.is_dot:
            self.has_own_leads = True
            self.lead_roots = as_complex(self.middle[None])
            self.lead_directions = np.ones(1, complex)

        self.landmarks = np.vstack([self.body[:: 1 + len(self.body) // FOOTPRINTS.landmarks], example.lead_roots])
        self._body_distances = distances_to(mask_of(self.body, self.size))
        # A lead need not touch the body, as at an open contact, so its root is covered too.
        is_drawn = (self._body_distances < 1.5) | mask_of(example.lead_roots, self.size).view(bool)
        is_filled = ndimage.binary_fill_holes(is_drawn)
        self._is_enclosed = is_filled & ~is_drawn
        self._distances = distances_to(is_filled)

    def covers(self, points: np.ndarray, *, is_exact: bool) -> np.ndarray:
        """Flag the points that lie on the body, or within it."""
        margin = FOOTPRINTS.exact_margin if is_exact else FOOTPRINTS.traced_margin
        return look_up(self._distances, points) < margin * self.line_width - 1

    def is_on_body(self, points: np.ndarray) -> np.ndarray:
        return look_up(self._body_distances, points) < FOOTPRINTS.on_ink * self.line_width

    def encloses(self, points: np.ndarray) -> np.ndarray:
        return look_up(self._is_enclosed, points)

    def is_at_blade(self, place: complex) -> bool:
        """Tell whether a place lies by a long, straight stroke that leans away from the leads, as a switch's does."""
        if len(self.lead_roots) < 2 or self._is_enclosed.any():
            return False
        body = as_complex(self.body)
        nearest = body[np.abs(body - place).argmin()]
        stretch = body[np.abs(body - nearest) < FOOTPRINTS.blade * self.radius / 2]
        steps = stretch - stretch.mean()
        direction = np.exp(0.5j * np.angle((steps**2).sum()))
        along, across = np.ptp(as_points(steps / direction), axis=0)
        is_straight = along > FOOTPRINTS.blade * self.radius - self.line_width and across < 1.5 * self.line_width
        # A noisy lead must not make a blade of a capacitor's plate, so the page's axes are asked too.
        leans = [_least_angle(direction, lines) for lines in (self.lead_directions, np.array([1, 1j]))]
        least, most = FOOTPRINTS.blade_degrees
        return bool(is_straight) and all(least < lean < most for lean in leans)

    def lead_at(self, place: complex) -> int | None:
        """Return the number of the lead that a place lies on, or on the line of."""
        if self.is_dot:
            return 0
        relative = (place - self.lead_roots) / self.lead_directions
        width = FOOTPRINTS.lead_width * self.line_width
        offsets = np.where(relative.real > -width, np.abs(relative.imag), np.inf)
        return int(offsets.argmin()) if offsets.min(initial=np.inf) < width else None

    def in_radii(self, places: np.ndarray) -> np.ndarray:
        """Measure places from the body's middle, in its radii."""
        return (as_points(places) - self.middle) / self.radius

    def shares_on(self, other: Footprint) -> np.ndarray:
        """For each of `QUARTER_TURNS`, measure the share of this body that falls on the other, at the other's size."""
        turned = self.in_radii(as_complex(self.body)) @ QUARTER_TURNS.swapaxes(1, 2)
        return other.is_on_body(turned * other.radius + other.middle).mean(1)

    def symmetries(self) -> np.ndarray:
        """Return those of `QUARTER_TURNS` that leave the body as it is."""
        return QUARTER_TURNS[self.shares_on(self) >= FOOTPRINTS.symmetric_share]


def _least_angle(direction: complex, lines: np.ndarray) -> float:
    return float(np.degrees(np.arccos(min(np.abs((lines / direction).real).max(), 1))))


def _is_dot(example: Example, body: np.ndarray) -> bool:
    if len(example.solids) != 1 or example.faces:
        return False
    rim = np.abs(as_complex(cv2.convexHull(body)[:, 0] - example.middle))
    radius = np.sqrt(cv2.contourArea(cv2.convexHull(body)) / np.pi)
    return bool(np.abs(rim - radius).max() < FOOTPRINTS.round_spread * radius + 0.5)


class Part(NamedTuple):
    """An item on its page. `pose` takes the footprint to the page's working pixels, in which `box` is too."""

    item: int  # its place in the page's items
    symbol: str
    tag: str | None
    footprint: Footprint
    pose: np.ndarray
    box: np.ndarray

    def in_footprint(self, points: np.ndarray) -> np.ndarray:
        return affine.moved(points, affine.inverted(self.pose))

    def covers(self, points: np.ndarray, *, is_exact: bool) -> np.ndarray:
        return self.footprint.covers(self.in_footprint(points), is_exact=is_exact)
