"""The graph of a page's lines, and the steps that leave nothing in it but wires."""
