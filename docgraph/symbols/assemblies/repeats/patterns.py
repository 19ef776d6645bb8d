"""The miner's closed patterns, as large as the budget allows."""

from dataclasses import replace

from docgraph.core.graphset import GraphSet
from docgraph.core.pattern import Pattern
from docgraph.mine.options import Options
from docgraph.mine.run import Run
from docgraph.symbols.assemblies.settings import SETTINGS


def closed_patterns(
    graphs: GraphSet, without_hubs: GraphSet, min_support: int, max_patterns: int, jobs: int | None
) -> tuple[list[Pattern], str | None]:
    """Mine the pairs of parts in `graphs`, and larger patterns in `without_hubs`. Name a budget that ran out.

    A search that stops midway knows only the rare symbols. So each size is counted, and skipped if too large.
    """
    options = Options(kind="closed", support="disjoint", min_edges=2, max_megabytes=SETTINGS.megabytes, jobs=jobs)
    run = Run(graphs, replace(options, max_nodes=SETTINGS.pair_nodes, max_patterns=max_patterns))
    pairs = [mined.pattern for mined in run.patterns(min_support)]
    partial = run.partial

    larger = replace(options, max_nodes=SETTINGS.deep_nodes)
    if _excess(without_hubs, larger, min_support, int(SETTINGS.deep_share * max_patterns)):
        larger = replace(options, max_nodes=SETTINGS.mined_nodes)
        partial = partial or _excess(without_hubs, larger, min_support, max_patterns)
    if partial:
        return pairs, partial
    run = Run(without_hubs, larger)
    patterns = [mined.pattern for mined in run.patterns(min_support)]
    if run.partial:
        return pairs, _out_of_memory()
    return patterns + pairs, None


def _excess(graphs: GraphSet, options: Options, min_support: int, budget: int) -> str | None:
    """Count all the patterns that the miner would visit, closed or not, and say if they are too many."""
    run = Run(graphs, replace(options, kind="frequent", support="minimum-image", max_patterns=budget + 1))
    if run.count(min_support, budget + 1) > budget:
        return f"there are over {budget:,} patterns; --max-patterns raises the limit"
    return _out_of_memory() if run.partial else None


def _out_of_memory() -> str:
    return f"embeddings outgrew {SETTINGS.megabytes:g} MB; a higher --min-support needs fewer"
