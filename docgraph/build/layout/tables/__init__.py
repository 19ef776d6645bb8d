"""Find a page's tables, and build their rows, columns and cells.

`ruled` and `unruled` propose areas, `structure` makes cells of each, and `evidence` tells tables from what only looks
like them. Lengths are in ems, the size of the text at hand, so the same steps serve PDFs and scans.
"""
