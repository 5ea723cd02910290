"""Stage 7: matrices of distances and travel times."""
