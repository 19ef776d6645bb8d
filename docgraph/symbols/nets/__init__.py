"""Nets: the wires and pipes that join the symbols of a page."""
