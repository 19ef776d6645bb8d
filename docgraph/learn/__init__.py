"""Rules for a document's class, labels and order; their revision; trees; and transduction."""
