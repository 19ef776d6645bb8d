"""The geometry that the readers of PDF, SVG and DXF share: from styled paths to linework."""
