"""Images and PDF pages as pixels."""
