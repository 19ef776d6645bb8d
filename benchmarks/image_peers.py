"""The usual ways to search drawings and to spot symbols, from OpenCV, mahotas and scikit-learn."""

from itertools import product
from pathlib import Path

import cv2
import numpy as np
from mahotas.features import zernike_moments
from PIL import Image
from sklearn.cluster import MiniBatchKMeans
from sklearn.feature_extraction.text import TfidfTransformer

from benchmarks.measures import Place, short_name
from docgraph.io.drawings.raster import as_raster


def reduced(path: Path, longest: int) -> np.ndarray:
    grey = as_raster(path).grey
    factor = min(1, longest / max(grey.shape))
    return cv2.resize(grey, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)


class WholeImageZernike:
    """The baseline of Barbu et al.: 16 magnitudes for a whole drawing, compared by cosine."""

    def __init__(self, files: list[Path]) -> None:
        self.files, self.table = files, np.stack([self._moments(file) for file in files])

    def rank(self, query: Path) -> list[Path]:
        return [self.files[i] for i in (self.table @ self._moments(query)).argsort()[::-1]]

    @staticmethod
    def _moments(path: Path) -> np.ndarray:
        grey = reduced(path, 256)
        level, _ = cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU)
        moments = zernike_moments(grey <= level, np.linalg.norm(grey.shape) / 2, 6)
        return moments / np.linalg.norm(moments)


class SiftWords:
    """1,500 RootSIFT points a drawing, 4,096 words with tf-idf, and RANSAC on the first 30."""

    WORDS = 4096

    def __init__(self, files: list[Path]) -> None:
        self.files, self.keypoints = files, [self._detect(file) for file in files]
        self.codebook = MiniBatchKMeans(
            self.WORDS, init="random", n_init=1, max_iter=5, batch_size=8192, random_state=0
        )
        self.codebook.fit(np.concatenate([roots[::2] for _, roots in self.keypoints]))
        self.tfidf = TfidfTransformer(sublinear_tf=True)
        self.table = self.tfidf.fit_transform([self._histogram(roots) for _, roots in self.keypoints])

    def rank(self, query: Path) -> list[Path]:
        places, roots = self._detect(query)
        scores = (self.table @ self.tfidf.transform([self._histogram(roots)]).T).toarray().ravel()
        for i in scores.argsort()[-30:]:
            their_places, their_roots = self.keypoints[i]
            nearest = cv2.BFMatcher().knnMatch(roots, their_roots, 2)
            pairs = np.array([(a.queryIdx, a.trainIdx) for a, *b in nearest if b and a.distance < 0.9 * b[0].distance])
            if len(pairs) >= 10:
                ends = their_places[pairs[:, 1]]
                _, agree = cv2.estimateAffinePartial2D(places[pairs[:, 0]], ends, ransacReprojThreshold=4)
                inliers = len(np.unique(ends[agree.ravel() > 0], axis=0))
                scores[i] += inliers * (inliers >= 10)
        return [self.files[i] for i in scores.argsort()[::-1]]

    def _histogram(self, roots: np.ndarray) -> np.ndarray:
        return np.bincount(self.codebook.predict(roots), minlength=self.WORDS)

    @staticmethod
    def _detect(path: Path) -> tuple[np.ndarray, np.ndarray]:
        keypoints, raw = cv2.SIFT_create(nfeatures=1500).detectAndCompute(reduced(path, 1600), None)
        if raw is None:
            return np.zeros((1, 2), np.float32), np.zeros((1, 128), np.float32)
        return cv2.KeyPoint_convert(keypoints), np.sqrt(raw / np.maximum(raw.sum(1, keepdims=True), 1))


class TemplateMatching:
    """Normalised cross-correlation. The reduction, sizes and turns are set for each category."""

    def __init__(self, files: list[Path], reduction: float, sizes: list[float], turn: int) -> None:
        self.reduction, self.sizes, self.turn = reduction, sizes, turn
        self.sheets = {short_name(file): self._soft(as_raster(file).grey, reduction) for file in files}

    def spot(self, crop: Path) -> list[Place]:
        image = Image.fromarray(as_raster(crop).grey)
        sides = [image, image.transpose(Image.Transpose.FLIP_LEFT_RIGHT)][: 1 + (self.turn == 90)]
        poses = [
            side.rotate(angle, expand=True, fillcolor=image.getextrema()[1])
            for side in sides
            for angle in range(0, 360, self.turn)
        ]
        patches = [self._soft(np.asarray(pose), size * self.reduction) for pose, size in product(poses, self.sizes)]
        scored = []
        for name, sheet in self.sheets.items():
            rectangles, scores = [], []
            for patch in patches:
                if min(patch.shape) > 3 and np.less(patch.shape, sheet.shape).all():
                    fit = cv2.matchTemplate(sheet, patch, cv2.TM_CCOEFF_NORMED)
                    peaks = np.argwhere(fit >= np.maximum(cv2.dilate(fit, np.ones((7, 7))), 0.45))
                    peaks = peaks[fit[tuple(peaks.T)].argsort()[-40:]]
                    rectangles += [(x, y, *patch.shape[::-1]) for y, x in peaks.tolist()]
                    scores += fit[tuple(peaks.T)].tolist()
            for kept in cv2.dnn.NMSBoxes(rectangles, scores, 0, 0.15):
                x, y, width, height = np.divide(rectangles[kept], self.reduction)
                scored.append((scores[kept], name, (x, y, x + width, y + height)))
        return [(name, box) for _, name, box in sorted(scored, reverse=True)]

    @staticmethod
    def _soft(grey: np.ndarray, factor: float) -> np.ndarray:
        size = [max(1, round(side * factor)) for side in grey.shape[::-1]]
        return cv2.GaussianBlur(cv2.resize(grey.astype(np.float32), size, interpolation=cv2.INTER_AREA), (0, 0), 0.9)
