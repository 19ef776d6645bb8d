"""The assemblies of an index."""
