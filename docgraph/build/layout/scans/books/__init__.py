"""Pages of printed books, whose type is tight and uneven, and whose paper and edges are full of other marks."""
