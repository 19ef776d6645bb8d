"""The bodies of the rules for values: what they are made of, and how they are stored and worded."""
