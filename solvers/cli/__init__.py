"""`python -m solvers`."""
