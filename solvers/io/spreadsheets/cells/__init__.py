"""What every stage shares: grids, and the numbers, times, points and words in their cells."""
