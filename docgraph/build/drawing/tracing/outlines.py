"""The outlines of ink components, and of the white faces that they enclose."""

from dataclasses import dataclass

import cv2
import numpy as np


@dataclass(frozen=True)
class Outlines:
    """Each field has an entry for each outline. A contour is its pixels' x and y, in order round it.

    `parents` gives the face that a component lies in, or the component that encloses a face; or else -1.
    """

    contours: list[np.ndarray]
    parents: np.ndarray
    is_face: np.ndarray
    areas: np.ndarray

    def __len__(self) -> int:
        return len(self.contours)

    def component_of(self, outlines: np.ndarray) -> np.ndarray:
        """Return the component whose ink each of these outlines runs along."""
        return np.where(self.is_face[outlines], self.parents[outlines], outlines)


def clean_outlines(ink: np.ndarray, speck: float) -> Outlines:
    """Trace the outlines, and wipe dots and pinholes narrower than `speck` pixels out of `ink`, in place."""
    contours, hierarchy = cv2.findContours(ink, cv2.RETR_TREE, cv2.CHAIN_APPROX_NONE)
    parents = hierarchy.reshape(-1, 4)[:, 3] if contours else np.zeros(0, int)
    signed_areas = np.array([cv2.contourArea(contour, True) for contour in contours])
    lengths = np.array([len(contour) for contour in contours])
    is_face = signed_areas > 0
    # A contour runs through the outermost pixels of the ink, so half of them lie on either side.
    areas = np.abs(signed_areas) + np.where(is_face, -0.5, 0.5) * lengths + 1

    is_noise = areas < np.where(is_face, 0.5, 1) * speck**2
    for outline in np.flatnonzero(is_noise):
        cv2.drawContours(ink, [contours[outline]], 0, int(is_face[outline]), cv2.FILLED)

    kept = np.flatnonzero(~is_noise)
    renumbered = np.full(len(contours) + 1, -1)  # the last entry answers for the parent -1
    renumbered[kept] = np.arange(len(kept))
    kept_contours = [contours[outline].reshape(-1, 2) for outline in kept]
    return Outlines(kept_contours, renumbered[parents[kept]], is_face[kept], areas[kept])
