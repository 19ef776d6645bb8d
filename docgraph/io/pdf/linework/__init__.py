"""The lines and words of a PDF page. Whoever calls into this package holds PDFium's lock."""
