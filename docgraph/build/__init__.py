"""Documents become graphs."""
