"""A drawing's nodes: components, faces, strokes, discs round joints, and groups, each with Zernike magnitudes."""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from docgraph.build.drawing.groups import incidence, stroke_groups
from docgraph.build.drawing.tracing.strokes import Tracing
from docgraph.build.drawing.zernike import CHANNELS, line_moments, orders
from docgraph.core.runs import grouped, offsets_of, owners, ranges, run_boxes, run_means
from docgraph.core.sketch import Sketch

KINDS = ("component", "face", "stroke", "disc", "group", "region")
COMPONENT, FACE, STROKE, DISC, GROUP, REGION = range(len(KINDS))


@dataclass(frozen=True)
class ShapeSettings:
    """How shapes are described. An index stores what these give, so a change needs a new index format."""

    zernike_degree: int = 7  # higher moments see finer detail, and more noise
    radius_spreads: float = 1.8  # a shape's radius, in root-mean-square distances of its points from its centre
    face_tangent_reach: int = 3  # points on either side, over which an outline's direction is taken
    disc_neighbours: tuple[int, ...] = (4, 10)  # a disc reaches to about the joint that is this many away
    disc_reach: float = 1.2  # its radius, over the mean distance to the further half of those joints
    disc_distances: tuple[float, float] = (3.0, 60.0)  # line widths: the bounds on each such distance


SHAPES = ShapeSettings()


@dataclass(frozen=True, eq=False)
class Shapes:
    """Each field has a row for each shape. Lengths are in working pixels, and an index stores the fields by name."""

    kind: np.ndarray  # a place in KINDS
    source: np.ndarray  # the number of the outline, stroke or joint that it stands for
    lettering: np.ndarray
    centre: np.ndarray
    radius: np.ndarray
    angle: np.ndarray  # a direction that turns with the shape, in radians
    box: np.ndarray
    descriptor: np.ndarray

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, rows: np.ndarray) -> Shapes:
        return Shapes(*(getattr(self, field.name)[rows] for field in fields(self)))

    def rounded(self) -> Shapes:
        """Round boxes to whole working pixels and centres to quarters, as an index stores them.

        What works with no index rounds too, so that it gives the same answers.
        """
        return replace(self, box=self.box.round(), centre=(self.centre * 4).round() / 4)

    def circles(self) -> np.ndarray:
        """Return a row of x, y and radius for each shape."""
        return np.column_stack([self.centre, self.radius])

    def faces(self) -> np.ndarray:
        """Return a row of x, y and radius for each face."""
        return self.circles()[self.kind == FACE]

    @classmethod
    def joined(cls, parts: list[Shapes]) -> Shapes:
        """Put several tables of shapes end to end."""
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


def find_shapes(tracing: Tracing) -> tuple[Shapes, sparse.csr_array]:
    """Return the shapes in the order of their kinds, and a matrix with a row for each that marks its strokes."""
    sketch = tracing.sketch
    components = _find_components(tracing)
    faces = find_faces(tracing)
    discs = Shapes.joined([*_find_discs(sketch, lettering=False), *_find_discs(sketch, lettering=True)])
    groups = stroke_groups(tracing)
    shapes = Shapes.joined([components, faces, _describe_strokes(sketch), discs, describe_groups(sketch, groups)])

    n_strokes = len(sketch.ends)
    strokes = np.arange(n_strokes)
    in_component = incidence(tracing.component_of, strokes, (len(tracing.outlines), n_strokes))
    along_outline = incidence(tracing.sides.ravel(), strokes.repeat(2), (len(tracing.outlines), n_strokes))
    at_joint = incidence(sketch.ends.ravel() + 1, strokes.repeat(2), (len(sketch.joints) + 1, n_strokes))
    members = [
        in_component[components.source],
        along_outline[faces.source],
        incidence(strokes, strokes, (n_strokes, n_strokes)),
        at_joint[discs.source + 1],  # row 0 holds the rings, which have no joint
        groups,
    ]
    return shapes, sparse.vstack(members, "csr")


def find_faces(tracing: Tracing) -> Shapes:
    """Describe each enclosed white area by its outline."""
    faces = np.flatnonzero(tracing.outlines.is_face)
    lengths = np.diff(tracing.rim_offsets)[faces]
    points = tracing.rim.take(ranges(tracing.rim_offsets[faces], lengths), 0)
    members = np.arange(len(points), dtype=np.int32)
    offsets = offsets_of(lengths)

    face_of_point = owners(offsets)
    start = offsets[face_of_point]
    length = lengths[face_of_point]
    ahead = start + (members - start + SHAPES.face_tangent_reach) % length
    behind = start + (members - start - SHAPES.face_tangent_reach) % length
    steps = points.take(ahead, 0) - points.take(behind, 0)
    tangents = steps / np.maximum(np.hypot(*steps.T), 1e-6)[:, None]
    return _describe_runs(FACE, faces, tracing.outline_lettering[faces], points, tangents, (members, offsets))


