"""Lower bounds and proofs: column generation, labelling, cuts and branching."""
