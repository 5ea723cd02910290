"""Random numbers for kernels: SplitMix64, with its state in an array that the run owns."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from solvers.jit.decorators import inlined, kernel

Rng = NDArray[np.uint64]


def seeded(seed: int) -> Rng:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def _next_bits(rng: Rng) -> np.uint64:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(rng: Rng) -> float:
    """A number from [0, 1)."""
    return float(np.int64(_next_bits(rng) >> np.uint64(11))) * 2.0**-53


@inlined
def below(rng: Rng, bound: int) -> int:
    """A whole number from [0, bound)."""
    return int(uniform(rng) * bound)


@inlined
def threshold(temperature: float, rng: Rng) -> float:
    """A random rise in cost, up to which simulated annealing accepts this move."""
    return -temperature * math.log(1.0 - uniform(rng))


@kernel
def shuffle(rng: Rng, values: NDArray[np.integer], count: int) -> None:
    """Shuffle the first `count` values in place."""
    for last in range(count - 1, 0, -1):
        other = below(rng, last + 1)
        values[last], values[other] = values[other], values[last]
