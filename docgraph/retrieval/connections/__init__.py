"""What connects to what: the connections graphs of an index."""
