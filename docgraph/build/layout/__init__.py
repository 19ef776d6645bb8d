"""Pages become regions, and regions a graph."""
