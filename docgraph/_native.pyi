"""The compiled kernels, whose source is in native/. They are private: the Python packages hold all policy.

An array of another type or layout is converted by a copy. Arrays that disagree in size, and indices that are out of
range, raise ValueError. `offsets` always cut a list into runs: they are int32, one more than the runs, and rise from
0 to the length of the list. Points are rows of x and y, from the top left of the image.
"""

from collections.abc import Sequence

from numpy import ndarray

# A condition is a column, and the lowest and highest value that it allows.
type _Conditions = Sequence[tuple[Column, float, float]]
type _Nodes = Sequence[_Conditions]
type _Edges = Sequence[tuple[int, int, _Conditions]]

class Graphs:
    """The structure of a set of graphs, which mining, matching and edit distance all read."""

    def __init__(self, node_offsets: ndarray, edge_offsets: ndarray, edges: ndarray, directed: bool, /) -> None:
        """Cut the nodes and edges into graphs. `edges` is int32 (n_edges, 2), with nodes numbered within each graph."""

class Miner:
    """A search for frequent connected subgraphs (gSpan). It starts at once, on threads of its own."""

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
    ) -> None:
        """Start the search. The labels are int32, one for each node and each edge of the set.

        `measure` counts support in graphs (0), by the minimum image (1) or in disjoint occurrences (2). `keep` asks
        for the frequent (0), closed (1) or maximal (2) patterns. A negative `max_edges` or `max_nodes` is no bound.
        `max_bytes` bounds the memory for embeddings. The search does share number `part` out of `parts`, and the
        shares' results, end to end, are those of the whole search.
        """

    def take(self) -> tuple[ndarray, int, bool]:
        """Wait up to 40 ms. Return the next records, the number of their patterns, and whether the search is over.

        The records are int32, end to end, in the same order for any number of threads. Each holds the support and
        the numbers of nodes, edges and graphs; each node's label; each edge's two ends and label; and, if
        `with_graphs` was set, each graph's number. With `count_only` there are no records.
        """

    def stop(self, reason: str, /) -> None:
        """End the search. Only the first reason is kept."""

    def stop_reason(self) -> str:
        """Return the reason given to `stop`, "memory", "depth" if a pattern reached 1,000 edges, or else ""."""

    def repeated_edges(self) -> int:
        """Count the edges that were dropped because they repeat another's ends and label."""

class Column:
    """One attribute of every node, or of every edge, of a set of graphs."""

    def __init__(self, values: ndarray, /) -> None:
        """Copy the values, float64 (n_items,). NaN is a missing value, and meets no condition."""

class Query:
    """A pattern made ready to be matched in one set of graphs."""

    def __init__(
        self,
        graphs: Graphs,
        nodes: _Nodes,
        edges: _Edges,
        absent: Sequence[tuple[_Nodes, _Edges]],
        mode: int,
        given: int,
        /,
    ) -> None:
        """Plan the search. `mode` is subgraph (0), induced (1) or isomorphic (2).

        A match is refused if a part in `absent` can extend it; that part's nodes are numbered after the pattern's.
        The first `given` nodes are those that the caller of `complete` places.
        """

    def complete(self, heads: ndarray, /) -> ndarray:
        """For each row of `heads`, int32 (n, given), return one match that begins with those nodes, or a row of -1.

        The result is int32 (n, n_pattern_nodes). In both, nodes are numbered across the whole set.
        """

class Cursor:
    """A search that yields a query's matches a few at a time."""

    def __init__(self, query: Query, /) -> None:
        """Start before the first graph."""

    def take(self, most: int, /) -> ndarray:
        """Return up to `most` further matches, in rows as `find_matches` does. Fewer means that there are no more."""

def count_matches(queries: Sequence[Query], limit: int, threads: int, /) -> ndarray:
    """Count each query's matches in each graph, up to `limit`. The result is int64 (n_queries, n_graphs)."""

def find_matches(queries: Sequence[Query], without_overlap: bool, limit: int, threads: int, /) -> list[ndarray]:
    """Return each query's matches, int32 (n_matches, 1 + n_pattern_nodes): a graph, and nodes numbered within it.

    `without_overlap` keeps a largest set of matches that share no node; where over 48 are tangled together, they are
    chosen greedily. A query that would hold over `limit` matches at once raises OverflowError.
    """

class Costs:
    """What it costs to edit the nodes, or the edges, of one set of graphs."""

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
    ) -> None:
        """Copy the costs, which must be from 0 to 1e12. `deletion` and `insertion` are float64 (n_items,).

        A substitution costs the sum of three terms:

        - the Euclidean distance between two rows of `numbers`, float64 (n_items, n_numbers), where NaN is skipped;
        - the `weights`, float64 (n_codes,), of the columns in which two rows of `codes`, int32, differ;
        - the entry of `table`, float64 (n_types, n_types), for the two items' `types`, int32 (n_items,).
        """

