"""Groups of connected parts: those that repeat, and those that are like a query."""
