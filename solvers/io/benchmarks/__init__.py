"""TSPLIB, VRPLIB, Solomon and the plain layouts of other benchmark sets."""
