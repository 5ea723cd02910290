"""What closed days cost and how they went."""
