"""Regions and their surroundings as graphs with discrete labels, which the miner needs."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.learn.induction.clauses import Bindings, Clause, Link, Literal, condition_of
from docgraph.learn.induction.emerging import Item, Neighbourhood
from docgraph.learn.induction.language import Language
from docgraph.learn.induction.refinement import Goal, offers, refined


@dataclass(frozen=True)
class DiscretisationSettings:
    """Chosen by cross-validation on the training pages of the benchmarks. The miner's time is cubic in the items."""

    rounds: int = 8
    items_a_round: int = 3
    offers: int = 80  # from which a round chooses
    repeat_discount: float = 0.4  # on the merit of an attribute, for each time that it was chosen
    neighbour_discount: float = 0.8  # on the merit of a condition that is not on the region itself
    excluded_discount: float = 0.45  # on the weight of another class's example, for each item that rules it out


DISCRETISATION = DiscretisationSettings()


def telling_conditions(empty: Clause, language: Language, is_member: np.ndarray, min_support: float) -> list[Clause]:
    """Choose the conditions that best set a class apart: first from all the others, then from those let through."""
    is_example = np.isin(np.arange(len(is_member)), empty.covered)
    weights = np.column_stack([is_member & is_example, ~is_member & is_example]).astype(float)
    times_chosen: Counter[tuple] = Counter()
    chosen: dict[tuple, Clause] = {}
    for _ in range(DISCRETISATION.rounds):
        weights /= np.maximum(weights.sum(0), 1e-9)
        goal = Goal(weights.copy(), np.subtract, least_cover=min_support)
        ranked = []
        for offer in offers(empty, language, goal, DISCRETISATION.offers):
            attribute = offer.site.bindings.links, offer.name
            discount = DISCRETISATION.repeat_discount ** times_chosen[attribute]
            if offer.site.bindings.links:
                discount *= DISCRETISATION.neighbour_discount
            ranked.append((offer.merit * discount, attribute, offer))
        ranked.sort(key=lambda entry: -entry[0])
        for merit, attribute, offer in ranked[: DISCRETISATION.items_a_round]:
            times_chosen[attribute] += 1
            clause = refined(offer, language, goal) if merit > 0 else None
            if clause is not None:
                chosen[clause.bindings.links, clause.literals] = clause
                weights[:, 1] *= DISCRETISATION.excluded_discount
                weights[clause.covered, 1] /= DISCRETISATION.excluded_discount
    return list(chosen.values())


def neighbourhoods(members: Bindings, clauses: Sequence[Clause], language: Language) -> list[Neighbourhood]:
    """Describe each member by the regions that the clauses' links reach, and by the clauses' literals that hold there.

    Each literal is taken by itself, so it is for the miner to find which of them go together.
    """
    heads = members.regions[0].tolist()
    builders = {example: _Builder(head) for example, head in zip(members.examples.tolist(), heads)}
    literals_by_path: dict[tuple[Link, ...], dict[Literal, None]] = defaultdict(dict)
    for clause in clauses:
        paths: list[tuple[Link, ...]] = [()]
        for link in clause.bindings.links:
            way = paths[link.source]
            paths.append((*way, Link(len(way), link.relation)))
        for node, path in enumerate(paths):
            literals_by_path[path] |= {
                each._replace(node=len(path)): None for each in clause.literals if each.node == node
            }
    for path, literals in literals_by_path.items():
        bindings = members
        for link in path:
            bindings = bindings.follow(link)
        if path:
            _add_edges(builders, bindings, {})
        for literal in literals:
            values = language.table(literal.on_edge).values(literal.name)
            holding = bindings.where(literal.holds(values[bindings.items(literal.on_edge)[-1]]))
            if literal.on_edge:
                _add_edges(builders, holding, condition_of(literal))
            else:
                _add_items(builders, holding, condition_of(literal))
    return [builder.neighbourhood() for builder in builders.values()]


class _Builder:
    """One member's neighbourhood, by the regions' numbers. Dictionaries serve as ordered sets."""

    def __init__(self, head: int) -> None:
        self.items: dict[int, dict[Item, None]] = {head: {}}
        self.edges: dict[tuple[int, int, tuple[Item, ...]], None] = {}

    def neighbourhood(self) -> Neighbourhood:
        node_of = {region: node for node, region in enumerate(self.items)}
        edges = [(node_of[first], node_of[second], items) for first, second, items in self.edges]
        return Neighbourhood([list(items) for items in self.items.values()], edges)


def _add_edges(builders: dict[int, _Builder], bindings: Bindings, conditions: dict) -> None:
    """Add the edge that leads to each substitution's last region."""
    relation = bindings.links[-1].relation
    for example, source, target in zip(bindings.examples.tolist(), *bindings.regions[-2:].tolist()):
        first, second, items = relation.edge(source, target, conditions)
        builders[example].items.setdefault(target, {})
        builders[example].edges[first, second, tuple(items.items())] = None


def _add_items(builders: dict[int, _Builder], bindings: Bindings, conditions: dict) -> None:
    items = dict.fromkeys(conditions.items())
    for example, region in zip(bindings.examples.tolist(), bindings.regions[-1].tolist()):
        builders[example].items[region] |= items
