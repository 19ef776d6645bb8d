"""Trace a page: from pixels to ink, outlines, lettering and strokes. `strokes.trace` takes the steps in order."""
