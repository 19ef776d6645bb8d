"""The circuits that repeat: mined, completed and ranked."""
