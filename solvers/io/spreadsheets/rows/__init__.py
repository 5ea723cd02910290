"""Stage 4: which rows are the work to be planned."""
