"""What one mining run is asked for."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal

from docgraph.core.errors import UsageError, check_choice, warn
from docgraph.core.graphset import GraphSet

# The kernel numbers the kinds and the supports in this order.
Kind = Literal["frequent", "closed", "maximal"]
Support = Literal["graphs", "minimum-image", "disjoint"]
Engine = Literal["docgraph", "gspan-mining"]

MAX_PATTERNS = 5_000_000
MAX_MEGABYTES = 2048


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of `mine`, `iter_patterns` and `count_patterns`, once checked. `mine` describes them."""

    kind: Kind = "frequent"
    support: Support = "graphs"
    top_k: int | None = None
    min_edges: int = 1
    max_edges: int | None = None
    max_nodes: int | None = None
    node_label: str | None = "label"
    edge_label: str | None = "label"
    with_graphs: bool = False
    with_embeddings: bool = False
    max_patterns: int = MAX_PATTERNS
    max_seconds: float | None = None
    max_megabytes: float = MAX_MEGABYTES
    engine: Engine = "docgraph"
    jobs: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        check_choice("kind", self.kind, Kind)
        check_choice("support", self.support, Support)
        check_choice("engine", self.engine, Engine)
        _check_whole_number("top_k", self.top_k, 1)
        _check_whole_number("min_edges", self.min_edges, 0)
        _check_whole_number("max_edges", self.max_edges, 0)
        _check_whole_number("max_nodes", self.max_nodes, 1)
        _check_whole_number("max_patterns", self.max_patterns, 1)
        _check_positive("max_seconds", self.max_seconds)
        _check_positive("max_megabytes", self.max_megabytes)


def support_count(min_support: float | None, graphs: GraphSet, options: Options) -> int:
    """Turn a support into a count. A float up to 1 is a share of the graphs, or within graphs of the nodes."""
    if min_support is None:
        if options.top_k is None:
            raise UsageError("give a minimum support, or ask for the top k patterns")
        return 1
    unit = "graphs" if options.support == "graphs" else "nodes"
    total = highest_support(graphs, options)
    if isinstance(min_support, Integral) and min_support >= 1:
        count = int(min_support)
    elif isinstance(min_support, Real) and not isinstance(min_support, Integral) and 0 < min_support <= 1:
        count = max(1, math.ceil(min_support * total - 1e-9))  # 0.07 * 100 is a little over 7
    else:
        raise UsageError(f"the support must be a whole number from 1 up, or a share up to 1.0, not {min_support!r}")
    if count > total:
        warn(f"a support of {count:,} is above the number of {unit} ({total:,}), so no pattern can reach it")
    return min(count, total + 1)


def highest_support(graphs: GraphSet, options: Options) -> int:
    """Return the support that no pattern can exceed."""
    return len(graphs) if options.support == "graphs" else len(graphs.nodes)


def _check_whole_number(name: str, value: int | None, lowest: int) -> None:
    if value is not None and not (isinstance(value, Integral) and value >= lowest):
        raise UsageError(f"{name} must be a whole number from {lowest} up, not {value!r}")


def _check_positive(name: str, value: float | None) -> None:
    if value is not None and not value > 0:
        raise UsageError(f"{name} must be above 0, not {value!r}")
