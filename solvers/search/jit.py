"""The decorators that compile kernels, and a cache that notices a change in any callee."""

from __future__ import annotations

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core import caching

F = TypeVar("F", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (solvers\.(?:search|algorithms)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile without reference counting, so that passing arrays is free. It cannot allocate."""
    return _compiled(function, _nrt=False, forceinline=False)


def inlined(function: F) -> F:
    """A small `kernel` that LLVM always inlines into its callers."""
    return _compiled(function, _nrt=False, forceinline=True)


def allocating(function: F) -> F:
    """A kernel that may make and return arrays. Keep it out of inner loops."""
    return _compiled(function, _nrt=True, forceinline=False)


def _compiled(function: F, **options: bool) -> F:
    """State every option: one left out is inherited from whichever caller compiles first."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = _Cache(function)
        # A constant argument would otherwise compile a copy of the callee for each value.
        typed = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: typed(list(map(numba.types.unliteral, args)), kws)
    return dispatcher


@cache
def cache_root() -> Path:
    """`VRPWEB_KERNEL_CACHE`, else the user's cache folder, else a folder for this process alone."""
    root = Path(os.environ.get("VRPWEB_KERNEL_CACHE") or platformdirs.user_cache_path("vrpweb") / "kernels")
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="vrpweb-kernels-"))
    return root


@cache
def _imports(source: Path) -> list[Path]:
    """The kernel files that `source` imports with `from solvers... import`."""
    modules = []
    for package, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        modules += [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    paths = (_ROOT / f"{module.replace('.', '/')}.py" for module in modules)
    return [path for path in paths if path.is_file()]


@cache
def source_digest(source: Path) -> str:
    """A hash of the file and of every kernel file it can reach. Numba itself looks at the file alone."""
    reached, waiting = {source}, [source]
    while waiting:
        found = set(_imports(waiting.pop())) - reached
        reached |= found
        waiting += found
    contents = sorted(path.read_bytes() for path in reached)
    return hashlib.sha256(b"\0".join([numba.__version__.encode(), *contents])).hexdigest()[:16]


class _Locator(caching._CacheLocator):
    def __init__(self, function: Any, source: str) -> None:
        self._py_file = source
        self._line = function.__code__.co_firstlineno
        self._folder = f"{function.__module__}-{source_digest(Path(source))}"

    def get_cache_path(self) -> str:
        return str(cache_root() / self._folder)

    def get_source_stamp(self) -> str:
        return self._folder

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, function: Any, source: str) -> _Locator:
        return cls(function, source)


class _Store(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]


class _Cache(caching.FunctionCache):
    _impl_class = _Store
