"""Read the words of a scan with Tesseract."""
