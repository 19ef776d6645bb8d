"""What only the ink shows, and not the strokes: junction dots, arrowheads and very bold lines."""
