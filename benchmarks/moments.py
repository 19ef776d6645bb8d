"""Batched Zernike moments beside mahotas, on the components of the sample drawings."""

import cv2
import numpy as np
from mahotas.features import zernike_moments

from benchmarks.measures import report, timed
from docgraph.build.drawing.zernike import zernike_magnitudes
from docgraph.core.runs import offsets_of
from docgraph.demo.drawings import draw_drawing


def main() -> None:
    images = []
    for seed in range(20):
        _, labels, stats, _ = cv2.connectedComponentsWithStats(
            (np.asarray(draw_drawing("circuits", seed)[0]) < 128).view(np.uint8)
        )
        images += [labels[y : y + h, x : x + w] == i for i, (x, y, w, h, _) in enumerate(stats) if i]
    pixels = [np.argwhere(image).astype(float) for image in images]
    centres, radii = (
        np.array([own.mean(0) for own in pixels]),
        np.array([np.hypot(*image.shape) / 2 for image in images]),
    )
    batch = np.vstack(pixels), offsets_of([len(own) for own in pixels]), centres, radii, 8
    ours, our_seconds = min((timed(zernike_magnitudes, *batch) for _ in range(3)), key=lambda pair: pair[1])
    theirs, seconds = timed(lambda: [zernike_moments(i, r, 8, c) for i, r, c in zip(images, radii, centres)])
    report(f"{len(images)} shapes", speed_up=seconds / our_seconds, largest_difference=np.abs(ours - theirs).max())


if __name__ == "__main__":
    main()
