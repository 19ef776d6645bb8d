"""Turn a drawing into a graph of shapes. `drawing.py` has the steps for one page, and `graphs.py` for a collection."""
