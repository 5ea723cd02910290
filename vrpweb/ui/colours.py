"""One colour for each algorithm, from Okabe and Ito's and Paul Tol's colour-blind-safe palettes."""

from __future__ import annotations

import zlib

_FIXED = {
    "auto": "#0072b2",
    "hbmo-ovrp": "#e69f00",
    "hbmo-cop": "#d55e00",
    "bcia": "#009e73",
    "haco-rank": "#cc79a7",
    "haco-pso": "#56b4e9",
    "pyvrp": "#aa4499",
    "hgs": "#999933",
    "ortools": "#888888",
    "lkh": "#44aa99",
}
_OTHERS = ("#cc6677", "#6699cc", "#997700", "#ee3377", "#228833", "#ee8866")


def colour_of(algorithm: str) -> str:
    return _FIXED.get(algorithm) or _OTHERS[zlib.crc32(algorithm.encode()) % len(_OTHERS)]
