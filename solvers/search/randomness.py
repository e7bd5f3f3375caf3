"""A counter-based random stream, so that a kernel's result depends on its seed alone."""

import numpy as np

from solvers.core.arrays import wide
from solvers.core.compiled import inline


@inline
def random_bits(counter: int) -> int:
    """Turn a counter into 63 bits that look random, with the finaliser of SplitMix64."""
    bits = np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return wide((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))


@inline
def below(bits: int, bound: int) -> int:
    """A number from 0 to bound − 1, made of the lowest 31 bits."""
    return ((bits & 0x7FFFFFFF) * bound) >> 31


def new_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(1 << 62))


_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)


@inline
def tolerance(bits: int, temperature: float) -> float:
    """How much a move may add to the cost and still be accepted, drawn from bits 35 to 44.

    This is the Metropolis test turned round. Drawing the limit first lets a move be given up as
    soon as it is known to cost more.
    """
    return float(temperature * _EXPONENTIAL[(bits >> 35) & 1023])
