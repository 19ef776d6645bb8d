"""The index: bags, weights, search and maps."""