class Editor:
    """Graph edit distance between the graphs of one set."""

    def __init__(self, graphs: Graphs, nodes: Costs, edges: Costs, exact_nodes: int, /) -> None:
        """A distance is exact where neither graph has over `exact_nodes` nodes (at most 500), else an upper bound."""

    def distances(self, pairs: ndarray, threads: int, /) -> ndarray:
        """Return the cost of turning the first of each of `pairs`, int32 (n, 2), into the second: float64 (n,)."""

    def nearest(
        self, queries: ndarray, candidates: ndarray, top: int, threads: int, /
    ) -> list[list[tuple[float, int, list[int]]]]:
        """For each query, list its `top` nearest candidates, nearest first. Both are int32 numbers of graphs.

        An entry is the distance, the place in `candidates`, and for each of the query's nodes the candidate's node
        that it becomes, or -1 where it is deleted.
        """

def point_sums(points: ndarray, offsets: ndarray, degree: int, /) -> ndarray:
    """Return the power sums behind the Zernike moments of each run of `points`, float64 (n_points, 2).

    The points are already scaled to the unit disc, and those outside it are left out. The result is float64
    (n_runs, 2 * n_moments). For each m up to `degree` (at most 30), and each k with m + 2k within it, a row holds
    the real and the imaginary part of the sum of |z|^2k * z^m.
    """

def line_sums(
    points: ndarray,
    tangents: ndarray,
    centres: ndarray,
    radii: ndarray,
    members: ndarray,
    offsets: ndarray,
    degree: int,
    /,
) -> ndarray:
    """Return the power sums of points on lines, in three channels: float32 (n_shapes, 3 * 2 * n_moments).

    `points` and their unit `tangents` are float32 (n_points, 2). Each shape has a disc, given in pixels by `centres`
    (n_shapes, 2) and `radii` (n_shapes,). Its points are a run of `members`, or with empty `offsets` all those in its
    disc, faded toward the rim. Large shapes are sampled. The channels weigh a point by 1, and by the cosine and the
    sine of twice its line's angle to the radius. Each is laid out as in `point_sums`.
    """

def trace(
    ink: ndarray, spur: float, merged: float, arm: int, least_turn: float, /
) -> tuple[ndarray, ndarray, ndarray, ndarray]:
    """Thin `ink`, uint8 (height, width), and cut its skeleton into strokes at junctions, ends and corners.

    Spurs of up to `spur` pixels are removed, and junctions that a chain of up to `merged` pixels links become one.
    A corner turns by over `least_turn` radians, between arms of `arm` pixels. Returns the strokes' points, float32
    (n_points, 2); their offsets; each stroke's two joints, int32 (n_strokes, 2), which are -1 for a smooth ring;
    and the joints, float32 (n_joints, 2).
    """

def align(
    centres: ndarray,
    axes: ndarray,
    other_centres: ndarray,
    other_axes: ndarray,
    pairs: ndarray,
    guesses: ndarray,
    slack: float,
    /,
) -> tuple[int, float, float, float, float]:
    """Find the rotation, scale and shift that lay the most shapes on their partners among the other shapes.

    Centres and axes are float32 (n_shapes, 2), in pixels; an axis is as long as its shape's radius, and turns with
    it. `pairs`, int32 (n_pairs, 2), lists the possible partners, with those of one shape adjacent. `guesses` are the
    rows of `pairs` to start from, in order. A shape may miss by `slack` pixels, or half its partner's radius if less.
    Returns the number of inliers, and the real and imaginary parts of a and then b in z -> a * z + b.
    """

class Lines:
    """The strokes of a sheet or of an example, made ready for spotting. Lengths are in the pixels of `ink`."""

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
    ) -> None:
        """Take what `trace` returns, with a unit tangent for each point and a uint8 `lettering` flag for each stroke.

        Each joint is paired with its `neighbours` nearest ones, to propose poses.
        """

class Sheet:
    """A drawing made ready to be searched for any number of symbols."""

    def __init__(self, lines: Lines, face_centres: ndarray, face_radii: ndarray, /) -> None:
        """Add the faces that the lines enclose: float32 (n_faces, 2) and (n_faces,), in pixels."""

