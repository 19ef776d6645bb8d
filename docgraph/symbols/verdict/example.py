"""One example of a symbol, made ready to judge places by."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy import ndimage

from docgraph.build.drawing.shapes import find_faces
from docgraph.build.drawing.tracing.outlines import clean_outlines
from docgraph.build.drawing.tracing.strokes import with_outlines
from docgraph.core.linework import Label
from docgraph.core.native import native
from docgraph.core.runs import offsets_of
from docgraph.core.sketch import Sketch
from docgraph.symbols.spotting import FlawWeights, SpotSettings, Template
from docgraph.symbols.verdict.leads import divide
from docgraph.symbols.verdict.lettering import has_numbered_pins
from docgraph.symbols.verdict.page import look_up, native_strokes
from docgraph.symbols.verdict.pieces import Piece, Role, depths_in, longer_side, points_of, with_role
from docgraph.symbols.verdict.wording import wordings

# The kernel only proposes, so it asks little more than that the symbol's strokes are there.
_PROPOSING = SpotSettings(
    anchor_pairs=10,
    good_enough=2,
    few_strokes=0,
    misses=1,
    keeps_all_poses=True,
    weights=FlawWeights(
        missing=1.5, missing_part=0.15, extra=0.05, fill=0.2, clutter=0, lettering=0.1, stretch=0.3, small=0, slant=0
    ),
)


@dataclass(frozen=True)
class BodySettings:
    """A radius is half the diagonal of the body's box."""

    min_points: int = 8  # on its strokes; with fewer, an example shows nothing to look for
    max_strokes: int = 600
    max_side: float = 1500  # pixels
    stub: float = 0.4  # radii: so much of a lead a copy must have
    own_lead: float = 0.1  # radii: a shorter lead is only a wire in the margin of the box
    min_stub: float = 2.5  # line widths
    surroundings: float = 0.7  # radii from the body's hull, within which other strokes may make it a larger symbol
    min_surroundings: float = 4  # line widths
    solid: float = 0.9  # line widths: ink that lies deeper is a filled area
    bold: float = 1.7  # line widths: a line so wide is traced now by its middle, now by its outline
    min_face: int = 3  # pixels


BODY = BodySettings()


