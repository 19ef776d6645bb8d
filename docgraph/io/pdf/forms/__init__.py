"""What is filled in on a PDF page. Whoever calls into this package holds PDFium's lock."""
