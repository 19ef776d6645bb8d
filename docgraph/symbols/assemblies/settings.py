"""The tuned numbers of the search for assemblies."""

from dataclasses import dataclass

MAX_PATTERNS = 500_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Chosen by looking at the assemblies of two circuit boards and a control cabinet, and at random netlists."""

    # Share of a symbol's wired items that have one terminal and no tag, for it to be a supply. Tracing and tags err.
    supply_share: float = 0.7
    # Parts on a net, above which it is a rail. Signals seldom have more, and n equal parts have n! embeddings.
    link_parts: int = 6
    # Parts and nets in a mined pattern: three parts. Completion reaches nearly all larger assemblies from these.
    mined_nodes: int = 5
    # The same for a set with so few patterns that they fit in a share of the budget. There are many times more.
    deep_nodes: int = 7
    deep_share: float = 0.04
    # The same for hubs, and for all parts after the budget has run out: two parts.
    pair_nodes: int = 3
    # Links at a part, above which its symbol is a hub. The subsets of a chip's links would fill the budget.
    hub_links: int = 10
    # Supplies of one part that the miner sees: both ends of a capacitor. Completion adds a chip's others.
    mined_ties: int = 2
    # Share of the budget that may be completed and ranked, which takes the square of the time; and the least so.
    completed_share: float = 0.01
    least_completed: int = 100
    # Megabytes of embeddings in the miner.
    megabytes: float = 512
    # Embeddings that are kept of one occurrence while it is completed: those of four equal branches, twice over.
    embeddings: int = 48
    # Untagged parts that a tagged one may have round it, such as its terminals, without being a group.
    fittings: int = 2
    # Share of an assembly's occurrences in those of one larger assembly, from which it is only a fragment of that.
    fragment_share: float = 0.75
    # Share of an assembly's terminals that one higher assembly explains, above which it is a near copy of that.
    copy_share: float = 0.7
    # Times the support of a higher assembly, from which one inside it is a unit of its own, and no near copy.
    unit_support: float = 2

    # Matches of a query that are compared at a time, to choose the most compact.
    batch: int = 2000
    # Matches of a query on one sheet, after which the sheet is given up. They take a few seconds.
    matches: int = 100_000
    # Matches of a piece of the query that one part may start near misses from: both ways round, on both sides.
    starts: int = 4
    # Differences in a near miss. With more, a small query is like everything.
    differences: int = 2
    # Share of a query's symbols that a near miss must have.
    kept_share: float = 0.5
    # Parts in a query, up to which two may be left out at once. The pairs grow with the square.
    pair_parts: int = 60
    # Parts of one net that are tried in the place of a missing one, nearest first.
    stand_ins: int = 4
    # Nodes up to which edit distance is exact. Most are pinned, so this is quick above the matcher's default.
    exact_nodes: int = 14
    # The costs of edits. A part behind an extra one is taken only if it loses no connection but that one.
    missing_part: float = 1.0
    extra_part: float = 1.05
    missing_pin: float = 0.3
    other_terminal: float = 0.05


SETTINGS = Settings()
