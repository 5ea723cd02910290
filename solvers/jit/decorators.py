"""The decorators that compile kernels. A change to this file recompiles them all."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from types import FunctionType
from typing import Any, TypeVar

import numba
from numba.core.registry import CPUDispatcher

from solvers.jit.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile without reference counting, so that passing arrays is free. It cannot allocate."""
    return _compiled(function, _nrt=False, forceinline=False, no_cpython_wrapper=False)


def inlined(function: F) -> F:
    """A small `kernel` that LLVM always inlines into its callers."""
    dispatcher = _compiled(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)
    if not numba.config.DISABLE_JIT:
        dispatcher.__class__ = _Inlined
    return dispatcher


def allocating(function: F) -> F:
    """A kernel that may make and return arrays. Keep it out of inner loops."""
    return _compiled(function, _nrt=True, forceinline=False, no_cpython_wrapper=False)


class _Inlined(CPUDispatcher):
    """Has no entry for Python, which takes longer to compile than the function. Python gets a copy."""

    def __call__(self, *args: Any) -> Any:
        return self._for_python(*args)

    @cached_property
    def _for_python(self) -> Any:
        original = self.py_func
        copy = FunctionType(original.__code__, original.__globals__, argdefs=original.__defaults__)
        copy.__qualname__ += "_for_python"  # which names its cached files
        return kernel(copy)


def _compiled(function: F, **options: bool) -> F:
    """State every option: one left out is inherited from whichever caller compiles first."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = KernelCache(function)
        # A constant argument would otherwise compile a copy of the callee for each value.
        typed = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: typed(list(map(numba.types.unliteral, args)), kws)
    return dispatcher
