"""Fields and the bodies of their rules: what they are, and how they are stored and worded."""