def describe_groups(sketch: Sketch, groups: sparse.csr_array) -> Shapes:
    """Describe each set of strokes, which is a row of `groups`."""
    count = groups.shape[0]
    lengths = (np.diff(sketch.offsets)[groups.indices] + 1) // 2  # every other point is enough
    members = 2 * ranges(np.zeros_like(lengths), lengths) + np.repeat(sketch.offsets[groups.indices], lengths)
    runs = members.astype(np.int32), offsets_of(lengths)[groups.indptr]
    return _describe_runs(GROUP, np.arange(count), np.zeros(count, bool), sketch.points, sketch.tangents, runs)


def _find_components(tracing: Tracing) -> Shapes:
    sketch = tracing.sketch
    outlines, component_of_stroke = np.unique(tracing.component_of, return_inverse=True)
    runs = grouped(component_of_stroke[sketch.stroke_of], len(outlines))
    lettering = tracing.outline_lettering[outlines]
    return _describe_runs(COMPONENT, outlines, lettering, sketch.points, sketch.tangents, runs)


def _describe_strokes(sketch: Sketch) -> Shapes:
    strokes = np.arange(len(sketch.ends))
    runs = np.arange(len(sketch.points), dtype=np.int32), sketch.offsets
    return _describe_runs(STROKE, strokes, sketch.lettering, sketch.points, sketch.tangents, runs)


def _find_discs(sketch: Sketch, lettering: bool) -> list[Shapes]:
    """Describe what lies round each joint of the lettering, or of the graphics, with a table for each size of disc.

    Graphics and lettering do not see each other, so a symbol's discs do not change with its caption.
    """
    joints = np.flatnonzero(sketch.joint_lettering == lettering)
    centres = sketch.joints[joints]
    neighbour_counts = SHAPES.disc_neighbours[-1:] if lettering else SHAPES.disc_neighbours
    distances = KDTree(centres).query(centres, list(range(2, max(neighbour_counts) + 3)))[0]
    if lettering:  # letters have many joints, and their junctions are enough
        is_junction = sketch.degrees[joints] > 2
        joints = joints[is_junction]
        centres = centres[is_junction]
        distances = distances[is_junction]

    visible = np.flatnonzero(sketch.lettering[sketch.stroke_of] == lettering)
    points = sketch.points.take(visible, 0)
    tangents = sketch.tangents.take(visible, 0)
    nearest, furthest = np.array(SHAPES.disc_distances) * sketch.line_width
    discs = []
    for count in neighbour_counts:
        # The mean over several neighbours moves little when noise adds or removes one.
        radii = SHAPES.disc_reach * distances[:, count // 2 : count + 1].clip(nearest, furthest).mean(1)
        moments = line_moments(points, tangents, centres, radii, SHAPES.zernike_degree)
        boxes = np.hstack([centres - radii[:, None] / 2, centres + radii[:, None] / 2])
        discs.append(_from_moments(DISC, joints, np.full(len(joints), lettering), centres, radii, boxes, moments))
    return discs


def _describe_runs(
    kind: int,
    source: np.ndarray,
    lettering: np.ndarray,
    points: np.ndarray,
    tangents: np.ndarray,
    runs: tuple[np.ndarray, np.ndarray],
) -> Shapes:
    """Describe shapes that are sets of points. Their spread sets the disc, as a stray point hardly moves it."""
    members, offsets = runs
    member_points = points.take(members, 0)
    centres = run_means(member_points, offsets)
    variances = np.maximum(run_means(member_points.astype(float) ** 2, offsets) - centres**2, 0)
    radii = SHAPES.radius_spreads * np.sqrt(variances.sum(1)) + 0.5
    moments = line_moments(points, tangents, centres, radii, SHAPES.zernike_degree, runs)
    return _from_moments(kind, source, lettering, centres, radii, run_boxes(member_points, offsets), moments)


def _from_moments(
    kind: int,
    source: np.ndarray,
    lettering: np.ndarray,
    centres: np.ndarray,
    radii: np.ndarray,
    boxes: np.ndarray,
    moments: np.ndarray,
) -> Shapes:
    degrees = orders(SHAPES.zernike_degree)
    # mahotas's factor of n + 1 lets the noisiest moments outweigh the rest.
    magnitudes = np.abs(moments) / np.array([n + 1 for n, _ in degrees], np.float32) * np.pi
    descriptors = magnitudes.reshape(len(source), CHANNELS * len(degrees))[:, 1:]  # the first is always 1
    # Moment (1, 1) points to the centre of mass, so it vanishes for all but a disc, which is centred on a joint.
    pointing_moment = degrees.index((1, 1) if kind == DISC else (3, 1))
    return Shapes(
        kind=np.full(len(source), kind, np.uint8),
        source=source.astype(np.int32),
        lettering=lettering,
        centre=centres.astype(np.float32),
        radius=radii.astype(np.float32),
        angle=np.angle(moments[:, 0, pointing_moment]).astype(np.float32),
        box=boxes.astype(np.float32),
        descriptor=descriptors.astype(np.float16),
    )
