"""What each edit of a graph costs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from docgraph.core.errors import UsageError
from docgraph.core.graphset import GraphSet, Items
from docgraph.core.native import native

Attributes: TypeAlias = dict[str, Any]
Substitution: TypeAlias = Mapping[str, float] | Callable[[Attributes, Attributes], float] | None
Removal: TypeAlias = float | Callable[[Attributes], float]

_MOST_TYPES = 3000  # a cost function is called for every pair of distinct attribute sets


@dataclass(frozen=True, kw_only=True)
class EditCosts:
    """The price of each edit.

    A substitution is one of:

    - None, to scale it from the graphs: numbers count by their Euclidean distance in standard deviations, and
      each other attribute that differs adds a share, so that unrelated items cost about a deletion and an insertion.
    - A weight for each attribute to compare. It multiplies a difference of numbers, or is added where labels differ.
    - A function of the two items' attributes.

    A deletion or an insertion is a number, or a function of the item's attributes.
    The attribute `label` is never treated as a number; other text that is all numbers is.
    """

    node_substitution: Substitution = None
    node_deletion: Removal = 1.0
    node_insertion: Removal = 1.0
    edge_substitution: Substitution = None
    edge_deletion: Removal = 0.5
    edge_insertion: Removal = 0.5


def compile_costs(costs: EditCosts, graphs: GraphSet, first_reference: int) -> tuple["native.Costs", "native.Costs"]:
    """Scales come from the graphs numbered `first_reference` and on, so that one query does not sway another."""
    sides = (
        (graphs.nodes, costs.node_substitution, costs.node_deletion, costs.node_insertion),
        (graphs.edges, costs.edge_substitution, costs.edge_deletion, costs.edge_insertion),
    )
    nodes, edges = (_compile(items, int(items.offsets[first_reference]), *prices) for items, *prices in sides)
    return nodes, edges


def _compile(items: Items, first_reference: int, substitution: Any, deletion: Any, insertion: Any) -> "native.Costs":
    count = len(items)
    records = _records(items) if any(map(callable, (substitution, deletion, insertion))) else []
    deleted, inserted = (
        np.array([price(record) for record in records], float) if callable(price) else np.full(count, float(price))
        for price in (deletion, insertion)
    )
    types, table = np.zeros(count, np.int32), np.zeros((1, 1))
    numbers: dict[str, np.ndarray] = {}
    weights: Mapping[str, float] = {}
    if callable(substitution):
        types, table = _tabulate(substitution, records)
    else:
        names = items.names if substitution is None else list(substitution)
        if count and (unknown := [name for name in names if name not in items.names]):
            raise UsageError(f"no graph has the attribute {unknown[0]!r}; they have {items.names}")
        numbers = {name: values for name in names if (values := _as_numbers(items, name)) is not None}
        weights = substitution or {}
        if substitution is None and len(reference := (deleted + inserted)[first_reference:]):
            weights = _scaled_weights(items, numbers, first_reference, float(reference.mean()))
    labels = [name for name in weights if name not in numbers]
    try:
        return native.Costs(
            np.array([values * weights.get(name, 0) for name, values in numbers.items()])
            .reshape(len(numbers), count)
            .T,
            np.array([items.codes(name)[0] for name in labels], np.int32).reshape(len(labels), count).T,
            np.array([weights[name] for name in labels], float),
            types,
            table,
            deleted,
            inserted,
        )
    except ValueError as error:
        raise UsageError(str(error)) from None


def _scaled_weights(items: Items, numbers: dict[str, np.ndarray], first: int, replacing: float) -> dict[str, float]:
    spreads, labels = {}, []
    for name in items.names:
        if name not in numbers:
            labels.append(name)
        elif len(known := numbers[name][first:][np.isfinite(numbers[name][first:])]):
            spreads[name] = float(known.std() or np.nanstd(numbers[name]))
    spreads = {name: spread for name, spread in spreads.items() if spread > 0}
    # Two values drawn at random lie sqrt(2) deviations apart.
    unit = replacing / np.sqrt(2 * max(len(spreads), 1))
    share = replacing / (len(labels) + bool(spreads) or 1)
    return {name: unit / spread for name, spread in spreads.items()} | dict.fromkeys(labels, share)


def _as_numbers(items: Items, name: str) -> np.ndarray | None:
    values = items.values(name)
    if name == "label" or values.dtype == bool:
        return None
    try:
        numbers = values.astype(float)  # None becomes NaN
    except (TypeError, ValueError, OverflowError):
        return None
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _records(items: Items) -> list[Attributes]:
    columns = {name: items.values(name).tolist() for name in items.names}
    return [{name: values[i] for name, values in columns.items() if values[i] is not None} for i in range(len(items))]


def _tabulate(cost: Callable[[Attributes, Attributes], float], records: list[Attributes]) -> tuple[np.ndarray, ...]:
    seen: dict[str, int] = {}
    types = np.array([seen.setdefault(repr(record), len(seen)) for record in records], np.int32)
    if len(seen) > _MOST_TYPES:
        raise UsageError(
            f"a cost function would be called for every pair of {len(seen):,} distinct items, past the limit of "
            f"{_MOST_TYPES:,}; give a weight for each attribute instead"
        )
    distinct = [records[i] for i in np.unique(types, return_index=True)[1]]
    return types, np.array([[cost(a, b) for b in distinct] for a in distinct], float).reshape(len(seen), len(seen))
