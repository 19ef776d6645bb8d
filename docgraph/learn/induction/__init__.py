"""Learning rules from a batch of examples."""
