"""The page graph: words, lines, cells, regions, frames and the page."""
