"""hOCR: HTML whose titles hold the boxes, and whose elements stand in reading order."""
