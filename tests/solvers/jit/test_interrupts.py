import signal
import sys

import numba
import pytest
from numba.core.codegen import JITCodeLibrary

from solvers import Algorithm, Problem, solve


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(
    ("handler", "raised"),
    [(signal.default_int_handler, KeyboardInterrupt), (lambda *_: sys.exit(143), SystemExit)],
    ids=["Ctrl-C", "SIGTERM"],
)
def test_a_signal_that_arrives_inside_llvm_ends_the_run_without_a_traceback(
    handler, raised, monkeypatch, capfd
):
    reached = []

    def search(problem, parameters, budget):
        numba.njit(lambda: 1)()
        reached.append("past the compiler")
        yield [[1]]

    def dump(*_):
        """LLVM's callback for finished machine code sets this attribute."""
        signal.raise_signal(signal.SIGUSR1)

    numba.njit(lambda: 0)()
    monkeypatch.setattr(JITCodeLibrary, "_object_caching_enabled", True)
    monkeypatch.setattr(JITCodeLibrary, "_compiled_object", property(fset=dump), raising=False)
    previous = signal.signal(signal.SIGUSR1, handler)
    try:
        with pytest.raises(raised):
            solve(Problem.create(coords=[(0, 0), (1, 1)]), Algorithm(name="compiles", search=search))
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert not reached
    assert capfd.readouterr().err == ""
