"""The order in which regions are read."""
