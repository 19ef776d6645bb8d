"""Time the batched Zernike kernel beside mahotas, on the components of the sample drawings."""

import numpy as np
from mahotas.features import zernike_moments
from skimage.measure import label, regionprops

from benchmarks.measures import report, timed
from docgraph.build.drawing.zernike import zernike_magnitudes
from docgraph.core.runs import offsets_of
from docgraph.demo.drawings import draw_drawing

DRAWINGS = 20
DEGREE = 8
REPEATS = 3  # each side's best time counts


def component_images() -> list[np.ndarray]:
    images = []
    for seed in range(DRAWINGS):
        drawing, _ = draw_drawing("circuits", seed)
        images += [region.image for region in regionprops(label(np.asarray(drawing) < 128))]
    return images


def main() -> None:
    images = component_images()
    centres = np.array([np.argwhere(image).mean(0) for image in images])
    radii = np.array([np.hypot(*image.shape) / 2 for image in images])

    # Both sides start from the images, so listing their pixels counts toward the kernel's time.
    def by_kernel() -> np.ndarray:
        pixels = [np.argwhere(image) for image in images]
        offsets = offsets_of([len(points) for points in pixels])
        return zernike_magnitudes(np.vstack(pixels), offsets, centres, radii, DEGREE)

    def by_mahotas() -> np.ndarray:
        shapes = zip(images, radii, centres)
        return np.array([zernike_moments(image, radius, DEGREE, centre) for image, radius, centre in shapes])

    kernel_seconds = min(timed(by_kernel)[1] for _ in range(REPEATS))
    mahotas_seconds = min(timed(by_mahotas)[1] for _ in range(REPEATS))
    difference = np.abs(by_kernel() - by_mahotas()).max()
    report(f"{len(images)} shapes", speed_up=mahotas_seconds / kernel_seconds, largest_difference=difference)


if __name__ == "__main__":
    main()
