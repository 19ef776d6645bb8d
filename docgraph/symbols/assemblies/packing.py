"""Choosing occurrences that share no part."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Sequence


def disjoint_groups(groups: Sequence[Collection[int]]) -> list[int]:
    """Choose many groups of parts that share none, and return their places. Of equals, the earlier one is chosen.

    The matcher's own choice would keep two groups from sharing a net, and knows no preference. This one always takes
    the group that overlaps the fewest others that are left, which gives the most possible on chains and trees.
    """
    holders = defaultdict(set)
    for place, group in enumerate(groups):
        for part in group:
            holders[part].add(place)
    rivals = [set().union(*(holders[part] for part in group)) for group in groups]
    queue = [(len(others), place) for place, others in enumerate(rivals)]
    heapq.heapify(queue)

    chosen = []
    settled: set[int] = set()
    while queue:
        _, place = heapq.heappop(queue)
        if place in settled:
            continue
        chosen.append(place)
        beaten = rivals[place]
        settled |= beaten
        for other in set().union(*(rivals[loser] for loser in beaten)) - beaten:
            rivals[other] -= beaten
            heapq.heappush(queue, (len(rivals[other]), other))
    return sorted(chosen)
