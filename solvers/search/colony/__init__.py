"""What the algorithms that build whole solutions, stop by stop, have in common."""
