"""ALTO: versions 2 to 4 are read, and 4 is written."""
