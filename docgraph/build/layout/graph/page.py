"""A page's whole graph."""

from collections.abc import Hashable, Sequence

import numpy as np

from docgraph.build.layout.graph.lines import TextLine, text_lines
from docgraph.build.layout.graph.regions import SPATIAL_FLAGS, TOLERANCE, alignments, planes, region_graph
from docgraph.build.layout.graph.words import WordGraph, word_graph
from docgraph.core.document import Page
from docgraph.core.errors import UsageError
from docgraph.core.graph import MISSING, Columns, Graph

_WORD_ONLY = ("starts_line", "ends_line", "is_joined")
_LINE_ONLY = ("in_picture", "starts_block")


def layout_graph(page: Page, *, words: bool = True) -> Graph:
    """Build the directed graph of a page, on which a model's rules are matched.

    Parameters
    ----------
    page : Page
        One of the `pages` that `analyze` gives.
    words : bool
        False leaves out the lines and the words, for a far smaller graph to mine or to compare.

    Returns
    -------
    Graph
        Its nodes are the regions, the frames, the tables' cells, the words, the lines, and last the page. Each has a
        `level`, and the `x` and `y` of its centre, its `width` and its `height` as shares of the page. A region also
        has its `type`, `label`, `text` and font, and a word its `text` and its `kind`: "date", "amount", "number",
        "code" or "text".

        An edge's `label` is "part_of"; between regions or cells, "on_top" (the first is above the second) or
        "to_right" (the second is to the right of the first); or "next" along the regions' reading order. Lines have
        "line_on_top" and "line_to_right", and words "word_on_top", "word_to_right", "next_word" and "near".
        Edges join only neighbours, so the graph stays sparse. Spatial ones carry `aligned_left` and its like, and
        `plane_1` to `plane_25`: the planes round the first box that the second occupies, as in DOMINUS [1]_.
        docs/pages.md and docs/region-rules.md list all the attributes.

    References
    ----------
    .. [1] F. Esposito and others, "Machine Learning for Digital Document Processing: From Layout Analysis to
       Metadata Extraction".

    Examples
    --------
    >>> from docgraph.core.document import Box, Region
    >>> total = Region("r1", Box(10, 10, 90, 20), text="Total 12.50")
    >>> graph = layout_graph(Page(100, 100, [total], order=["r1"]))
    >>> graph.ids
    ['r1', '_word1', '_word2', '_line1', '_page']
    >>> graph.to_networkx().nodes["_word2"]["kind"]
    'amount'
    """
    if not isinstance(page, Page):
        raise UsageError(f"expected one page, such as analyze(path).pages[0], not a {type(page).__name__}")
    upper = region_graph(page)
    lines = text_lines(page) if words else []
    if not lines:
        return upper
    lower = word_graph(lines, page.width, page.height)

    # The lower part goes in before the page's node, which stays the last.
    start = upper.n_nodes - 1
    n_nodes = upper.n_nodes + lower.graph.n_nodes
    n_words = lower.graph.n_nodes - len(lines)
    upper_nodes = np.append(np.arange(start), n_nodes - 1)
    lower_nodes = start + np.arange(lower.graph.n_nodes)
    node_of = {name: node for node, name in enumerate(upper.ids)}
    parts = [(node, node_of[_holder_id(line)]) for node, line in zip(lower_nodes[n_words:].tolist(), lines)]

    edges = np.vstack([upper_nodes[upper.edges], lower_nodes[lower.graph.edges], parts])
    upper_edges, lower_edges, part_edges = np.split(
        np.arange(len(edges)), np.cumsum([upper.n_edges, lower.graph.n_edges])
    )
    edge_parts = [
        (upper.edge_attrs, upper_edges),
        (_spatial_flags(lower, page) | lower.graph.edge_attrs, lower_edges),
        ({"label": np.full(len(parts), "part_of", object)}, part_edges),
    ]
    node_parts = [(upper.node_attrs, upper_nodes), (_without_blanks(lower.graph.node_attrs), lower_nodes)]
    lower_ids = [f"_word{n}" for n in range(1, n_words + 1)] + [f"_line{n}" for n in range(1, len(lines) + 1)]
    return Graph(
        n_nodes,
        edges,
        node_attrs=_merged(node_parts, n_nodes, flags_default=MISSING),
        edge_attrs=_merged(edge_parts, len(edges), flags_default=False),
        directed=True,
        ids=[*upper.ids[:-1], *lower_ids, upper.ids[-1]],
    )


def _holder_id(line: TextLine) -> Hashable:
    return f"_{line.region.id}_cell{line.cell.row}_{line.cell.column}" if line.cell else line.region.id


def _spatial_flags(lower: WordGraph, page: Page) -> Columns:
    first, second = lower.boxes[lower.graph.edges.T]
    tolerance = TOLERANCE * page.width
    flags = np.hstack([alignments(first, second, tolerance), planes(first, second, tolerance)])
    flags[np.isin(lower.graph.edge_attrs["label"], ("part_of", "next_word"))] = False
    return dict(zip(SPATIAL_FLAGS, flags.T))


def _without_blanks(columns: Columns) -> Columns:
    """Rules run faster on typed columns, in which NaN, None or False stands for what a level does not have."""
    is_word = columns["level"] == "word"
    marked = {}
    for name, column in columns.items():
        is_blank = is_word if name in _LINE_ONLY else ~is_word if name in _WORD_ONLY else None
        if is_blank is None:
            is_blank = np.array([value is None or value != value for value in column.tolist()])
        marked[name] = (
            np.where(is_blank, np.array(MISSING, object), column.astype(object)) if is_blank.any() else column
        )
    return marked


def _merged(parts: Sequence[tuple[Columns, np.ndarray]], count: int, flags_default: object) -> Columns:
    """Each part has columns, and the rows that they fill. A column keeps its type if that can say what it lacks."""
    merged = {}
    for name in dict.fromkeys(name for columns, _ in parts for name in columns):
        filled = [(columns[name], rows) for columns, rows in parts if name in columns]
        types = {column.dtype for column, _ in filled}
        if types == {np.dtype(bool)} and flags_default is False:
            merged[name] = np.zeros(count, bool)
        elif len(types) == 1 and len(filled) == len(parts):
            merged[name] = np.empty(count, types.pop())
        else:
            merged[name] = np.full(count, MISSING, object)
        for column, rows in filled:
            merged[name][rows] = column
    return merged
