"""Chooses a ring's cables when the power that it cannot reroute after a fault has a price.

`solvers.core.outages` explains the shortfall. Only a larger cable on the tightest link lowers it,
so each direction has one chain of upgrades to try. With one level of output, some step of the one
chain together with some step of the other is the cheapest choice there is.
"""

from typing import NamedTuple, cast

import numpy as np

from solvers.core.arrays import Floats, Longs, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.core.ring_sizing import Sizing

_MOST_STEPS = 300  # links × types of cable, up to which every pair of steps is tried
BEST, _TRIAL, _OUTER = range(3)
# Python's own truth values would compile each helper once more.
_FORTH, _BACK = cast(tuple[bool, bool], (np.False_, np.True_))


class Circuit(NamedTuple):
    """Working space for one ring, with an entry for each of its links."""

    before: Longs  # The load that comes before the link.
    length: Floats
    cables: Longs  # Three rows, of which BEST holds the result.


def new_circuit(links: int) -> Circuit:
    return Circuit(np.zeros(links, np.int64), np.zeros(links), np.zeros((3, links), np.int64))


def size_ring(sizing: Sizing, before: Longs, length: Floats, split: int) -> tuple[Longs, float]:
    """The best cables for a ring that is open at link `split`, and its `surcharge` on them."""
    ring = new_circuit(len(before))
    ring.before[:], ring.length[:] = before, length
    extra = _size_ring(sizing, ring, len(before) - 1, int(split))
    return ring.cables[BEST], extra


@hot_kernel
def _size_ring(sizing: Sizing, ring: Circuit, last: int, split: int) -> float:
    return least_surcharge(sizing, ring, last, split)


@subroutine
def surcharge(sizing: Sizing, ring: Circuit, last: int, split: int) -> float:
    """What curtailment and larger cables add to the price by load of links 0 … last.

    This is the quick choice: it follows both chains at once, always the one with more to gain.
    """
    _start(sizing, ring, last, split)
    floors = _floor(sizing, ring, last, _FORTH), _floor(sizing, ring, last, _BACK)
    best, spent = np.inf, 0.0
    while spent + floors[0] + floors[1] < best:
        forth, back = _curtailed(sizing, ring, last, _FORTH), _curtailed(sizing, ring, last, _BACK)
        if spent + forth + back < best:
            best = spent + forth + back
            _copy(ring, last, _TRIAL, BEST)
        if max(forth - floors[0], back - floors[1]) <= 0:
            break
        spent += _upgrade(sizing, ring, last, split, back - floors[1] > forth - floors[0], wide(0))
    return best


@subroutine
def least_surcharge(sizing: Sizing, ring: Circuit, last: int, split: int) -> float:
    """Like `surcharge`, but it tries every pair of steps, with the chains of each level."""
    best = surcharge(sizing, ring, last, split)
    if last * len(sizing.rating) > _MOST_STEPS:
        return best
    floor = _floor(sizing, ring, last, _FORTH) + _floor(sizing, ring, last, _BACK)
    for level in range(len(sizing.level)):
        _start(sizing, ring, last, split)
        outer = 0.0
        while outer + floor < best:
            _copy(ring, last, _TRIAL, _OUTER)
            spent = outer
            while spent + floor < best:
                lost = _curtailed(sizing, ring, last, _FORTH) + _curtailed(
                    sizing, ring, last, _BACK
                )
                if spent + lost < best:
                    best = spent + lost
                    _copy(ring, last, _TRIAL, BEST)
                spent += _upgrade(sizing, ring, last, split, _BACK, level)
            _copy(ring, last, _OUTER, _TRIAL)
            outer += _upgrade(sizing, ring, last, split, _FORTH, level)
    return best


@inline
def _start(sizing: Sizing, ring: Circuit, last: int, split: int) -> None:
    """Give each link the cheapest cable for its normal load."""
    for k in range(last + 1):
        ring.cables[_TRIAL, k] = sizing.cable[_load(sizing, ring, k, split)]


@inline
def _load(sizing: Sizing, ring: Circuit, k: int, split: int) -> int:
    return wide(min(abs(ring.before[k] - ring.before[split]), len(sizing.cable) - 1))


@inline
def _copy(ring: Circuit, last: int, source: int, target: int) -> None:
    for k in range(last + 1):
        ring.cables[target, k] = ring.cables[source, k]


@inline
def _before(ring: Circuit, last: int, k: int, back: bool) -> int:
    return wide(ring.before[last] - ring.before[k] if back else ring.before[k])


@inline
def _shortfall(
    sizing: Sizing, ring: Circuit, last: int, back: bool, level: int
) -> tuple[float, int]:
    """The shortfall, and the link that causes it."""
    most, tightest, stretch = 0.0, wide(0), 1 / sizing.level[level]
    for k in range(last + 1):
        short = _before(ring, last, k, back) - stretch * sizing.rating[ring.cables[_TRIAL, k]]
        if short > most:
            most, tightest = short, k
    return most, tightest


@inline
def _over_faults(ring: Circuit, last: int, back: bool, shortfall: float) -> float:
    """The sum over the links of their length × the load that their fault curtails."""
    total = 0.0
    for step in range(last + 1):
        k = last - step if back else step
        over = shortfall - _before(ring, last, k, back)
        if over <= 0:
            break
        total += ring.length[k] * over
    return total


@subroutine
def _curtailed(sizing: Sizing, ring: Circuit, last: int, back: bool) -> float:
    """What is curtailed in one direction costs this much."""
    cost = 0.0
    for level in range(len(sizing.level)):
        shortfall = _shortfall(sizing, ring, last, back, level)[0]
        if shortfall == 0:
            break
        cost += sizing.value[level] * _over_faults(ring, last, back, shortfall)
    return cost


@subroutine
def _floor(sizing: Sizing, ring: Circuit, last: int, back: bool) -> float:
    """The same with the largest cable on every link."""
    cost = 0.0
    for level in range(len(sizing.level)):
        shortfall = ring.before[last] - 1 / sizing.level[level] * sizing.rating[sizing.largest]
        cost += sizing.value[level] * _over_faults(ring, last, back, shortfall)
    return cost


@subroutine
def _upgrade(sizing: Sizing, ring: Circuit, last: int, split: int, back: bool, top: int) -> float:
    """Give the tightest link the cheapest larger cable. Returns what that costs, or infinity.

    If it has the largest already, the link that is tightest at a lower level is taken.
    """
    for level in range(top, len(sizing.level)):
        shortfall, k = _shortfall(sizing, ring, last, back, level)
        if shortfall == 0:
            break
        old, squared = ring.cables[_TRIAL, k], float(_load(sizing, ring, k, split)) ** 2
        least = np.inf
        for new in range(len(sizing.rating)):
            more = sizing.cost[new] - sizing.cost[old]
            more += (sizing.loss[new] - sizing.loss[old]) * squared
            if sizing.rating[new] > sizing.rating[old] and more < least:
                least, ring.cables[_TRIAL, k] = more, new
        if least < np.inf:
            return float(ring.length[k] * least)
    return np.inf
