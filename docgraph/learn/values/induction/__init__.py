"""Finding the values of a table on their pages, and learning rules for them."""
