"""The pooled feeders that are laid at one moment of `jostling`, and what another would evict.

A feeder's *gate* is its link into the substation. Any twin of it may be laid, so a feeder bends
round the others instead of evicting them, where that is cheaper.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs, wide
from solvers.core.compiled import inline, subroutine
from solvers.core.problem import Problem, conflict, pair_keys
from solvers.methods.hybrid.duals import Holders, holders_of
from solvers.search.pool import Pool

NONE = -1


class Yard(NamedTuple):
    holders: Holders
    # By link.
    twins: Longs  # The first of its twins, and the one after the last.
    laid_by: Ints
    # By feeder.
    gate: Ints
    laid_gate: Ints
    load: Ints
    trunk: Floats  # Its cost without its gate.
    trunk_reduced: Floats
    least_reduced: Floats  # No twin of its gate brings its reduced cost below this.
    worth: Floats  # While it is laid: its turbines' bonuses, less its reduced cost.
    seen: Longs  # The last look at which it was evicted.
    # By turbine.
    bonus: Floats
    owner: Ints
    stranded: Ints  # The stranded turbines come first in this list.
    place: Ints  # Where each is in that list.
    evicted: Ints
    best_evicted: Ints
    # By substation.
    spare_feeders: Ints
    spare_turbines: Ints
    counts: Longs  # The stranded turbines, and the laid feeders.
    cost: Floats
    looks: Longs


class Entry(NamedTuple):
    """A way to bring a feeder in."""

    feeder: int
    gate: int
    worth: float
    evictions: int


def new_yard(problem: Problem, pool: Pool, reduced: Floats) -> Yard:
    """A yard in which nothing is laid."""
    count, turbines, keys = len(reduced), problem.turbines, pair_keys(problem.ends)
    starts = pool.start[: count + 1]
    members, links = pool.members[: starts[-1]], pool.links[: starts[-1]]
    gate = links[problem.ends[links, 1] >= turbines]
    load = np.add.reduceat(problem.weight[members], starts[:-1]).astype(np.int32)
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    own = problem.length[gate] * problem.price[load] + problem.fixed[gate]
    least = np.minimum.reduceat(problem.length, first)[pair[gate]] * problem.price[load]
    least += np.minimum.reduceat(problem.fixed, first)[pair[gate]]
    return Yard(
        holders=holders_of(pool, turbines),
        twins=np.column_stack([first[pair], np.append(first[1:], len(keys))[pair]]),
        laid_by=np.full(len(keys), NONE, np.int32),
        gate=gate,
        laid_gate=gate.copy(),
        load=load,
        trunk=pool.cost[:count] - own,
        trunk_reduced=reduced - own,
        least_reduced=reduced - own + least,
        worth=np.zeros(count),
        seen=np.zeros(count, np.int64),
        bonus=np.zeros(turbines),
        owner=np.full(turbines, NONE, np.int32),
        stranded=np.arange(turbines, dtype=np.int32),
        place=np.arange(turbines, dtype=np.int32),
        evicted=np.zeros(turbines, np.int32),
        best_evicted=np.zeros(turbines, np.int32),
        spare_feeders=problem.max_feeders.copy(),
        spare_turbines=problem.max_turbines.copy(),
        counts=np.array([turbines, 0]),
        cost=np.zeros(1),
        looks=np.zeros(1, np.int64),
    )


@inline
def best_entry(problem: Problem, pool: Pool, yard: Yard, turbine: int, only: Flags) -> Entry:
    """The feeder of this turbine that gains most after its evictions, if any gains.

    Unless `only` is empty, it is one of those marked, and it may lose.
    """
    best, to_beat = Entry(wide(NONE), wide(NONE), 0.0, wide(0)), -np.inf if len(only) else 0.0
    yard.looks[0] += 4
    for feeder in yard.holders.feeders[
        yard.holders.start[turbine] : yard.holders.start[turbine + 1]
    ]:
        if len(only) > 0 and not only[feeder]:
            continue
        yard.looks[0] += 1
        first, last, count, bonus, loss = (
            pool.start[feeder],
            pool.start[feeder + 1],
            wide(0),
            0.0,
            0.0,
        )
        for entry in range(first, last):
            member = np.uint32(pool.members[np.uint64(entry)])
            worth, count = _evict(yard, wide(yard.owner[member]), count)
            bonus, loss = bonus + yard.bonus[member], loss + worth
        if bonus - yard.least_reduced[feeder] - loss <= to_beat:
            continue
        for entry in range(first, last):
            if pool.links[entry] != yard.gate[feeder]:
                worth, count = _evict_crossing(problem, yard, wide(pool.links[entry]), count)
                loss += worth
        for twin in range(yard.twins[yard.gate[feeder], 0], yard.twins[yard.gate[feeder], 1]):
            own = bonus - yard.trunk_reduced[feeder] - _gate_cost(problem, yard, feeder, twin)
            if own - loss <= to_beat:
                continue
            worth, all_count = _evict_crossing(problem, yard, twin, count)
            for other in yard.evicted[count:all_count]:
                yard.seen[other] = 0
            if own - loss - worth > to_beat and _fits(problem, pool, yard, feeder, twin, all_count):
                best, to_beat = Entry(wide(feeder), twin, own, all_count), own - loss - worth
                for index in range(all_count):
                    yard.best_evicted[index] = yard.evicted[index]
    return best


@inline
def _gate_cost(problem: Problem, yard: Yard, feeder: int, gate: int) -> float:
    return float(problem.length[gate] * problem.price[yard.load[feeder]] + problem.fixed[gate])


@inline
def laid_cost(problem: Problem, yard: Yard, feeder: int) -> float:
    return float(yard.trunk[feeder] + _gate_cost(problem, yard, feeder, yard.laid_gate[feeder]))


@inline
def _evict(yard: Yard, feeder: int, count: int) -> tuple[float, int]:
    """Add a feeder to the `count` evicted ones. Returns the lost worth, and their number."""
    if feeder == NONE or yard.seen[np.uint32(feeder)] == yard.looks[0]:
        return 0.0, count
    yard.seen[np.uint32(feeder)], yard.evicted[np.uint32(count)] = yard.looks[0], feeder
    return float(yard.worth[np.uint32(feeder)]), count + 1


@inline
def _evict_crossing(problem: Problem, yard: Yard, link: int, count: int) -> tuple[float, int]:
    loss = 0.0
    for entry in range(problem.conflict_start[link], problem.conflict_start[link + 1]):
        other = yard.laid_by[np.uint32(problem.conflicts[np.uint64(entry)])]
        if other != NONE:
            worth, count = _evict(yard, wide(other), count)
            loss += worth
    return loss, count


@subroutine
def _fits(problem: Problem, pool: Pool, yard: Yard, feeder: int, gate: int, evictions: int) -> bool:
    """Whether the substation has room after the evictions, and the gate clears its own feeder."""
    site, first, last = pool.site[feeder], pool.start[feeder], pool.start[feeder + 1]
    feeders, turbines = yard.spare_feeders[site] - 1, yard.spare_turbines[site] - (last - first)
    for other in yard.evicted[:evictions]:
        if pool.site[other] == site:
            feeders, turbines = feeders + 1, turbines + pool.start[other + 1] - pool.start[other]
    for entry in range(first, last):
        if pool.links[entry] != yard.gate[feeder] and conflict(problem, gate, pool.links[entry]):
            return False
    return bool(feeders >= 0 and turbines >= 0)


@inline
def lay(problem: Problem, pool: Pool, yard: Yard, entry: Entry) -> None:
    yard.laid_gate[entry.feeder], yard.worth[entry.feeder] = entry.gate, entry.worth
    _book(problem, pool, yard, entry.feeder, wide(1))


@inline
def lift(problem: Problem, pool: Pool, yard: Yard, feeder: int) -> None:
    _book(problem, pool, yard, wide(feeder), wide(-1))


@subroutine
def _book(problem: Problem, pool: Pool, yard: Yard, feeder: int, step: int) -> None:
    gate, owner = yard.laid_gate[feeder], feeder if step > 0 else NONE
    for entry in range(pool.start[feeder], pool.start[feeder + 1]):
        member, link = pool.members[entry], pool.links[entry]
        yard.owner[member] = owner
        if link != yard.gate[feeder]:
            yard.laid_by[link] = owner
        yard.counts[0] -= step
        if step > 0:
            last = yard.stranded[yard.counts[0]]
            yard.stranded[yard.place[member]], yard.place[last] = last, yard.place[member]
        else:
            yard.stranded[yard.counts[0] - 1], yard.place[member] = member, yard.counts[0] - 1
    yard.cost[0] += step * laid_cost(problem, yard, feeder)
    yard.counts[1] += step
    yard.laid_by[gate] = owner
    yard.spare_feeders[pool.site[feeder]] -= step
    yard.spare_turbines[pool.site[feeder]] -= step * (pool.start[feeder + 1] - pool.start[feeder])
