"""Files that hold graphs."""
