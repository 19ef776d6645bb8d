"""Spotting and discovering the symbols of drawings."""
