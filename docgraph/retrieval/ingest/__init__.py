"""Writing an index: reading files, learning from a sample of them, and storing the result."""
