"""Moves that pack, for loads that leave the vehicles next to no room. They serve both sets of kernels."""
