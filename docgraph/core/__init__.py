"""The data model, errors, limits and the parallel map."""
