"""Values: spans of words, learned from a table that says what each document holds."""
