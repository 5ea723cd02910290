"""Stage 1: bytes to grids of cells."""
