"""Subgraph matching, edit distance and geometric verification."""
