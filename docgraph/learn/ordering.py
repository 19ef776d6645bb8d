"""Rules for `first` and `succ`, after Malerba and Ceci's use of ATRE, and the order that they give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docgraph.learn.induction.boosting import Task, boosted_and_pruned
from docgraph.learn.induction.clauses import Bindings, Clause
from docgraph.learn.induction.covering import separate_and_conquer
from docgraph.learn.induction.language import Language, near_language, pair_language
from docgraph.learn.labels import Training
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.scores import counted, weighed
from docgraph.learn.model.regions.successors import candidates
from docgraph.learn.model.theory import Concept, Rule, Style
from docgraph.order.chains import Chains, joined_chain, multiple_chains, single_chain


@dataclass(frozen=True)
class OrderSettings:
    """Chosen by cross-validation on the training pages of the benchmarks, unless the paper gives them."""

    negatives: int = 10  # pairs for each positive one, as in the paper
    first_rounds: int = 25  # of boosting
    successor_rounds: int = 160
    least_benefit: float = 0.4  # nats that a rule must save
    untrained_bonus: float = 0.01  # log-odds by which the untrained successor wins a tie


ORDER = OrderSettings()


def learn_order(
    training: Training, boost: bool, random: np.random.Generator, known: Sequence[Rule] = (), effort: float = 1
) -> list[Rule]:
    """`succ` may use `first`, and both may use labels. The new rules add to those `known`.

    `effort` is the share of the usual rounds of boosting that are run.
    """
    chains = _true_chains(training)
    links = {link for chain in chains for link in zip(chain, chain[1:])}
    if not links:
        return []
    facts = training.facts
    facts.assign("label", training.truth)
    pages, pairs, columns = candidates(facts)
    is_ordered = np.isin(np.arange(facts.count), np.concatenate(chains))

    def learned(
        concept: Concept, examples: Bindings, language: Language, heads: np.ndarray, truth: np.ndarray, rounds: int
    ) -> list[Rule]:
        if boost:
            scores = weighed([rule for rule in known if rule.concept == concept], examples.facts, heads)
            task = Task(Clause(examples), language, truth, scores, round(rounds * effort), balance=0)
            found = boosted_and_pruned(task, random, ORDER.least_benefit, bagged=concept == "first")
        else:
            found = separate_and_conquer(Clause(examples), language, truth)
        rules = [Rule(concept, clause.body, weight) for clause, weight in found]
        return [counted(rule, examples.facts, heads[examples.covered], truth[examples.covered]) for rule in rules]

    is_first = np.isin(np.arange(facts.count), [chain[0] for chain in chains])
    regions = Bindings.of_regions(facts, np.flatnonzero(is_ordered))
    first_rules = learned("first", regions, _first_language(facts), facts.regions, is_first, ORDER.first_rounds)
    _mark_first_regions([*known, *first_rules], facts, pages)

    is_link = np.array([pair in links for pair in map(tuple, pairs.tolist())], bool)
    negatives = random.permutation(np.flatnonzero(~is_link & is_ordered[pairs].all(1)))
    chosen = np.union1d(np.flatnonzero(is_link), negatives[: ORDER.negatives * is_link.sum()])
    paired = facts.with_pairs(pairs, columns)
    examples = Bindings.of_pairs(paired, pairs, chosen)
    language = pair_language(paired, list(columns))
    return first_rules + learned("succ", examples, language, pairs, is_link, ORDER.successor_rounds)


def _true_chains(training: Training) -> list[list[int]]:
    """List the stated order of each page that has one, by the regions' numbers in the facts."""
    pages = [page_and_order for example in training.examples for page_and_order in zip(example.pages, example.orders)]
    starts = np.cumsum([0, *(len(page.regions) for page, _ in pages)]).tolist()
    chains = []
    for (page, order), start in zip(pages, starts):
        readable = set(page.order)
        number_of = {region.id: number for number, region in enumerate(page.regions, start) if region.id in readable}
        chains.append([number_of[name] for name in order if name in number_of])
    return [chain for chain in chains if chain]


def _first_language(facts: Facts) -> Language:
    """Unlike a label's rule, one for `first` may ask for the region's own label."""
    language = near_language(facts, np.zeros(facts.count))
    labels = np.flatnonzero(language.regions.is_label).astype(np.int32)
    return replace(language, head_columns=np.concatenate([language.head_columns, labels]), onward_walks=())


def _mark_first_regions(rules: Sequence[Rule], facts: Facts, pages: Sequence[np.ndarray]) -> np.ndarray:
    """Give each page's likeliest start the attribute `is_first`, and return every region's score."""
    scores = weighed([rule for rule in rules if rule.concept == "first"], facts, facts.regions)
    best = [regions[scores[regions].argmax()] for regions in pages if len(regions)]
    facts.assign("is_first", np.isin(np.arange(facts.count), best).astype(float))
    return scores


def apply_order(style: Style, facts: Facts, labels: np.ndarray, chains: Chains = "joined") -> list[list[int]]:
    """Order each page's regions, by their numbers on it.

    What the paper's algorithms leave out follows in the untrained order.
    """
    facts.assign("label", labels)
    pages, pairs, columns = candidates(facts)
    first_scores = _mark_first_regions(style.rules, facts, pages)
    pair_scores = weighed(style.about("succ"), facts.with_pairs(pairs, columns), pairs)
    rank = np.zeros(facts.count, int)
    orders = []
    for regions, start in zip(pages, facts.offsets):
        rank[regions] = np.arange(len(regions))
        is_on_page = np.isin(pairs[:, 0], regions)
        chain = _chain(first_scores[regions], rank[pairs[is_on_page]], pair_scores[is_on_page], chains)
        complete = list(dict.fromkeys([*chain, *range(len(regions))]))
        orders.append((regions[complete] - start).tolist())
    return orders


def _chain(first_scores: np.ndarray, pairs: np.ndarray, pair_scores: np.ndarray, chains: Chains) -> list[int]:
    """Order one page, whose regions are numbered in their untrained order."""
    count = len(first_scores)
    if count < 2:
        return []
    best, *others = np.argsort(-first_scores, kind="stable").tolist()
    if chains == "joined":
        is_untrained_step = pairs[:, 1] - pairs[:, 0] == 1
        return joined_chain(count, pairs, pair_scores + ORDER.untrained_bonus * is_untrained_step, best)
    firsts = [best, *(region for region in others if first_scores[region] > 0)]
    successors = pairs[pair_scores > 0]
    if chains == "single":
        return single_chain(count, successors, firsts)
    return [region for chain in multiple_chains(successors, firsts) for region in chain]
