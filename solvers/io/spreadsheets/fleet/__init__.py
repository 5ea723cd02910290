"""Stage 6: the vehicles, and what they can carry."""
