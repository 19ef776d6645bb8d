"""Turn pages into regions, and regions into a graph. `pages.py` reads any file, and `compose.py` has the steps."""
