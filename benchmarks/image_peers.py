"""The usual ways to search drawings and to spot symbols, from OpenCV, mahotas and scikit-learn.

Like docgraph, each works on all cores.
"""

from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from mahotas.features import zernike_moments
from PIL import Image
from sklearn.cluster import MiniBatchKMeans
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.metrics.pairwise import cosine_similarity
from sklearn.preprocessing import StandardScaler

from benchmarks.measures import Place, short_name
from docgraph.io.drawings.raster import as_raster
from docgraph.parallel.threads import thread_map


def reduced(path: Path, longest_side: int) -> np.ndarray:
    grey = as_raster(path).grey
    factor = min(1, longest_side / max(grey.shape))
    return cv2.resize(grey, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)


class WholeImageZernike:
    """The baseline of Barbu et al.: Zernike magnitudes of a whole drawing, here standardised, compared by cosine."""

    SIDE = 256  # pixels
    DEGREE = 12

    def __init__(self, files: list[Path]) -> None:
        self._files = files
        self._scaler = StandardScaler()
        self._magnitudes = self._scaler.fit_transform(list(thread_map(self._describe, files)))

    def rank(self, query: Path) -> list[Path]:
        magnitudes = self._scaler.transform([self._describe(query)])
        similarities = cosine_similarity(magnitudes, self._magnitudes)[0]
        return [self._files[index] for index in similarities.argsort()[::-1]]

    def _describe(self, path: Path) -> np.ndarray:
        grey = reduced(path, self.SIDE)
        threshold, _ = cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU)
        radius = np.linalg.norm(grey.shape) / 2
        return zernike_moments(grey <= threshold, radius, self.DEGREE)[1:]  # the first is the same for all


class Keypoints(NamedTuple):
    positions: np.ndarray
    descriptors: np.ndarray


class SiftWords:
    """RootSIFT points as visual words with tf-idf; query expansion; and RANSAC on the best drawings."""

    SIDE = 1600  # pixels
    POINTS = 1500  # in a drawing
    WORDS = 4096
    EXPANSION = 5  # nearest drawings that are averaged into the query, as docgraph also draws on neighbours
    VERIFIED = 30  # drawings
    RATIO = 0.9  # Lowe's test: a match must be so much nearer than the next best
    MIN_INLIERS = 10

    def __init__(self, files: list[Path]) -> None:
        self._files = files
        self._keypoints = list(thread_map(self._detect, files))
        self._codebook = MiniBatchKMeans(
            self.WORDS, init="random", n_init=1, max_iter=5, batch_size=8192, random_state=0
        )
        self._codebook.fit(np.concatenate([keypoints.descriptors[::2] for keypoints in self._keypoints]))
        self._tfidf = TfidfTransformer(sublinear_tf=True)
        self._bags = self._tfidf.fit_transform([self._histogram(keypoints) for keypoints in self._keypoints])

    def rank(self, query: Path) -> list[Path]:
        keypoints = self._detect(query)
        bag = self._tfidf.transform([self._histogram(keypoints)]).toarray()[0]
        scores = self._bags @ bag
        candidates = scores.argsort()[-self.VERIFIED :]
        nearest_bags = self._bags[candidates[-self.EXPANSION :]].toarray()
        scores = self._bags @ np.vstack([bag, nearest_bags]).mean(axis=0)
        for index in candidates:
            inliers = self._count_inliers(keypoints, self._keypoints[index])
            if inliers >= self.MIN_INLIERS:
                scores[index] += inliers
        return [self._files[index] for index in scores.argsort()[::-1]]

    def _count_inliers(self, query: Keypoints, target: Keypoints) -> int:
        matches = []
        for best, *others in cv2.BFMatcher().knnMatch(query.descriptors, target.descriptors, 2):
            if others and best.distance < self.RATIO * others[0].distance:
                matches.append(best)
        if len(matches) < self.MIN_INLIERS:
            return 0
        starts = query.positions[[match.queryIdx for match in matches]]
        ends = target.positions[[match.trainIdx for match in matches]]
        _, is_inlier = cv2.estimateAffinePartial2D(starts, ends, ransacReprojThreshold=4)
        return len(np.unique(ends[is_inlier.ravel() > 0], axis=0))

    def _histogram(self, keypoints: Keypoints) -> np.ndarray:
        return np.bincount(self._codebook.predict(keypoints.descriptors), minlength=self.WORDS)

    def _detect(self, path: Path) -> Keypoints:
        points, descriptors = cv2.SIFT_create(nfeatures=self.POINTS).detectAndCompute(reduced(path, self.SIDE), None)
        if descriptors is None:
            return Keypoints(np.zeros((1, 2), np.float32), np.zeros((1, 128), np.float32))
        roots = np.sqrt(descriptors / np.maximum(descriptors.sum(axis=1, keepdims=True), 1))
        return Keypoints(cv2.KeyPoint_convert(points), roots)


