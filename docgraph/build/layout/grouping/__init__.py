"""Group a page's words into lines, paragraphs and frames, and its marks into figures and tables.

Lengths are in ems, the size of the text at hand, so the same steps serve PDFs and scans.
"""
