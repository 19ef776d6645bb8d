"""A page's whole graph."""

from docgraph.build.layout.graph.regions import region_graph
from docgraph.core.document import Page
from docgraph.core.errors import UsageError
from docgraph.core.graph import Graph


def layout_graph(page: Page) -> Graph:
    """Build the directed graph of a page's regions, frames and table cells.

    Parameters
    ----------
    page : Page
        One of the `pages` that `analyze` gives.

    Returns
    -------
    Graph
        Its nodes are the regions, the frames, the tables' cells, and last the page. Each has a `level`, and the `x`
        and `y` of its centre, its `width` and its `height` as shares of the page. A region also has its `type`,
        `label`, `text`, `length`, `lines`, shares of `digits` and `capitals`, `font`, `font_size` and `bold`, where
        they are known. A cell has those of its text, and its `row`, `column`, `row_span`, `column_span` and `header`.

        An edge's `label` is "on_top" (the first is above the second), "to_right" (the second is to the right of
        the first), "part_of", or "next" along the reading order. The first two join only nearest neighbours,
        among the regions or among the cells of one table, so the graph stays sparse.
        They also carry `aligned_left` and its like, and `plane_1` to `plane_25`: the
        planes round the first region that the second occupies, as in DOMINUS [1]_.

    References
    ----------
    .. [1] F. Esposito and others, "Machine Learning for Digital Document Processing: From Layout Analysis to
       Metadata Extraction".

    Examples
    --------
    >>> from docgraph.core.document import Box, Region
    >>> title, body = Region("title", Box(10, 10, 90, 20)), Region("body", Box(10, 30, 90, 90))
    >>> graph = layout_graph(Page(100, 100, [title, body], order=["title", "body"]))
    >>> graph.ids, graph.edge_attrs["label"].tolist()
    (['title', 'body', '_page'], ['on_top', 'part_of', 'part_of', 'next'])
    """
    if not isinstance(page, Page):
        raise UsageError(f"expected one page, such as analyze(path).pages[0], not a {type(page).__name__}")
    return region_graph(page)
