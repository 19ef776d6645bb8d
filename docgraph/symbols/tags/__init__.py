"""Reading the tag of each counted item, such as R12, -K3 or FV-101, from the words near it."""
