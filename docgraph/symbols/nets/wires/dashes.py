"""Dashed lines on a scan, and those that a vector file draws dash by dash."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from docgraph.symbols.nets.footprints import as_points
from docgraph.symbols.nets.wires.wiring import End, Gap, Wiring, degrees_between


@dataclass(frozen=True)
class DashSettings:
    widest_gap: float = 0.6  # part sizes
    longest_dash: float = 2.0  # part sizes
    gap_over_dash: float = 2.5  # the most by which a gap is longer than the dash beside it
    next_gap: float = 1.4  # the most by which one gap of a line is wider than the last
    turn_degrees: float = 100  # by which a line turns within a gap, at most


DASHES = DashSettings()


class Dashes:
    """A dash is a short line with a gap at each end, and `gaps` are those beside one. No gap may be closed yet."""

    def __init__(self, wiring: Wiring, ends: Sequence[End], gaps: Sequence[Gap]) -> None:
        self._wiring = wiring
        self._loose = {end.node: end for end in ends if end.is_loose}
        self._pieces = {end.node: self._short_piece(end) for end in ends}
        narrow = [gap for gap in gaps if gap.width < DASHES.widest_gap * wiring.part_size]
        gap_at = {end.node: gap for gap in narrow for end in (gap.first, gap.second)}
        self.gaps = set()
        for gap in narrow:
            for piece in (self._pieces[gap.first.node], self._pieces[gap.second.node]):
                has_another_gap = gap_at.get(piece[-1], gap) != gap
                if has_another_gap and gap.width < DASHES.gap_over_dash * (self._length(piece) + wiring.line_width):
                    self.gaps.add(gap)

    def follow(self) -> dict[int, float]:
        """Once `gaps` are closed, go on from each tip to the next loose end, round corners too.

        Returns how far each tip may reach, since a line may also arrive somewhere within a gap.
        """
        wiring = self._wiring
        reaches = {}
        for gap in sorted(self.gaps, key=lambda gap: (gap.width, gap.first.node)):
            for end in (gap.first, gap.second):
                wiring.dashes.update(self._pieces[end.node])
                reaches[self._pieces[end.node][-1]] = DASHES.next_gap * gap.width + wiring.line_width
        ends = list(self._loose.values())
        tree = KDTree(as_points(np.array([end.place for end in ends], complex)))
        tips = [self._loose[node] for node in reaches if node in self._loose]
        while tips:
            tip = tips.pop()
            near = [ends[row] for row in tree.query_ball_point((tip.place.real, tip.place.imag), reaches[tip.node])]
            near = [end for end in near if self._may_follow(tip, end)]
            if not near:
                continue
            following = min(near, key=lambda end: abs(end.place - tip.place))
            wiring.graph.add_edge(tip.node, following.node)
            piece = self._pieces[following.node]
            wiring.dashes.update(piece)
            if piece[-1] in self._loose and piece[-1] not in reaches:
                reaches[piece[-1]] = reaches[tip.node]
                tips.append(self._loose[piece[-1]])
        return reaches

    def _may_follow(self, tip: End, end: End) -> bool:
        are_free = self._wiring.graph.degree[tip.node] == self._wiring.graph.degree[end.node] == 1
        is_ahead = degrees_between(end.place - tip.place, tip.direction) < DASHES.turn_degrees
        return are_free and is_ahead and end.node not in self._pieces[tip.node]

    def _short_piece(self, end: End) -> list[int]:
        """List the nodes from an end back to the next joint, or only its own where that is too far for a dash."""
        wiring = self._wiring
        neighbours = wiring.graph.adj[end.node]
        backward = min(neighbours, key=lambda node: degrees_between(wiring.places[node] - end.place, -end.direction))
        piece = [end.node, *wiring.walk(end.node, backward)]
        return piece if self._length(piece) < DASHES.longest_dash * wiring.part_size else [end.node]

    def _length(self, piece: Sequence[int]) -> float:
        return sum(self._wiring.length(*edge) for edge in pairwise(piece))
