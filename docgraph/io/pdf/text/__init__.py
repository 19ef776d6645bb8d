"""The text of a PDF page, as a reader sees it. Whoever calls into this package holds PDFium's lock."""
