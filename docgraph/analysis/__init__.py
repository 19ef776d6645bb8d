"""One file's way to labelled, ordered regions, and from labelled files to a model."""
