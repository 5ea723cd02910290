"""Builds stops, vehicles, matrices and a `Problem` from cells and a `Mapping`. It never guesses or asks."""
