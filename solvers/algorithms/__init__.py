"""The built-in algorithms. Reach them by name, through `solvers.get_algorithm`."""