class TemplateGrid(NamedTuple):
    """The poses that template matching tries. They are set for each collection, which docgraph does not need."""

    reduction: float  # of the sheets
    scales: list[float]
    angle_step: int  # degrees; with quarter turns, mirror images are tried too


class TemplateMatching:
    """Normalised cross-correlation, over a grid of sizes and turns."""

    BLUR = 0.9  # pixels
    MIN_CORRELATION = 0.45
    PEAKS = 200  # for each pose on each sheet
    MAX_OVERLAP = 0.15  # intersection over union, between two hits

    def __init__(self, files: list[Path], grid: TemplateGrid) -> None:
        self._grid = grid
        self._sheets = {short_name(file): self._softened(as_raster(file).grey, grid.reduction) for file in files}

    def spot(self, crop: Path) -> list[Place]:
        hits_by_sheet = thread_map(partial(self._hits, self._templates(crop)), self._sheets)
        hits = [hit for sheet_hits in hits_by_sheet for hit in sheet_hits]
        return [place for _, place in sorted(hits, reverse=True)]

    def _templates(self, crop: Path) -> list[np.ndarray]:
        image = Image.fromarray(as_raster(crop).grey)
        paper = image.getextrema()[1]
        sides = [image]
        if self._grid.angle_step == 90:
            sides.append(image.transpose(Image.Transpose.FLIP_LEFT_RIGHT))
        templates = []
        for side, angle, scale in product(sides, range(0, 360, self._grid.angle_step), self._grid.scales):
            turned = side.rotate(angle, expand=True, fillcolor=paper)
            templates.append(self._softened(np.asarray(turned), scale * self._grid.reduction))
        return templates

    def _hits(self, templates: list[np.ndarray], sheet_name: str) -> list[tuple[float, Place]]:
        sheet = self._sheets[sheet_name]
        rectangles = []
        scores = []
        for template in templates:
            height, width = template.shape
            if min(height, width) <= 3 or height >= sheet.shape[0] or width >= sheet.shape[1]:
                continue
            correlation = cv2.matchTemplate(sheet, template, cv2.TM_CCOEFF_NORMED)
            local_maxima = cv2.dilate(correlation, np.ones((7, 7)))
            rows, columns = np.nonzero(correlation >= np.maximum(local_maxima, self.MIN_CORRELATION))
            for peak in correlation[rows, columns].argsort()[-self.PEAKS :]:
                rectangles.append((int(columns[peak]), int(rows[peak]), width, height))
                scores.append(float(correlation[rows[peak], columns[peak]]))
        hits = []
        for kept in cv2.dnn.NMSBoxes(rectangles, scores, 0, self.MAX_OVERLAP):
            x, y, width, height = np.divide(rectangles[kept], self._grid.reduction)
            hits.append((scores[kept], (sheet_name, (x, y, x + width, y + height))))
        return hits

    def _softened(self, grey: np.ndarray, factor: float) -> np.ndarray:
        size = [max(1, round(side * factor)) for side in grey.shape[::-1]]
        resized = cv2.resize(grey.astype(np.float32), size, interpolation=cv2.INTER_AREA)
        return cv2.GaussianBlur(resized, (0, 0), self.BLUR)