class Example:
    """A symbol's body and a stub of each lead, which a copy must have, and what else lies round the example.

    Everything is in the working pixels of a window, whose top left corner on the example's page is `origin`.
    `labels` are the words of that page. `has_own_size` is false for a crop, whose pixels say nothing of the size.
    """

    def __init__(self, page: Sketch, pieces: list[Piece], labels: Sequence[Label], *, has_own_size: bool) -> None:
        self.has_own_size = has_own_size
        bodies = with_role(pieces, Role.BODY)
        leads = with_role(pieces, Role.LEAD)
        body = points_of(bodies)
        self.radius = max(float(np.hypot(*np.ptp(body, axis=0))) / 2, page.line_width)
        self.surroundings = max(BODY.surroundings * self.radius, BODY.min_surroundings * page.line_width)

        stub_length = round(max(BODY.stub * self.radius, BODY.min_stub * page.line_width))
        body_rows = np.concatenate([piece.rows for piece in bodies])
        rows = np.unique(np.concatenate([body_rows, *(_stub(lead, body, stub_length) for lead in leads)]))
        self.is_lead = ~np.isin(rows, body_rows)
        self.ink_in_radii = len(rows) / self.radius

        margin = self.surroundings + 2 * page.line_width
        self.origin = np.floor(np.minimum(body.min(0) - margin, page.points[rows].min(0) - page.line_width))
        far_corner = np.ceil(np.maximum(body.max(0) + margin, page.points[rows].max(0) + page.line_width))
        self.size = (far_corner - self.origin).astype(int)

        self.hull = _hull(body - self.origin)
        self.middle = (self.hull.min(0) + self.hull.max(0)) / 2
        self.outline = _hull(points_of(bodies + leads) - self.origin)  # with the leads as long as they were boxed
        self.lead_points = points_of(leads) - self.origin
        self.lead_roots = np.array([lead.points[0] - self.origin for lead in leads]).reshape(-1, 2)
        self.lead_directions = np.array([lead.direction for lead in leads]).reshape(-1, 2)
        self.has_own_leads = any(lead.length > BODY.own_lead * self.radius for lead in leads)
        self.detail_points = points_of(with_role(pieces, Role.DETAIL)) - self.origin
        self.has_numbered_pins = has_numbered_pins(pieces, page)
        body_box = np.append(body.min(0), body.max(0)) / page.scale
        self.wording = wordings(labels, body_box[None])[0] if labels else None

        self.ink = _window(page.ink, self.origin.astype(int), self.size)
        self.sketch = self._own_sketch(page, rows)
        self.ink_distances = distances_to(self.sketch.ink)
        self.context_distances, self.letter_distances = self._distances_to_surroundings(page, rows)

    def _distances_to_surroundings(self, page: Sketch, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Measure each pixel's distance from the page's strokes, and from its lettering."""
        places = page.points - self.origin
        is_near = depths_in(np.append([0, 0], self.size - 1), places) >= 0
        is_lettering = page.lettering[page.stroke_of]
        is_lettering[rows] = False
        strokes = mask_of(places[is_near], self.size)
        if not page.is_exact:  # a copy's bold line may be traced anywhere within its ink
            strokes |= _bold_ink(self.sketch.ink, page.line_width)
        lettering = mask_of(places[is_near & is_lettering], self.size)
        return distances_to(strokes), distances_to(lettering)

    @cached_property
    def window(self) -> native.Window:
        """What the kernel measures a place's surplus by."""
        return native.Window(
            native_strokes(self.sketch),
            self.is_lead.view(np.uint8),
            self.hull_distances,
            self.context_distances,
            self.ink_distances,
            self.letter_distances,
            self.lead_roots,
            self.lead_directions,
            self.radius,
            self.surroundings,
            self.sketch.line_width,
        )

    @cached_property
    def hull_distances(self) -> np.ndarray:
        """Each pixel's distance from the body's hull, which is negative inside it."""
        inside = cv2.fillConvexPoly(np.zeros_like(self.ink), self.hull.astype(np.int32), 1)
        return distances_to(inside) - distances_to(1 - inside)

    @cached_property
    def solids(self) -> list[np.ndarray]:
        """The pixels deep inside each filled area."""
        return _areas(_deep_ink(self.sketch.ink, self.sketch.line_width) & (self.hull_distances < 0))

    @cached_property
    def is_on_solid(self) -> np.ndarray:
        """Flag the points on or in a filled area."""
        from_solids = distances_to(_deep_ink(self.sketch.ink, self.sketch.line_width))
        return look_up(from_solids, self.sketch.points) < self.sketch.line_width + 1

    @cached_property
    def faces(self) -> list[np.ndarray]:
        """The pixels of each blank area that the symbol encloses. The eye of a letter that stands in one is none."""
        is_enclosed = ndimage.binary_fill_holes(self.sketch.ink) & (self.ink == 0)
        areas = [pixels for pixels in _areas(is_enclosed) if len(pixels) >= BODY.min_face]
        return [pixels for pixels in areas if look_up(self.ink_distances, pixels).min() < self.sketch.line_width]

    @cached_property
    def template(self) -> Template:
        """What the kernel proposes poses by."""
        outlines = clean_outlines(self.sketch.ink.copy(), speck=0)
        tracing = with_outlines(self.sketch, outlines, np.zeros(len(outlines), bool))
        return Template(self.sketch, find_faces(tracing).faces(), _PROPOSING)

    def _own_sketch(self, page: Sketch, rows: np.ndarray) -> Sketch:
        """Keep only the given points of the page, the joints that they reach, and their ink."""
        strokes = page.stroke_of[rows]
        starts = np.flatnonzero(np.append(True, (np.diff(rows) > 1) | (np.diff(strokes) > 0)))
        offsets = offsets_of(np.diff(starts, append=len(rows)))
        strokes = strokes[starts]
        tips = np.column_stack([rows[starts], rows[offsets[1:] - 1]])
        is_whole = tips == np.column_stack([page.offsets[strokes], page.offsets[strokes + 1] - 1])
        ends = np.where(is_whole, page.ends[strokes], -1)
        ends = np.where(ends < 0, ends[:, ::-1], ends)  # a copy has no joint where a lead was cut short
        joints = np.unique(ends[ends >= 0])

        points = (page.points[rows] - self.origin).astype(np.float32)
        is_own = distances_to(mask_of(points, self.size)) < page.line_width
        is_solid = _deep_ink(self.ink, page.line_width) & (self.hull_distances < 0)
        is_own |= distances_to(is_solid) < page.line_width + 1
        return Sketch(
            ink=self.ink & is_own | mask_of(points, self.size),
            scale=page.scale,
            line_width=page.line_width,
            points=points,
            offsets=offsets,
            ends=np.where(ends < 0, -1, np.searchsorted(joints, ends)).astype(np.int32),
            joints=(page.joints[joints] - self.origin).astype(np.float32),
            lettering=np.zeros(len(ends), bool),
            is_exact=page.is_exact,
        )


def example_in(page: Sketch, box: np.ndarray, labels: Sequence[Label] = ()) -> Example | None:
    """Take the symbol in `box`, which is in working pixels. Return None where the box shows no strokes."""
    return _example_of(page, divide(page, box), labels, has_own_size=True)


def is_too_large(page: Sketch, box: np.ndarray) -> bool:
    """Tell whether a box holds too much to be judged stroke by stroke, as a whole circuit does."""
    strokes = np.unique(page.stroke_of[depths_in(box, page.points) > 0])
    return len(strokes) > BODY.max_strokes or longer_side(box) > BODY.max_side


def example_of_crop(crop: Sketch, extent: np.ndarray) -> Example | None:
    """Take a traced picture of one symbol, which lies within the box `extent`."""
    return _example_of(crop, divide(crop, extent, is_crop=True), (), has_own_size=False)


def _example_of(page: Sketch, pieces: list[Piece], labels: Sequence[Label], *, has_own_size: bool) -> Example | None:
    if sum(len(piece.rows) for piece in pieces if piece.role in (Role.BODY, Role.LEAD)) < BODY.min_points:
        return None
    return Example(page, pieces, labels, has_own_size=has_own_size)


def mask_of(points: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Mark the pixels of some points, in a window of this width and height."""
    mask = np.zeros(size[::-1], np.uint8)
    columns, rows = points.astype(int).T
    mask[rows, columns] = 1
    return mask


def distances_to(mask: np.ndarray) -> np.ndarray:
    """Measure each pixel's distance from the nearest marked one."""
    return cv2.distanceTransform((mask == 0).view(np.uint8), cv2.DIST_L2, 5)


def _stub(lead: Piece, body: np.ndarray, length: int) -> np.ndarray:
    """Return a lead's rows as far as `length` points past the body."""
    past_body = int((lead.points @ lead.direction < (body @ lead.direction).max()).sum())
    return lead.rows[: max(past_body + length // 2, length) + 1]


def _hull(points: np.ndarray) -> np.ndarray:
    return cv2.convexHull(points.astype(np.float32)).reshape(-1, 2)


def _window(ink: np.ndarray, origin: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Cut out a part of the ink, which is blank where it reaches beyond the page."""
    left, top = np.maximum(origin, 0)
    right, bottom = origin + size
    part = ink[top:bottom, left:right]
    window = np.zeros(size[::-1], np.uint8)
    window[top - origin[1] :, left - origin[0] :][: part.shape[0], : part.shape[1]] = part
    return window


def _deep_ink(ink: np.ndarray, line_width: float) -> np.ndarray:
    return distances_to(1 - ink) > BODY.solid * line_width + 0.5


def _bold_ink(ink: np.ndarray, line_width: float) -> np.ndarray:
    side = round(BODY.bold * line_width)
    return cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((side, side), np.uint8))


def _areas(mask: np.ndarray) -> list[np.ndarray]:
    """Return the x and y of the pixels of each connected area."""
    pixels = ndimage.value_indices(ndimage.label(mask)[0], ignore_value=0)
    return [np.column_stack([columns, rows]) + 0.5 for rows, columns in pixels.values()]
