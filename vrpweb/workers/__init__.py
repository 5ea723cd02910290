"""Worker processes: starting them, compiling their solvers, and knowing which are alive."""
