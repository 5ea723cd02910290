"""Single cells as numbers, positions, dates and times, and what type a column's values are."""
