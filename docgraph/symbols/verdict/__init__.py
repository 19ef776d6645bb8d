"""Deciding which places are copies of a symbol: examples, flaws, cuts and rivals."""
