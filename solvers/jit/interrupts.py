"""Lets Ctrl-C and SIGTERM through while Numba compiles.

LLVM calls back into Python, and that is where a waiting signal's handler runs. An exception cannot leave
a callback: Python would print it and go on. So it is kept, and raised at the compiler's next step.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from numba.core import event


class _Relay(event.Listener):
    def __init__(self) -> None:
        self.usual_hook = sys.unraisablehook
        self.kept: BaseException | None = None

    def keep(self, unraisable: Any) -> None:
        if isinstance(unraisable.exc_value, KeyboardInterrupt | SystemExit):
            self.kept = unraisable.exc_value
        else:
            self.usual_hook(unraisable)

    def on_start(self, _: event.Event) -> None:
        pass

    def on_end(self, _: event.Event | None = None) -> None:
        if self.kept and threading.current_thread() is threading.main_thread():
            kept, self.kept = self.kept, None
            raise kept


@contextmanager
def interruptible() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # which alone gets signals
        yield
        return
    relay = _Relay()
    with ExitStack() as stack:
        stack.callback(relay.on_end)
        stack.callback(setattr, sys, "unraisablehook", relay.usual_hook)
        sys.unraisablehook = relay.keep
        for step in ("numba:run_pass", "numba:compiler_lock"):
            stack.enter_context(event.install_listener(step, relay))
        yield
