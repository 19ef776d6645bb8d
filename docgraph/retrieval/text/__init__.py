"""Search by words: stems, the latent semantic space, snippets and topics."""
