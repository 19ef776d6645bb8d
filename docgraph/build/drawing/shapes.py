"""A drawing's nodes, each described by Zernike magnitudes."""

from dataclasses import dataclass, fields

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from docgraph.build.drawing.groups import incidence, stroke_groups
from docgraph.build.drawing.settings import SETTINGS
from docgraph.build.drawing.strokes import Tracing
from docgraph.build.drawing.zernike import line_moments, orders
from docgraph.core.runs import grouped, offsets_of, owners, ranges, run_boxes, run_means
from docgraph.core.sketch import Sketch

KINDS = ("component", "face", "stroke", "disc", "group", "region")
COMPONENT, FACE, STROKE, DISC, GROUP, REGION = range(6)


@dataclass(frozen=True, eq=False)
class Shapes:
    """A row for each shape, in working pixels. `source` numbers the outline, stroke or joint that it stands for."""

    kind: np.ndarray
    source: np.ndarray
    lettering: np.ndarray
    centre: np.ndarray
    radius: np.ndarray
    angle: np.ndarray  # a direction that turns with the shape
    box: np.ndarray
    descriptor: np.ndarray

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, rows: np.ndarray) -> "Shapes":
        return Shapes(*(getattr(self, field.name)[rows] for field in fields(self)))

    def faces(self) -> np.ndarray:
        """A row of x, y and radius for each face."""
        return np.column_stack([self.centre, self.radius])[self.kind == FACE]

    @classmethod
    def joined(cls, parts: list["Shapes"]) -> "Shapes":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def find_shapes(tracing: Tracing) -> tuple[Shapes, sparse.csr_array]:
    """The shapes, in the order of their kinds, and the strokes of each as a row."""
    sketch, groups = tracing.sketch, stroke_groups(tracing)
    components, faces = _components(tracing), find_faces(tracing)
    discs = Shapes.joined([*_discs(sketch, False), *_discs(sketch, True)])
    strokes, outlines = np.arange(len(sketch.ends)), len(tracing.outlines.areas)
    sides = incidence(tracing.sides.ravel(), strokes.repeat(2), (outlines, len(strokes)))
    arms = incidence(sketch.ends.ravel() + 1, strokes.repeat(2), (len(sketch.joints) + 1, len(strokes)))
    members = [
        incidence(tracing.component_of, strokes, (outlines, len(strokes)))[components.source],
        sides[faces.source],
        incidence(strokes, strokes, (len(strokes), len(strokes))),
        arms[discs.source + 1],
        groups,
    ]
    shapes = [components, faces, _strokes(sketch), discs, describe_groups(sketch, groups)]
    return Shapes.joined(shapes), sparse.vstack(members, "csr")


def describe_groups(sketch: Sketch, groups: sparse.csr_array) -> Shapes:
    """`groups` has a row for each set of strokes."""
    count = groups.shape[0]
    lengths = (np.diff(sketch.offsets)[groups.indices] + 1) // 2  # every other point is enough
    members = 2 * ranges(np.zeros_like(lengths), lengths) + np.repeat(sketch.offsets[groups.indices], lengths)
    runs = members.astype(np.int32), offsets_of(lengths)[groups.indptr]
    return describe_runs(GROUP, np.arange(count), np.zeros(count, bool), sketch.points, sketch.tangents, *runs)


def _described(
    kind: int,
    source: np.ndarray,
    lettering: np.ndarray,
    centre: np.ndarray,
    radius: np.ndarray,
    box: np.ndarray,
    moments: np.ndarray,
) -> Shapes:
    degrees = orders(SETTINGS.zernike_degree)
    # mahotas's factor of n + 1 lets the noisiest moments outweigh the rest.
    magnitudes = np.abs(moments) / np.array([n + 1 for n, _ in degrees], np.float32) * np.pi
    angle = np.angle(moments[:, 0, degrees.index((1, 1) if kind == DISC else (3, 1))])
    return Shapes(
        np.full(len(source), kind, np.uint8),
        source.astype(np.int32),
        lettering,
        centre.astype(np.float32),
        radius.astype(np.float32),
        angle.astype(np.float32),
        box.astype(np.float32),
        magnitudes.reshape(len(source), 3 * len(degrees))[:, 1:].astype(np.float16),
    )


