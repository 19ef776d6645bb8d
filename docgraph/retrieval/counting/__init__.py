"""Counting the symbols of a legend on every sheet of an index."""
