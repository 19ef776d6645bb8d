"""Counts as people check them: in a notebook, and marked on the sheets."""
