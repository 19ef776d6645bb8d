"""Overviews of a collection from its similarities: maps, clusters and classes."""
