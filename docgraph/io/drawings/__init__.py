"""Images, PDF pages, SVG and DXF, as lines or as pixels."""
