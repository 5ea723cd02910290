"""Other people's solvers: the peers, and programs that an operator registers."""
