"""Tables, and collections of texts."""
