"""The part of the page graph that rules on regions speak of. docs/region-rules.md lists the attributes."""

from dataclasses import replace
from functools import cache

from docgraph.build.layout.graph.regions import region_graph
from docgraph.core.box import Box
from docgraph.core.document import Page, Region
from docgraph.core.graph import Graph

# The attributes of regions that hold text. All others hold numbers, or are flags.
NAMED = ("type", "font", "starts", "opening", "ending", "form", "label")
# What order rules may also ask, of a region and of a pair. `successors.py` deduces them.
ORDER_ATTRIBUTES = ("is_first", "is_first_of_label", "is_last_of_label", "cut_place", "row_place")
PAIR_ATTRIBUTES = (
    *("step", "cut_step", "row_step", "label_step", "large_skipped"),
    *("is_same_label", "is_above", "is_below", "is_left", "is_right", "is_under"),
    *("drop", "top_shift", "left_shift", "advance", "column_overlap", "row_overlap"),
)

# The graph has these twice: of the exact box and the whole text, and as they hold on a model's stored pages too.
# Rules ask for the second, and a model file calls it by the short name.
_GRAPH_NAMES = {"width": "box_width", "height": "box_height", "digits": "digit_share", "capitals": "capital_share"}
_FILE_NAMES = {graph_name: file_name for file_name, graph_name in _GRAPH_NAMES.items()}
_NOT_ASKED = ("level", "text", "x", "y", "font_size", *_GRAPH_NAMES)


def describe(page: Page, number: int = 1) -> Graph:
    """Build the graph of a page, without the frames and cells that a model does not store.

    The page's order must be the one found with no model.
    """
    regions = [replace(region, cells=()) if region.cells else region for region in page.regions]
    return region_graph(replace(page, regions=regions, frames=()), number)


@cache
def numeric_attributes() -> tuple[str, ...]:
    """List the numbers and flags of a region that rules may ask for."""
    graph = describe(Page(1, 1, [Region("", Box(0, 0, 1, 1))]))
    return tuple(name for name in graph.node_attrs if name not in NAMED and name not in _NOT_ASKED)


def graph_name(name: str) -> str:
    """Translate an attribute's name in a model file to that in the graph."""
    return _GRAPH_NAMES.get(name, name)


def file_name(name: str) -> str:
    """Translate an attribute's name in the graph to that in a model file."""
    return _FILE_NAMES.get(name, name)


def attribute_of(condition: str) -> str:
    """Return the attribute that a condition's name asks about: "font" for "font=Times"."""
    return condition if condition.startswith("has:") else condition.partition("=")[0]
