"""Applying the rules for values to a document."""
