"""The peer's process: says it is ready, reads a job from its input, and writes a line for each report."""

from __future__ import annotations

import ctypes
import importlib
import os
import pickle
import signal
import sys

from solvers.algorithms.external.peers.job import Reporter

_PR_SET_PDEATHSIG = 1


def main(adapter: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which keeps the best routes
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    with os.fdopen(os.dup(1), "w") as channel:
        os.dup2(2, 1)  # the libraries print
        solve = importlib.import_module(f"{__package__}.{adapter}").solve
        print('{"ready": true}', file=channel, flush=True)
        job = pickle.load(sys.stdin.buffer)
        reporter = Reporter(job, channel)
        solve(job, reporter)
        reporter.send(done=True)


if __name__ == "__main__":
    main(sys.argv[1])
