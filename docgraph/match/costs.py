"""What each edit of a graph costs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from docgraph.core.errors import UsageError
from docgraph.core.graphset import GraphSet, Items
from docgraph.core.native import native

type Attributes = dict[str, Any]
type SubstitutionFunction = Callable[[Attributes, Attributes], float]
type Substitution = Mapping[str, float] | SubstitutionFunction | None
type Removal = float | Callable[[Attributes], float]

_MAX_DISTINCT_ITEMS = 3000  # a cost function is called for every pair of distinct sets of attributes


@dataclass(frozen=True, kw_only=True)
class EditCosts:
    """The cost of each edit of a graph.

    The attribute `label` is never treated as a number. Any other attribute whose texts are all numbers is.

    Parameters
    ----------
    node_substitution, edge_substitution : dict, callable or None
        The cost of turning one node, or edge, into another. It is one of:

        - None, to scale it from the graphs. Numbers count by their Euclidean distance in standard deviations, and
          each other attribute that differs adds a share, so that unrelated items cost about a deletion and an
          insertion.
        - A weight for each attribute to compare. It multiplies a difference of numbers, or is added where labels
          differ.
        - A function of the two items' attributes, which it gets as dictionaries.
    node_deletion, node_insertion, edge_deletion, edge_insertion : float or callable
        A cost, or a function of the item's attributes that gives one.

    Examples
    --------
    >>> from docgraph import Graph, edit_distance
    >>> here, there = Graph(1, node_attrs={"x": [0.0]}), Graph(1, node_attrs={"x": [3.0]})
    >>> edit_distance(here, there, EditCosts(node_substitution={"x": 0.5})).distance
    1.5
    """

    node_substitution: Substitution = None
    node_deletion: Removal = 1.0
    node_insertion: Removal = 1.0
    edge_substitution: Substitution = None
    edge_deletion: Removal = 0.5
    edge_insertion: Removal = 0.5


def is_symmetric(costs: EditCosts) -> bool:
    """Tell whether every edit is known to cost the same as its reverse."""
    if callable(costs.node_substitution) or callable(costs.edge_substitution):
        return False
    return costs.node_deletion == costs.node_insertion and costs.edge_deletion == costs.edge_insertion


def compile_costs(costs: EditCosts, graphs: GraphSet, first_reference: int) -> tuple[native.Costs, native.Costs]:
    """Return the kernel's costs for nodes and for edges.

    Scales come from the graphs numbered `first_reference` and on, so that one query does not sway another.
    """
    nodes = _compile(graphs.nodes, first_reference, costs.node_substitution, costs.node_deletion, costs.node_insertion)
    edges = _compile(graphs.edges, first_reference, costs.edge_substitution, costs.edge_deletion, costs.edge_insertion)
    return nodes, edges


def _compile(
    items: Items, first_reference: int, substitution: Substitution, deletion: Removal, insertion: Removal
) -> native.Costs:
    """In the kernel, a substitution costs a distance of numbers, plus weights of labels, plus a table's entry."""
    count = len(items)
    has_function = callable(substitution) or callable(deletion) or callable(insertion)
    records = _records(items) if has_function else []
    deletions = _cost_of_each(deletion, records, count)
    insertions = _cost_of_each(insertion, records, count)

    table_rows = np.zeros(count, np.int32)
    table = np.zeros((1, 1))
    numbers: dict[str, np.ndarray] = {}
    weights: Mapping[str, float] = {}
    if callable(substitution):
        table_rows, table = _tabulate(substitution, records)
    elif substitution is None:
        numbers = _numeric_attributes(items, items.names)
        first_item = int(items.offsets[first_reference])
        if first_item < count:
            replacement_cost = float((deletions + insertions)[first_item:].mean())
            weights = _scaled_weights(items, numbers, first_item, replacement_cost)
    else:
        numbers = _numeric_attributes(items, list(substitution))
        weights = substitution

    labels = [name for name in weights if name not in numbers]
    try:
        weighted_numbers = np.array([values * weights.get(name, 0) for name, values in numbers.items()])
        label_codes = np.array([items.codes(name)[0] for name in labels], np.int32)
        return native.Costs(
            weighted_numbers.reshape(len(numbers), count).T,
            label_codes.reshape(len(labels), count).T,
            np.array([weights[name] for name in labels], float),
            table_rows,
            table,
            deletions,
            insertions,
        )
    except ValueError as error:
        raise UsageError(str(error)) from None


def _cost_of_each(cost: Removal, records: list[Attributes], count: int) -> np.ndarray:
    if callable(cost):
        return np.array([cost(record) for record in records], float)
    return np.full(count, float(cost))


def _scaled_weights(
    items: Items, numbers: dict[str, np.ndarray], first_item: int, replacement_cost: float
) -> dict[str, float]:
    """Weigh the attributes so that two unrelated items lie about `replacement_cost` apart."""
    deviations = {}
    for name, values in numbers.items():
        reference = values[first_item:]
        reference = reference[np.isfinite(reference)]
        deviation = float(reference.std() or np.nanstd(values)) if len(reference) else 0
        if deviation > 0:
            deviations[name] = deviation
    # Two values drawn at random lie sqrt(2) deviations apart.
    cost_per_deviation = replacement_cost / np.sqrt(2 * max(len(deviations), 1))
    weights = {name: cost_per_deviation / deviation for name, deviation in deviations.items()}

    labels = [name for name in items.names if name not in numbers]
    n_shares = len(labels) + 1 if deviations else len(labels)  # the numbers together take one share
    return weights | dict.fromkeys(labels, replacement_cost / max(n_shares, 1))


def _numeric_attributes(items: Items, names: list[str]) -> dict[str, np.ndarray]:
    """Return the values of those attributes that are numbers, with NaN where one is missing or infinite."""
    numbers = {}
    for name in names:
        if len(items) and name not in items.names:
            raise UsageError(f"no graph has the attribute {name!r}; they have {items.names}")
        values = items.values(name)
        if name == "label" or values.dtype == bool:
            continue
        try:
            floats = values.astype(float)  # None becomes NaN
        except TypeError, ValueError, OverflowError:
            continue
        numbers[name] = np.where(np.isfinite(floats), floats, np.nan)
    return numbers


def _records(items: Items) -> list[Attributes]:
    columns = {name: items.values(name).tolist() for name in items.names}
    return [
        {name: values[item] for name, values in columns.items() if values[item] is not None}
        for item in range(len(items))
    ]


def _tabulate(cost: SubstitutionFunction, records: list[Attributes]) -> tuple[np.ndarray, np.ndarray]:
    """Call the function on each pair of distinct records. Return each record's row in the table, and the table."""
    row_of: dict[str, int] = {}
    rows = np.array([row_of.setdefault(repr(record), len(row_of)) for record in records], np.int32)
    if len(row_of) > _MAX_DISTINCT_ITEMS:
        raise UsageError(
            f"a cost function would be called for every pair of {len(row_of):,} distinct items, past the limit of "
            f"{_MAX_DISTINCT_ITEMS:,}; give a weight for each attribute instead"
        )
    distinct = [records[item] for item in np.unique(rows, return_index=True)[1]]
    table = np.array([[cost(first, second) for second in distinct] for first in distinct], float)
    return rows, table.reshape(len(distinct), len(distinct))
