"""A plug-in that finds a solution, then behaves as it is told. It needs no compiling."""

import ctypes
import os
import signal
import time
from pathlib import Path

from solvers import Algorithm, Parameters


class Orders(Parameters):
    then: str = "end"
    gate: str = ""  # a file: the search goes on until it exists


def search(problem, orders, budget):
    yield [[customer] for customer in range(1, problem.customers + 1)]
    while orders.gate and not Path(orders.gate).exists():
        time.sleep(0.05)
        yield None
    match orders.then:
        case "raise":
            raise ZeroDivisionError("on purpose")
        case "exit":
            raise SystemExit(3)
        case "nonsense":
            yield [[1, 1, 10**6], "x"]
        case "hang":
            time.sleep(3600)
        case "hang holding the GIL":
            while True:  # a signal cuts the sleep short
                ctypes.PyDLL(None).sleep(3600)
        case "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        case "ask for too much memory":
            bytearray(2**60)
        case "fill memory":
            ballast = b"x" * 600 * 2**20
            while ballast:
                time.sleep(0.05)
                yield None


UNRULY = Algorithm(name="unruly", search=search, parameters=Orders)
