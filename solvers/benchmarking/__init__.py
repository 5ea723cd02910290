"""Benchmark files under their conventions, and runs over them with tables of gaps."""

from solvers.benchmarking.conditions import FULL_CORE, core_share
from solvers.benchmarking.loading import load_bytes

__all__ = ["FULL_CORE", "core_share", "load_bytes"]
