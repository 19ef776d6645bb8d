"""How a place differs from an example: what it lacks, and what it has besides."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.symbols.verdict.example import Example, distances_to, mask_of
from docgraph.symbols.verdict.page import SearchedPage, look_up

FLAWS = np.dtype([(name, "f4") for name in ("missing","gap","error","fill","attached","inside","loose","leads","crossing", "stretch", "slant", "scale", "lettered")])


@dataclass(frozen=True)
class FlawSettings:
    exact_tolerance: float = 0.025  # radii
    min_exact_tolerance: float = 0.45  # pixels
    traced_tolerance: float = 0.04
    min_traced_tolerance: float = 0.45  # line widths
    on_ink: float = 0.2


MEASURING = FlawSettings()


def affines(example: Example, poses: np.ndarray) -> np.ndarray:
    """Turn the kernel's poses into matrices of 2 by 3, from the example's window to the page."""
    a, b, c, d, x, y, is_mirrored = poses.T.astype(float)
    flip = 1 - 2 * is_mirrored
    linear = np.stack([a + c, (d - b) * flip, b + d, (a - c) * flip], 1).reshape(-1, 2, 2)
    shift = np.column_stack([x, y]) - linear @ example.template.centre
    return np.concatenate([linear, shift[:, :, None]], 2)


def moved(points: np.ndarray, affine: np.ndarray) -> np.ndarray:
    """Apply one matrix of 2 by 3, or each of a stack of them."""
    return points @ affine[..., :2].swapaxes(-1, -2) + affine[..., None, :, 2]


def scales_of(affine: np.ndarray) -> np.ndarray:
    return np.sqrt(np.abs(np.linalg.det(affine[..., :2])))


def _errors(gaps, tangents):
    across = gaps[..., 0] * tangents[..., 1] - gaps[..., 1] * tangents[..., 0]
    along = np.maximum(np.abs((gaps * tangents).sum(-1)) - 0.6, 0)
    return np.minimum(np.hypot(across, along), np.hypot(gaps[..., 0], gaps[..., 1]))


class Inspector:
    def __init__(self, example: Example, page: SearchedPage) -> None:
        self.example = example
        self.page = page
        self.is_exact = example.sketch.is_exact and page.sketch.is_exact
        own = example.sketch
        self.step = max(1, len(own.points) // 150)
        self.own_tree = KDTree(own.points)
        self.context_tree = KDTree(np.vstack([example.context, own.points]))
        self.from_letters = distances_to(mask_of(example.letters, example.size))
        self.centre = example.size / 2

    def tolerance(self, scales):
        """In the page's pixels."""
        radii = self.example.radius * scales
        if self.is_exact:
            return np.maximum(MEASURING.exact_tolerance * radii, MEASURING.min_exact_tolerance * np.maximum(1, scales))
        widths = np.maximum(self.page.sketch.line_width, self.example.sketch.line_width * np.minimum(scales, 1.5))
        return np.maximum(MEASURING.traced_tolerance * radii, np.maximum(MEASURING.min_traced_tolerance * widths, 1.2))

    def refine(self, affine):
        own = self.example.sketch
        step = max(1, len(own.points) // 60)
        points = own.points[::step]
        tangents = own.tangents[::step]
        middle = points.mean(0)
        design = np.column_stack([(points - middle) / self.example.radius, np.ones(len(points))])
        for reach in (2.5, 1.5):
            places = moved(points, affine)
            nearest = self.page.tree.query(places)[1]
            gaps = self.page.sketch.points[nearest] - places
            lines = self.page.sketch.tangents[nearest]
            scales = scales_of(affine)
            directions = tangents @ affine[..., :2].swapaxes(-1, -2) / scales[:, None, None]
            lengths = np.hypot(gaps[..., 0], gaps[..., 1])
            normals = lines[..., ::-1] * [-1, 1]
            is_past = (np.abs((gaps * lines).sum(-1)) > 0.8)
            normals = np.where(is_past[..., None], gaps / np.maximum(lengths, 1e-6)[..., None], normals)
            limit = (reach * self.tolerance(scales) + 1)[:, None]
            weights = np.maximum(1 - (lengths / limit) ** 2, 0) * ((directions * lines).sum(-1) ** 2 > 0.7)
            rows = (normals[..., None] * design[:, None, :]).reshape(len(affine), -1, 6)
            weighted = rows * weights[..., None]
            normal = weighted.swapaxes(1, 2) @ rows + 0.003 * len(points) * np.eye(6)
            right = (weighted * (gaps * normals).sum(-1)[..., None]).sum(1)
            change = np.linalg.solve(normal, right[..., None]).reshape(-1, 2, 3)
            change[..., :2] /= self.example.radius
            change[..., 2] -= change[..., :2] @ middle
            affine = affine + change
        return affine

    def lacking(self, affine) -> np.ndarray:
        example = self.example
        own = example.sketch
        flaws = np.zeros(len(affine), FLAWS)
        places = moved(own.points[:: self.step], affine)
        scales = scales_of(affine)
        nearest = self.page.tree.query(places)[1]
        sketch = self.page.sketch
        errors = _errors(sketch.points[nearest] - places, sketch.tangents[nearest]) / self.tolerance(scales)[:, None]
        losses = np.clip((errors - 0.7) / 0.8, 0, 1)
        if not self.is_exact:
            losses *= np.where(self.page.is_ink(places), MEASURING.on_ink, 1)
        else:
            d = self.page.sketch.line_width * 0.7
            deep = np.all([self.page.is_ink(places + o) for o in ([d, 0], [-d, 0], [0, d], [0, -d],[0,0])], 0)
            losses *= np.where(deep, MEASURING.on_ink, 1)
        flaws["missing"] = losses.mean(1)
        width = max(2, round(max(0.25 * example.radius, 5) / self.step))
        flaws["gap"] = cv2.blur(losses, (width, 1)).max(1)
        flaws["error"] = np.minimum(errors, 1).mean(1)
        flaws["lettered"] = sketch.lettering[sketch.stroke_of[nearest]].mean(1)
        for pixels in example.solids:
            hollow = 1 - self.page.is_ink(moved(pixels[:: 1 + len(pixels) // 40], affine)).mean(1)
            flaws["fill"] = np.maximum(flaws["fill"], np.clip((hollow - 0.15) / 0.4, 0, 1) * min(1, len(pixels) / 6))
        for pixels in example.faces:
            filled = self.page.is_ink(moved(pixels[:: 1 + len(pixels) // 40], affine)).mean(1)
            flaws["fill"] = np.maximum(flaws["fill"], np.clip((filled - 0.7) / 0.3, 0, 1) * min(1, len(pixels) / 16))
        singular = np.linalg.svd(affine[..., :2], compute_uv=False)
        flaws["stretch"] = np.log(singular[:, 0] / singular[:, 1])
        flaws["scale"] = np.log(scales * own.scale / sketch.scale)
        flip = np.sign(np.linalg.det(affine[..., :2]))
        angle = np.arctan2(affine[:, 1, 0] - flip * affine[:, 0, 1], affine[:, 0, 0] + flip * affine[:, 1, 1])
        flaws["slant"] = np.minimum(1, np.maximum(0, np.abs(np.sin(2 * angle)) - 0.07) * 4)
        return flaws

    def besides(self, affine, flaws) -> None:
        example, page = self.example, self.page
        sketch = page.sketch
        own = example.sketch
        scale = float(scales_of(affine))
        tolerance = float(self.tolerance(scale)) / scale
        inverse = cv2.invertAffineTransform(affine)
        rows = np.array(page.tree.query_ball_point(moved(self.centre[None], affine)[0], np.hypot(*example.size) / 2 * scale, return_sorted=True))
        places = moved(sketch.points[rows], inverse)
        heights = look_up(example.hull_distances, places)
        keep = heights < example.surroundings
        rows, places, heights = rows[keep], places[keep], heights[keep]
        strokes = sketch.stroke_of[rows]

        distances, nearest = self.own_tree.query(places)
        on_own = distances < 1.3 * tolerance + 0.3
        on_lead = np.zeros(len(rows), bool)
        for root, direction in zip(example.lead_roots, example.lead_directions):
            along = (places - root) @ direction
            across = np.abs((places - root) @ [-direction[1], direction[0]])
            on_lead |= (along > 0) & (across < 1.3 * tolerance + 0.3 + 0.03 * along)
        on_body = on_own & ~(example.is_lead[nearest] & (heights > 1.5))
        is_extra = ~on_own & ~on_lead & ~sketch.lettering[strokes]
        if not is_extra.any():
            return
        is_extra[is_extra] = self.context_tree.query(places[is_extra])[0] > 1.3 * tolerance + 0.3
        weights = is_extra * np.clip(1.3 - 1.3 * heights / example.surroundings, 0, 1) / scale
        if not self.is_exact:
            weights *= np.where(look_up(own.ink, places), MEASURING.on_ink, 1)
            weights *= np.clip(look_up(self.from_letters, places) / (2 * own.line_width) - 0.5, 0.15, 1)
        else:
            for pixels in example.solids[:1]:
                weights *= np.where(look_up(own.ink, places), MEASURING.on_ink, 1)
        if not weights.any():
            return

        # lines that pass
        ids, local = np.unique(strokes, return_inverse=True)
        amounts = np.bincount(local, is_extra)
        reach = example.radius * 2 + example.surroundings
        steps = np.arange(0, reach * 1.5, 1 / scale)
        for k in np.argsort(-amounts)[:8]:
            members = np.flatnonzero((local == k) & is_extra)
            if len(members) < 3:
                continue
            span = sketch.offsets[ids[k]], sketch.offsets[ids[k] + 1] - 1
            chord = moved(sketch.points[list(span)], inverse)
            pts = places[members]
            mid = pts.mean(0)
            direction = chord[1] - chord[0]
            length = np.hypot(*direction)
            if length < 3:
                continue
            direction /= length
            normal = np.array([-direction[1], direction[0]])
            if np.abs((pts - chord[0]) @ normal).max() > 1.2 * tolerance + 0.3:
                continue
            probes = mid + np.array([1, -1])[:, None, None] * steps[:, None] * direction
            inked = page.is_ink(moved(probes, affine))
            stops = np.where(inked.all(1), len(steps) - 1, np.maximum(inked.argmin(1) - 1, 0))
            tips = probes[[0, 1], stops]
            tip_heights = np.array([-cv2.pointPolygonTest(example.hull, tuple(map(float, tip)), True) for tip in tips])
            in_line = np.abs((places - mid) @ normal) < 1.3 * tolerance + 0.6
            t = (places - mid) @ direction
            in_line &= (t < steps[stops[0]] + 1) & (-t < steps[stops[1]] + 1)
            depth = -heights[in_line].min(initial=0)
            is_long = tip_heights.max() > example.surroundings
            is_axis = any(abs(d @ direction) > 0.97 and abs((r - mid) @ normal) < 2 * tolerance + 0.6 for r, d in zip(example.lead_roots, example.lead_directions))
            margin = own.line_width * 0.8
            if is_axis:
                if tip_heights.min() < -1:
                    flaws["crossing"] += 1
                    weights[in_line] = 0
                    is_extra[in_line] = False
                continue
            if tip_heights.min() > example.surroundings or (tip_heights.min() > margin and depth > own.line_width):
                flaws["crossing"] += depth > -1 and on_body[in_line].any()
            elif is_long and (on_body & in_line).any() and tip_heights.min() <= margin:
                flaws["leads"] += 1
            elif not is_long:
                continue
            elif (on_body & in_line).any():
                flaws["crossing"] += 1
            weights[in_line] = 0
            is_extra[in_line] = False

        has_extra = np.bincount(local, is_extra) > 0
        is_attached = has_extra & (np.bincount(local, on_body) > 0)
        ends = sketch.ends[ids]
        amounts = np.bincount(local, is_extra)
        is_lead = np.bincount(local, on_lead) > amounts
        is_attached &= ~is_lead
        for _ in range(3):
            joints = ends[is_attached].ravel()
            is_attached |= has_extra & ~is_lead & np.isin(ends, joints[joints >= 0]).any(1)
        is_loose = page.component_sizes[ids] < 2 * example.radius * scale
        unit = max(example.radius, 4 * own.line_width)
        attached = is_attached[local]
        inside = heights < -1
        flaws["attached"] = weights[attached].sum() / unit
        flaws["inside"] = weights[~attached & inside].sum() / unit
        flaws["loose"] = weights[~attached & ~inside & is_loose[local]].sum() / unit


def places_of(example: Example, page: SearchedPage):
    template = example.template
    sketch = page.sketch
    if not len(sketch.points):
        return np.zeros((0, 2, 3)), np.zeros(0, FLAWS)
    hits = [template.find(page.sheet, 0.62)]
    own = example.sketch
    same = sketch.scale / own.scale
    seeds = []
    for joint in np.argsort(-own.degrees, kind="stable")[: 0 if own.is_exact and len(own.joints) > 2 else 2]:
        targets = sketch.joints[(sketch.degrees > 1) == (own.degrees[joint] > 1) if False else slice(None)]
        seeds.append(np.column_stack([np.broadcast_to(own.joints[joint], targets.shape), targets, np.full(len(targets), same)]))
    if seeds and len(seeds[0]):
        hits.append(template.find(page.sheet, 0.62, (same * 0.9, same * 1.1), np.vstack(seeds).astype(np.float32)))
    hits = np.concatenate(hits)
    hits = hits[np.argsort(-hits["score"], kind="stable")][:6000]
    inspector = Inspector(example, page)
    affine = affines(example, hits["pose"])
    if not len(affine):
        return affine, np.zeros(0, FLAWS)
    affine = inspector.refine(affine)
    flaws = inspector.lacking(affine)
    keep = (flaws["missing"] < (0.12 if inspector.is_exact else 0.15)) & (flaws["stretch"] < 0.35)
    affine, flaws = affine[keep], flaws[keep]
    order = np.argsort(flaws["missing"] + 0.05 * flaws["error"] + 0.05 * flaws["stretch"], kind="stable")
    affine, flaws = affine[order], flaws[order]
    middles = moved(example.hull.mean(0)[None], affine)[:, 0]
    kept = []
    for i in range(len(affine)):
        k = np.array(kept, int)
        r = example.radius * scales_of(affine[i])
        near = k[np.hypot(*(middles[k] - middles[i]).T) < 0.3 * r]
        if len(near) and (len(near) >= 3 or flaws["missing"][i] > flaws["missing"][near[0]] + 0.03 or (np.abs(affine[near, :, :2] - affine[i, :, :2]).max((1, 2)) < 0.2 * r / example.radius).any()):
            continue
        kept.append(i)
    affine, flaws = affine[kept], flaws[kept]
    for i in range(len(affine)):
        inspector.besides(affine[i], flaws[i])
    return affine, flaws
