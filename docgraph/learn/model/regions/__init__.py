"""Rules on regions: what they may ask, how they are applied, and how they are stored and worded."""
