"""The outlines of ink components and of the white faces that they enclose."""

from dataclasses import dataclass

import cv2
import numpy as np


@dataclass(frozen=True)
class Outlines:
    """`parents` gives the face that a component lies in, or the component that encloses a face; else -1."""

    contours: list[np.ndarray]
    parents: np.ndarray
    is_face: np.ndarray
    areas: np.ndarray


def clean_outlines(ink: np.ndarray, speck: float) -> Outlines:
    """Trace the outlines, and wipe dots and pinholes narrower than `speck` pixels out of `ink`, in place."""
    contours, hierarchy = cv2.findContours(ink, cv2.RETR_TREE, cv2.CHAIN_APPROX_NONE)
    parents = hierarchy.reshape(-1, 4)[:, 3] if contours else np.zeros(0, int)
    signed = np.array([cv2.contourArea(contour, True) for contour in contours])
    lengths = np.array([len(contour) for contour in contours])
    is_face = signed > 0
    # A contour runs through the outermost pixels of the ink, so half of them lie on either side.
    areas = np.abs(signed) + np.where(is_face, -0.5, 0.5) * lengths + 1
    noise = areas < np.where(is_face, 0.5, 1) * speck**2
    for i in np.flatnonzero(noise):
        cv2.drawContours(ink, contours[i : i + 1], 0, int(is_face[i]), cv2.FILLED)
    kept = np.flatnonzero(~noise)
    renumbered = np.full(len(noise) + 1, -1)
    renumbered[kept] = np.arange(len(kept))
    return Outlines([contours[i].reshape(-1, 2) for i in kept], renumbered[parents[kept]], is_face[kept], areas[kept])
