from collections.abc import Sequence
from typing import TypeAlias

from numpy import ndarray

_Conditions: TypeAlias = Sequence[tuple[Column, float, float]]
_Nodes: TypeAlias = Sequence[_Conditions]
_Edges: TypeAlias = Sequence[tuple[int, int, _Conditions]]

class Graphs:
    def __init__(self, node_offsets: ndarray, edge_offsets: ndarray, edges: ndarray, directed: bool, /) -> None: ...

class Miner:
    def __init__(
        self,
        graphs: Graphs,
        node_labels: ndarray,
        edge_labels: ndarray,
        min_support: int,
        measure: int,
        keep: int,
        min_edges: int,
        max_edges: int,
        max_nodes: int,
        count_only: bool,
        with_graphs: bool,
        max_bytes: int,
        threads: int,
        part: int,
        parts: int,
    ) -> None: ...
    def take(self) -> tuple[ndarray, int, bool]: ...
    def stop(self, reason: str, /) -> None: ...
    def stop_reason(self) -> str: ...
    def repeated_edges(self) -> int: ...

class Column:
    def __init__(self, values: ndarray, /) -> None: ...

class Query:
    def __init__(
        self,
        graphs: Graphs,
        nodes: _Nodes,
        edges: _Edges,
        absent: Sequence[tuple[_Nodes, _Edges]],
        mode: int,
        given: int,
        /,
    ) -> None: ...
    def complete(self, heads: ndarray, /) -> ndarray: ...

class Cursor:
    def __init__(self, query: Query, /) -> None: ...
    def take(self, most: int, /) -> ndarray: ...

def count_matches(queries: Sequence[Query], limit: int, threads: int, /) -> ndarray: ...
def find_matches(queries: Sequence[Query], without_overlap: bool, limit: int, threads: int, /) -> list[ndarray]: ...

class Costs:
    def __init__(
        self,
        numbers: ndarray,
        codes: ndarray,
        weights: ndarray,
        types: ndarray,
        table: ndarray,
        deletion: ndarray,
        insertion: ndarray,
        /,
    ) -> None: ...

class Editor:
    def __init__(self, graphs: Graphs, nodes: Costs, edges: Costs, exact_nodes: int, /) -> None: ...
    def distances(self, pairs: ndarray, threads: int, /) -> ndarray: ...
    def nearest(
        self, queries: ndarray, candidates: ndarray, top: int, threads: int, /
    ) -> list[list[tuple[float, int, list[int]]]]: ...

def point_sums(points: ndarray, offsets: ndarray, degree: int, /) -> ndarray: ...
def line_sums(
    points: ndarray,
    tangents: ndarray,
    centres: ndarray,
    radii: ndarray,
    members: ndarray,
    offsets: ndarray,
    degree: int,
    /,
) -> ndarray: ...
def trace(
    ink: ndarray, spur: float, merged: float, arm: int, least_turn: float, /
) -> tuple[ndarray, ndarray, ndarray, ndarray]: ...
def align(
    centres: ndarray,
    axes: ndarray,
    other_centres: ndarray,
    other_axes: ndarray,
    pairs: ndarray,
    guesses: ndarray,
    slack: float,
    /,
) -> tuple[int, float, float, float, float]: ...

class Lines:
    def __init__(
        self,
        ink: ndarray,
        points: ndarray,
        tangents: ndarray,
        offsets: ndarray,
        ends: ndarray,
        joints: ndarray,
        lettering: ndarray,
        neighbours: int,
        /,
    ) -> None: ...

class Sheet:
    def __init__(self, lines: Lines, face_centres: ndarray, face_radii: ndarray, /) -> None: ...

class Symbol:
    def __init__(
        self,
        lines: Lines,
        zones: ndarray,
        hull: ndarray,
        solid: ndarray,
        blank: ndarray,
        face_centres: ndarray,
        face_radii: ndarray,
        letter_weight: float,
        tolerance: float,
        anchor_pairs: int,
        /,
    ) -> None: ...
    def find(
        self,
        sheet: Sheet,
        weights: ndarray,
        least_scale: float,
        most_scale: float,
        least_score: float,
        good_enough: float,
        misses: int,
        seeds: ndarray,
        /,
    ) -> ndarray: ...
    def portraits(self, sheet: Sheet, poses: ndarray, side: int, /) -> ndarray: ...

def white_rectangles(
    page: ndarray, boxes: ndarray, least_width: float, least_height: float, least_area: float, most_steps: int, /
) -> ndarray: ...
def histograms(codes: ndarray, columns: ndarray, rows: ndarray, weights: ndarray) -> ndarray: ...
