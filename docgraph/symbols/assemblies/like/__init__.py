"""Search by structure: a query, its occurrences and its near misses."""
