"""Drawings become graphs of shapes."""
