"""The places that were found for a symbol's examples, on any number of pages, and the ink that they share."""

from collections.abc import Sequence

import numpy as np

from docgraph.core.box import intersecting
from docgraph.symbols.verdict import poses as affine
from docgraph.symbols.verdict.comparison import FLAWS, Comparison
from docgraph.symbols.verdict.example import Example
from docgraph.symbols.verdict.page import look_up
from docgraph.symbols.verdict.search import find_places

PLACE = np.dtype(
    [
        ("page", "i4"),
        ("example", "i4"),
        ("pose", "f8", (2, 3)),  # into the page's working pixels
        ("page_scale", "f8"),  # working pixels in one of the page's own units
        ("is_exact", "?"),
        ("is_example", "?"),  # it is the very place that was boxed
        ("flaws", FLAWS),
    ]
)

_SHARED_INK = 0.6  # two places are one where so much of either's body lies on the other's ink
_INK_PROBES = 40


def places_on(comparison: Comparison, page: int, example: int, own_pose: np.ndarray | None) -> np.ndarray:
    """Search one page for one example, and return records of type `PLACE`. `own_pose` is where it was boxed there."""
    poses, flaws = find_places(comparison)
    places = np.zeros(len(poses) + (own_pose is not None), PLACE)
    places["pose"][: len(poses)] = poses
    places["flaws"][: len(poses)] = flaws
    if own_pose is not None:
        places["pose"][-1] = own_pose
        places["is_example"][-1] = True
    places["page"] = page
    places["example"] = example
    places["page_scale"] = comparison.page.sketch.scale
    places["is_exact"] = comparison.is_exact
    return places


def boxes_of(places: np.ndarray, examples: Sequence[Example]) -> np.ndarray:
    """Return each place's box with its leads, in its page's own units."""
    boxes = np.zeros((len(places), 4))
    for number, example in enumerate(examples):
        rows = places["example"] == number
        boxes[rows] = affine.boxes_of(example.outline, places["pose"][rows])
    return boxes / places["page_scale"][:, None]


def ink_lengths(places: np.ndarray, examples: Sequence[Example]) -> np.ndarray:
    """Return how much stroke each place explains, in its page's own units."""
    lengths = np.array([len(example.sketch.points) for example in examples])[places["example"]]
    return lengths * affine.scales_of(places["pose"]) / places["page_scale"]


def winners(places: np.ndarray, examples: Sequence[Example]) -> np.ndarray:
    """Go through the places in their order, and flag each one that takes no ink of an earlier winner."""
    wins = np.ones(len(places), bool)
    boxes = boxes_of(places, examples) + np.array([-1, -1, 1, 1]) / places["page_scale"][:, None]
    for page in np.unique(places["page"]):
        rows = np.flatnonzero(places["page"] == page)
        later, earlier, _ = intersecting(boxes[rows])
        pairs = rows[np.column_stack([later, earlier])[later > earlier]]
        first, second = places[pairs[:, 0]], places[pairs[:, 1]]
        shared = np.maximum(_shares_on(first, second, examples), _shares_on(second, first, examples))
        for loser, rival in sorted(pairs[shared > _SHARED_INK].tolist()):
            if wins[rival]:
                wins[loser] = False
    return wins


def _shares_on(places: np.ndarray, others: np.ndarray, examples: Sequence[Example]) -> np.ndarray:
    """Measure the share of each place's body that lies on the ink of the same row of `others`."""
    probes = np.zeros((len(places), _INK_PROBES, 2))
    for number in np.unique(places["example"]):
        example = examples[number]
        body = example.sketch.points[~example.is_lead]
        rows = places["example"] == number
        probes[rows] = affine.moved(body[np.linspace(0, len(body) - 1, _INK_PROBES).astype(int)], places["pose"][rows])
    probes = affine.moved(probes, affine.inverted(others["pose"]))

    shares = np.zeros(len(places))
    for number in np.unique(others["example"]):
        example = examples[number]
        rows = others["example"] == number
        shares[rows] = (look_up(example.ink_distances, probes[rows]) < example.sketch.line_width / 2).mean(1)
    return shares
