"""Recombination by local search, for pools that are too large for the exact one.

Some feeders are laid, and they neither overlap nor cross. A turbine that none of them holds is
*stranded*. It brings in its best feeder, which *evicts* those in its way, if that pays at the
turbines' prices. Each time that a turbine is stranded it gains a *bonus* on its price, so that
the awkward ones get their way in the end. When none is stranded, there is a network.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints
from solvers.core.compiled import hot_kernel, inline
from solvers.core.problem import NO_LINK, Problem
from solvers.methods.hybrid.exchange import Feeders, Host, feeders_of, new_host, take_parts
from solvers.methods.hybrid.yard import NONE, Yard, best_entry, laid_cost, lay, lift, new_yard
from solvers.search.pool import Pool
from solvers.search.randomness import below, random_bits
from solvers.search.tree import Tree

# A bonus rises in steps of this many typical link costs: at first, at least and at most.
_RISE, _LEAST_RISE, _MOST_RISE = 0.07, 0.02, 0.3
# The step grows in each period, and shrinks with each network.
_PERIOD, _BOLDER, _FINER = 5, 1.05, 0.98  # The period is in moves for each turbine.
_FADE, _RELIEF = 0.97, 0.8  # What is left of the bonuses after a period, and after a network.


class Jostled(NamedTuple):
    best: Ints  # The network that was given, with all the cheaper parts that were met.
    last: Ints | None  # The cheapest network of the walk itself, if there was any.
    bonus: Floats


def jostle(
    problem: Problem,
    pool: Pool,
    reduced: Floats,
    unit: float,
    best: Tree,
    afresh: bool,
    looks: int,
    seed: int,
) -> Jostled:
    """Walk from `best`, or `afresh` from nothing, until so many feeders have been looked at."""
    yard, last = new_yard(problem, pool, reduced), np.full(problem.turbines, NONE, np.int32)
    host, donor = new_host(problem, best), feeders_of(problem, best)
    first = np.zeros(0, bool) if afresh else _pooled(problem, pool, yard, best, donor.root)
    _search(problem, pool, yard, first, unit, looks, seed, host, donor, last)
    return Jostled(host.feeders.uplink, None if last[0] == NONE else last, yard.bonus)


def _pooled(problem: Problem, pool: Pool, yard: Yard, tree: Tree, roots: Ints) -> Flags:
    """Mark the pooled feeders that have the turbines and the gate's ends of one in the tree."""
    starts, (tail, site) = pool.start[: len(yard.gate) + 1], problem.ends[yard.gate].T
    inside = roots[pool.members[: starts[-1]]] == tail.repeat(np.diff(starts))
    whole = np.minimum.reduceat(inside, starts[:-1]) & (np.diff(starts) == tree.behind[tail])
    return np.asarray(whole & (site == tree.parent[tail]))


@hot_kernel
def _search(
    problem: Problem,
    pool: Pool,
    yard: Yard,
    first: Flags,
    unit: float,
    looks: int,
    seed: int,
    host: Host,
    donor: Feeders,
    uplink: Ints,
) -> None:
    turbines, rise, cheapest, move = problem.turbines, _RISE * unit, np.inf, 0
    while yard.looks[0] < looks:
        move, bits, stranded = move + 1, random_bits(seed + move), yard.counts[0]
        if move % (_PERIOD * turbines) == 0:
            rise = min(rise * _BOLDER, _MOST_RISE * unit)
            _fade(yard, _FADE)
        if stranded == 0 or move % turbines == 0:
            _write(problem, pool, yard, donor)
            take_parts(problem, host, donor)
        if stranded > 0:
            opening = move <= turbines and len(first) > 0
            turbine = move - 1 if opening else yard.stranded[below(bits, stranded)]
            if yard.owner[turbine] == NONE:
                yard.bonus[turbine] += rise
                _bring_in(problem, pool, yard, turbine, first[: len(first) * opening])
            continue
        if yard.cost[0] < cheapest:
            cheapest = yard.cost[0]
            for turbine in range(turbines):
                uplink[turbine] = donor.uplink[turbine]
        rise = max(rise * _FINER, _LEAST_RISE * unit)
        _fade(yard, _RELIEF)
        for turbine in range(turbines):
            feeder = yard.owner[turbine]
            if feeder != NONE and (yard.worth[feeder] < 0 or turbine == below(bits, turbines)):
                lift(problem, pool, yard, feeder)


@inline
def _bring_in(problem: Problem, pool: Pool, yard: Yard, turbine: int, only: Flags) -> None:
    entry = best_entry(problem, pool, yard, turbine, only)
    if entry.feeder != NONE:
        for other in yard.best_evicted[: entry.evictions]:
            lift(problem, pool, yard, other)
        lay(problem, pool, yard, entry)


@inline
def _fade(yard: Yard, factor: float) -> None:
    for turbine in range(len(yard.bonus)):
        if yard.owner[turbine] != NONE:
            yard.worth[yard.owner[turbine]] -= (1 - factor) * yard.bonus[turbine]
        yard.bonus[turbine] *= factor


@inline
def _write(problem: Problem, pool: Pool, yard: Yard, donor: Feeders) -> None:
    for turbine, feeder in enumerate(yard.owner):
        if feeder == NONE:
            donor.uplink[turbine], donor.root[turbine] = NO_LINK, turbine
        elif pool.members[pool.start[feeder]] == turbine:
            for entry in range(pool.start[feeder], pool.start[feeder + 1]):
                member, link = pool.members[entry], pool.links[entry]
                donor.uplink[member] = yard.laid_gate[feeder] if link == yard.gate[feeder] else link
                donor.root[member], donor.site[member] = turbine, pool.site[feeder]
                donor.cost[member] = 0.0
            donor.cost[turbine] = laid_cost(problem, yard, feeder)
