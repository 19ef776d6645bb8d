"""From a vector page's lines to its strokes, with no pixels between."""
