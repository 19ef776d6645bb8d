"""Frequent, closed and maximal patterns, and the symbols that they stand for."""
