"""What rests on Numba's internals. Importing this package imports Numba."""

from solvers.jit.cache import cache_root

__all__ = ["cache_root"]
