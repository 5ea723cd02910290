"""Progress of road work, for a terminal or a log."""

from __future__ import annotations

import sys


class Progress:
    """Prints a line for each step, and for each further tenth of the work."""

    def __init__(self) -> None:
        self._shown: tuple[int, str] | None = None

    def __call__(self, share: float, step: str) -> None:
        if (state := (int(10 * share), step)) != self._shown:
            self._shown = state
            print(f"{share:4.0%} {step}", file=sys.stderr, flush=True)
