"""Files that hold a page's layout."""
