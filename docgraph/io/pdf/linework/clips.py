"""The region of the page to which each object is clipped."""

import numpy as np
import shapely

from docgraph.core.runs import offsets_of
from docgraph.io.pdf.linework import calls
from docgraph.io.pdf.linework.objects import PageObjects
from docgraph.io.vector.clips import Region, common_region, region_inside
from docgraph.io.vector.matrices import transformed


def read_clips(objects: PageObjects, size: tuple[float, float]) -> tuple[np.ndarray, list[Region]]:
    """Return the number of each object's clip, and the clips. Clip 0 is the page."""
    clip_handles = calls.results("FPDFPageObj_GetClipPath", objects.handles)
    path_counts = np.maximum(calls.results("FPDFClipPath_CountPaths", clip_handles), 0)
    row_of, place_of = calls.members(path_counts)
    # Objects under one clip share its paths in memory, so the address of a path's first segment names the path.
    names = calls.results("FPDFClipPath_GetPathSegment", clip_handles[row_of], place_of, 0).tolist()
    name_offsets = offsets_of(path_counts).tolist()

    regions = [shapely.box(0, 0, *size)]
    narrowed: dict[tuple[int, int, int], int] = {}
    form_clips = np.zeros(len(objects.form_rows), np.int32)
    form_at = {row: form for form, row in enumerate(objects.form_rows.tolist())}
    numbers = np.full(len(objects.handles), -1, np.int32)
    for row in np.union1d(row_of, objects.form_rows[1:]).tolist():
        parent = int(objects.parents[row])
        clip = int(form_clips[parent])
        for place, name in enumerate(names[name_offsets[row] : name_offsets[row + 1]]):
            key = clip, parent, name
            if key not in narrowed:
                narrowed[key] = len(regions)
                region = _region(int(clip_handles[row]), place, objects.form_matrices[parent])
                regions.append(common_region(regions[clip], region))
            clip = narrowed[key]
        numbers[row] = clip
        if row in form_at:
            form_clips[form_at[row]] = clip
    return np.where(numbers < 0, form_clips[objects.parents], numbers), regions


def _region(clip_handle: int, place: int, matrix: np.ndarray) -> Region:
    """PDFium does not tell a clip's fill rule. The two differ only where its outlines overlap."""
    count = calls.results("FPDFClipPath_CountPathSegments", clip_handle, place)[0]
    handles = calls.results("FPDFClipPath_GetPathSegment", clip_handle, place, np.arange(count))
    points, verbs = calls.segments(handles)
    return region_inside(transformed(points, matrix), verbs, is_nonzero=False)