def describe_runs(
    kind: int,
    source: np.ndarray,
    lettering: np.ndarray,
    points: np.ndarray,
    tangents: np.ndarray,
    members: np.ndarray,
    offsets: np.ndarray,
) -> Shapes:
    """Shapes that are sets of points. The disc is set by their spread, which a stray point hardly moves."""
    own = points.take(members, 0)
    centre = run_means(own, offsets)
    radius = 1.8 * np.sqrt(np.maximum(run_means(own.astype(float) ** 2, offsets) - centre**2, 0).sum(1)) + 0.5
    moments = line_moments(points, tangents, centre, radius, SETTINGS.zernike_degree, (members, offsets))
    return _described(kind, source, lettering, centre, radius, run_boxes(own, offsets), moments)


def _components(tracing: Tracing) -> Shapes:
    sketch = tracing.sketch
    source, component = np.unique(tracing.component_of, return_inverse=True)
    runs = grouped(component[sketch.stroke_of], len(source))
    return describe_runs(COMPONENT, source, tracing.outline_lettering[source], sketch.points, sketch.tangents, *runs)


def find_faces(tracing: Tracing) -> Shapes:
    lengths, starts = np.diff(tracing.rim_offsets), tracing.rim_offsets[:-1]
    source = np.flatnonzero(tracing.outlines.is_face)
    points = tracing.rim.take(ranges(starts[source], lengths[source]), 0)
    members, offsets = grouped(np.repeat(np.arange(len(source)), lengths[source]), len(source))
    first, length = offsets[owners(offsets)], lengths[source][owners(offsets)]
    steps = points.take(first + (members - first + 3) % length, 0) - points.take(
        first + (members - first - 3) % length, 0
    )
    tangents = steps / np.maximum(np.hypot(*steps.T), 1e-6)[:, None]
    return describe_runs(FACE, source, tracing.outline_lettering[source], points, tangents, members, offsets)


def _strokes(sketch: Sketch) -> Shapes:
    source, members = np.arange(len(sketch.ends)), np.arange(len(sketch.points), dtype=np.int32)
    return describe_runs(STROKE, source, sketch.lettering, sketch.points, sketch.tangents, members, sketch.offsets)


def _discs(sketch: Sketch, lettering: bool) -> list[Shapes]:
    """Graphics and lettering do not see each other, so a symbol's discs do not change with its caption."""
    source = np.flatnonzero(sketch.joint_lettering == lettering)
    centre, seen = sketch.joints[source], np.flatnonzero(sketch.lettering[sketch.stroke_of] == lettering)
    counts = SETTINGS.disc_neighbours[-1:] if lettering else SETTINGS.disc_neighbours
    distances = KDTree(centre).query(centre, list(range(2, max(counts) + 3)))[0]
    bounds = np.array([SETTINGS.smallest_disc, SETTINGS.largest_disc]) * sketch.line_width
    if lettering:  # letters have many joints, and their junctions are enough
        keep = sketch.degrees[source] > 2
        source, centre, distances = source[keep], centre[keep], distances[keep]
    points, tangents, discs = sketch.points.take(seen, 0), sketch.tangents.take(seen, 0), []
    for count in counts:
        # The mean over several neighbours moves little when noise adds or removes one.
        radius = 1.2 * distances[:, count // 2 : count + 1].clip(*bounds).mean(1)
        moments = line_moments(points, tangents, centre, radius, SETTINGS.zernike_degree)
        box = np.hstack([centre - radius[:, None] / 2, centre + radius[:, None] / 2])
        discs.append(_described(DISC, source, np.full(len(source), lettering), centre, radius, box, moments))
    return discs