class Strokes:
    """A sketch's points, made ready for the verdict on a symbol's copies."""

    def __init__(
        self, points: ndarray, tangents: ndarray, offsets: ndarray, ends: ndarray, lettering: ndarray, sizes: ndarray, /
    ) -> None:
        """Take what `Lines` takes. `sizes`, float32, has the diagonal of each stroke's connected component."""

    def nearest(self, places: ndarray, reach: float, /) -> ndarray:
        """Return the row of the nearest point to each of `places`, float32 (n, 2), or -1 if none is within `reach`."""

class Window:
    """An example of a symbol, and what lies round it, in its own pixels."""

    def __init__(
        self,
        own: Strokes,
        is_lead: ndarray,
        heights: ndarray,
        from_context: ndarray,
        from_ink: ndarray,
        from_letters: ndarray,
        lead_roots: ndarray,
        lead_directions: ndarray,
        radius: float,
        surroundings: float,
        line_width: float,
        /,
    ) -> None:
        """`is_lead`, uint8, flags the points of `own` that are no part of the body.

        Four float32 pictures give each pixel's distance from the body's hull (negative inside it), from any stroke
        round the example, from its own ink, and from its lettering. Strokes count up to `surroundings` from the hull.
        """

    def surplus(self, page: Strokes, poses: ndarray, reaches: ndarray, settings: ndarray, /) -> ndarray:
        """Measure what the page has besides the example, at each of `poses`: float32 (n, 6), matrices of 2 by 3.

        A stroke within `reaches` of the example's is that one. The result, float32 (n, 5), has the lengths in radii
        that are attached to the body, inside it and loose beside it, and the numbers of wires that end on it and that
        cross it. `settings` are the fields of `SurplusSettings`, as float32.
        """

def overlay(
    places: ndarray, steps: ndarray, wants_ink: ndarray, allowed: ndarray, thickened: ndarray, ink: ndarray, /
) -> ndarray:
    """Keep those of `places`, float32 (n, 2), from which few enough of the probes at `steps` miss.

    A probe that `wants_ink`, uint8, must be on `thickened`, and another off `ink`. After each probe, the same row of
    `allowed`, int32, gives the most misses so far.
    """

class Symbol:
    """One example of a symbol, made ready to be looked for on any number of sheets."""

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
    ) -> None:
        """Describe the example, in its own pixels.

        `zones`, uint8 (height, width), is 0 far from the symbol, 1 round it, 2 in its hull and 3 in a filled area.
        `hull` holds the corners of the convex hull, `solid` points that must be ink and `blank` points that must be
        paper, each float32 (n, 2). Lettering weighs `letter_weight` against 1. A stroke may stray by `tolerance`
        times the symbol's radius. The faces, and `anchor_pairs` pairs of joints, propose poses.
        """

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
        keeps_all_poses: bool,
        /,
    ) -> ndarray:
        """Return the hits that score above `least_score`, best first, as float32 (n_hits, 21) in the sheet's pixels.

        A row is the score; the box as x0, y0, x1, y1; the pose; and nine flaws. The pose is a rotation with its
        scale, a stretch and a shift, as two numbers each, and then 1 if it is mirrored. The score is
        exp(-sum(weights * flaws)). A place that scores `good_enough` is not tried again, and a pose is dropped early
        where over `misses` of the first samples find no line. If `seeds`, float32 (n, 5), has rows, only those are
        tried, at every angle: each is x and y in the example, x and y on the sheet, and a scale. A place gives one
        hit, or with `keeps_all_poses`, one for each way in which the symbol can lie there.
        """

    def portraits(self, sheet: Sheet, poses: ndarray, side: int, /) -> ndarray:
        """Return what the sheet shows in the frame of each of `poses`, float32 (n, 7), as `find` gives them.

        The result is float32 (n, side * side * 4): the length of stroke in each row, column and direction of a grid.
        """

def white_rectangles(
    page: ndarray, boxes: ndarray, least_width: float, least_height: float, least_area: float, most_steps: int, /
) -> ndarray:
    """Return maximal rectangles of `page` that overlap neither `boxes` nor one another, largest first (Breuel).

    `page` is float64 (4,), and `boxes` and the result are (n, 4), all as x0, y0, x1, y1 in any one unit. The search
    ends when no rectangle of the least size is left, or after `most_steps` steps.
    """

def histograms(codes: ndarray, columns: ndarray, rows: ndarray, weights: ndarray, /) -> ndarray:
    """Sum two weights of some of a table's rows, in each bin of some of its columns.

    `codes` is uint8 (n_table_columns, n_table_rows), with bins below 64. `columns` and `rows` are int32 indices, and
    `weights` is float64 (len(rows), 2). The result is float64 (len(columns), 64, 2).
    """
