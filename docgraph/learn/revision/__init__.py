"""Revising rules one example at a time."""
