"""Cells and a `Mapping` to stops, vehicles, matrices and a `Problem`. Nothing here guesses or asks."""
