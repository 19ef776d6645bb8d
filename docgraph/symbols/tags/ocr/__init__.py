"""Words from ink, for scans and for drawings whose lettering is drawn as strokes."""
