"""Search by appearance: bags of shapes and symbols, geometric verification, and symbol spotting."""
