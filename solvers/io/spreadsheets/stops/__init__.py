"""Stage 5: rows to stops and depots."""
