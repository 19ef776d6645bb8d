"""Discovery on vector pages, where the copies of a symbol are congruent."""
