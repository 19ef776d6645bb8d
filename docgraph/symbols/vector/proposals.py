"""Sets of a vector page's primitives that could each be one symbol.

A program draws a symbol's lines one after another, even where it keeps no block. So a run in the order of drawing
that holds together is proposed, and it stands alone where the pen comes from afar and leaves for afar. For a file in
any other order, the primitives that touch are proposed too, once the wires are taken away.

A set of proposals is a sparse matrix, with a row for each proposal and a column for each primitive.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from docgraph.build.drawing.groups import incidence
from docgraph.core.box import gaps
from docgraph.core.primitives import PagePrimitives, Primitives
from docgraph.core.runs import ranges
from docgraph.symbols.vector.congruence import CONGRUENCE, neighbour_pairs, weights_of


@dataclass(frozen=True)
class ProposalSettings:
    """A size is the longer side of a box. More gaps and wire lengths free more symbols, and give more to reject."""

    largest: float = 0.25  # a symbol's size, as a share of the page's longer side
    max_primitives: int = 600

    # In the order of drawing.
    run_gaps: tuple[float, ...] = (0.02, 0.2, 0.5)  # each in turn is the gap in a run, as a share of the larger part
    lookback: int = 6  # a part may lie beside one that was drawn so many before it
    rounds: int = 3  # in which primitives join into parts, and parts into larger ones
    clearance: float = 0.25  # sizes from a run that stands alone, to what is drawn just before and after it
    shortest_pipe: float = 1.05  # unless that is a straight line of so many sizes, which runs on to the next symbol

    # In any order.
    wire_lengths: tuple[float, ...] = (0, 0.7, 1.4, 2.8, 5.6)  # each in turn is the shortest wire, in median lines
    group_gaps: tuple[float, ...] = (0.05, 0.6)  # each in turn is the gap in a group, as a share of the smaller line
    equal_lengths: float = 0.01  # the relative difference between two lines that are a pair
    longest_lead: float = 2  # sizes of the body


PROPOSALS = ProposalSettings()


def propose_sets(page: PagePrimitives) -> sparse.csr_array:
    """Return each proposal once."""
    runs = np.vstack([page.blocks, _runs(page)])
    sets = _of_symbol_size(page, sparse.vstack([_members(page, runs), _groups(page)], "csr"))
    return sets[np.sort(np.unique(set_hashes(sets), return_index=True)[1])]


def block_sets(page: PagePrimitives) -> sparse.csr_array:
    """Return the placed blocks, forms and uses."""
    return _of_symbol_size(page, _members(page, page.blocks))


def standalone_sets(page: PagePrimitives) -> sparse.csr_array:
    """Return the sets that the file shows to be whole: its blocks, and the runs that stand alone."""
    runs = _runs(page)
    boxes = set_boxes(page.primitives, _members(page, runs))
    sizes = _sizes(boxes)
    wire_lengths = np.where(_may_be_wire(page), page.primitives.lengths, 0)
    stands_alone = np.ones(len(runs), bool)
    for places in (runs[:, 0] - 1, runs[:, 1]):
        is_beyond = (places < 0) | (places == len(page.sequence))
        neighbours = page.sequence.take(places, mode="clip")
        is_far = gaps(boxes, page.primitives.boxes[neighbours]) > PROPOSALS.clearance * sizes
        stands_alone &= is_beyond | is_far | (wire_lengths[neighbours] > PROPOSALS.shortest_pipe * sizes)
    return _of_symbol_size(page, _members(page, np.vstack([page.blocks, runs[stands_alone]])))


def primitive_hashes(count: int) -> np.ndarray:
    """Give each of a page's primitives a number. Their sum is a set's hash, which only an equal set has."""
    return np.random.default_rng(0).integers(2**50, size=count)


def set_hashes(sets: sparse.csr_array) -> np.ndarray:
    return sets @ primitive_hashes(sets.shape[1])


def set_boxes(primitives: Primitives, sets: sparse.csr_array) -> np.ndarray:
    """Return the box of each set. None may be empty."""
    return _hulls(primitives.boxes[sets.indices], sets.indptr[:-1])


def set_invariants(primitives: Primitives, sets: sparse.csr_array) -> np.ndarray:
    """Describe each set by numbers that no pose changes. Sets that are not congruent seldom agree in them all."""
    members = primitives[sets.indices]
    starts = sets.indptr[:-1]
    counts = np.diff(sets.indptr)
    ink = np.add.reduceat(members.lengths, starts)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values * members.lengths, starts) / ink

    centres = mean(members.centroids).repeat(counts)
    points = members.key_points - centres[:, None]
    radii = np.sqrt(mean((np.abs(points) ** 2).mean(1) + members.is_curved * (members.lengths / (2 * np.pi)) ** 2))
    points /= radii.repeat(counts)[:, None]
    moments = [np.abs(mean((points**power).mean(1))) / power for power in (2, 3, 4)]
    is_plain = sets @ weights_of(primitives) <= CONGRUENCE.plain_weight
    styles = np.add.reduceat(members.styles.astype(int), starts)
    return np.column_stack([counts, styles, np.log(ink / radii) / 2, *moments, is_plain * np.log(radii)])


def _hulls(boxes: np.ndarray, starts: np.ndarray) -> np.ndarray:
    return np.hstack([np.minimum.reduceat(boxes[:, :2], starts), np.maximum.reduceat(boxes[:, 2:], starts)])


def _sizes(boxes: np.ndarray) -> np.ndarray:
    return np.maximum(boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1])


def _members(page: PagePrimitives, runs: np.ndarray) -> sparse.csr_array:
    counts = runs[:, 1] - runs[:, 0]
    drawn = page.sequence[ranges(runs[:, 0], counts)]
    return incidence(np.arange(len(runs)).repeat(counts), drawn, (len(runs), len(page.primitives)))


def _of_symbol_size(page: PagePrimitives, sets: sparse.csr_array) -> sparse.csr_array:
    counts = np.diff(sets.indptr)
    sets = sets[np.flatnonzero((counts <= PROPOSALS.max_primitives) & (sets @ weights_of(page.primitives) > 1))]
    shares = _sizes(set_boxes(page.primitives, sets)) / page.size.max()
    return sets[np.flatnonzero((shares >= CONGRUENCE.smallest) & (shares <= PROPOSALS.largest))]


def _may_be_wire(page: PagePrimitives) -> np.ndarray:
    """Flag the straight primitives that are no side of a closed line."""
    flags = ~page.primitives.is_curved
    flags[_members(page, page.polygons).indices] = False
    return flags


def _shortest_wires(page: PagePrimitives) -> np.ndarray:
    return np.multiply(PROPOSALS.wire_lengths, np.median(page.primitives.lengths) if len(page.primitives) else 0)


def _runs(page: PagePrimitives) -> np.ndarray:
    """Return a start and a stop in the order of drawing for each run that holds together, at any of the gaps."""
    drawn = page.primitives.boxes[page.sequence]
    cuts = []
    for gap in PROPOSALS.run_gaps:
        offsets = np.arange(len(drawn) + 1)
        for _ in range(PROPOSALS.rounds):
            offsets = offsets[_cuts(_hulls(drawn, offsets[:-1]), gap, PROPOSALS.largest * page.size.max())]
            cuts.append(offsets)
    # Some programs draw a symbol, then the pipe to the next one, and so on, without a gap.
    wire_lengths = np.where(_may_be_wire(page), page.primitives.lengths, 0)[page.sequence]
    for shortest_wire in _shortest_wires(page):
        wires = np.flatnonzero(wire_lengths > shortest_wire)
        cuts.append(np.unique(np.concatenate([offsets, wires, wires + 1])))
    runs = np.unique(np.concatenate([places[:-1] + 1j * places[1:] for places in cuts]))
    return np.column_stack([runs.real, runs.imag]).astype(int)


def _cuts(boxes: np.ndarray, gap: float, largest: float) -> np.ndarray:
    """Find the places in a sequence of boxes that no pair of neighbours spans."""
    sizes = _sizes(boxes)
    spans = np.zeros(len(boxes) + 1, int)
    for back in range(1, PROPOSALS.lookback + 1):
        larger = np.maximum(sizes[:-back], sizes[back:])
        earlier = np.flatnonzero((gaps(boxes[:-back], boxes[back:]) <= gap * larger) & (larger <= largest))
        spans[earlier + 1] += 1
        spans[earlier + back + 1] -= 1
    return np.flatnonzero(np.cumsum(spans) == 0)


def _groups(page: PagePrimitives) -> sparse.csr_array:
    """Return the closed lines and the groups of neighbours without wires, each also with its leads."""
    primitives = page.primitives
    count = len(primitives)
    may_be_wire = _may_be_wire(page)
    pairs = neighbour_pairs(primitives)
    spacings = gaps(*primitives.boxes[pairs.T]) / primitives.sizes[pairs].min(1)

    bodies = [_members(page, page.polygons)]
    for shortest_wire in _shortest_wires(page):
        is_kept = ~may_be_wire | (primitives.lengths < shortest_wire)
        bodies += [_linked(pairs[(spacings <= gap) & is_kept[pairs].all(1)], is_kept) for gap in PROPOSALS.group_gaps]
    # A capacitor's plates are as long as many a wire, and only their likeness ties them together.
    are_equal = np.abs(np.diff(np.log(primitives.lengths[pairs])))[:, 0] < PROPOSALS.equal_lengths
    bodies.append(_linked(pairs[(spacings <= max(PROPOSALS.group_gaps)) & are_equal], may_be_wire))
    sets = _of_symbol_size(page, sparse.vstack(bodies, "csr"))

    contacts = pairs[(spacings <= PROPOSALS.group_gaps[0]) & may_be_wire[pairs[:, 1]]]
    body, lead = (sets @ incidence(contacts[:, 0], contacts[:, 1], (count, count))).nonzero()
    is_short = primitives.lengths[lead] <= PROPOSALS.longest_lead * _sizes(set_boxes(primitives, sets))[body]
    return sparse.vstack([sets, sets + incidence(body[is_short], lead[is_short], sets.shape)], "csr")


def _linked(links: np.ndarray, is_kept: np.ndarray) -> sparse.csr_array:
    """Group the kept primitives that a chain of links joins."""
    count = len(is_kept)
    kept = np.flatnonzero(is_kept)
    n_groups, group_of = connected_components(incidence(links[:, 0], links[:, 1], (count, count)), directed=False)
    return incidence(group_of[kept], kept, (n_groups, count))
