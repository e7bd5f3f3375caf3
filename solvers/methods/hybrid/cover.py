"""Recombination: the cheapest choice of pooled feeders that covers each turbine once.

A depth-first search branches on the turbine with the fewest feeders left, and prunes by reduced
cost. Its work is counted, not timed, so that a run can be repeated.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline
from solvers.core.problem import Problem, count_crossings
from solvers.search.pool import Pool

_FIRST_CANDIDATES = 150
_LEVEL_ROOM = 8  # candidate lists of all levels together, in lengths of the first


class _Search(NamedTuple):
    feeders: Ints  # the candidates, by rising reduced cost
    masks: Longs  # each candidate's turbines, as bits
    # The candidates that are left at each level, and their reduced costs.
    level_start: Longs
    left: Ints
    reduced: Floats
    # By level.
    cursor: Longs
    turbine: Longs
    chosen: Longs
    bound: Floats
    # What the chosen feeders use up.
    covered: Flags
    crossed: Ints
    spare_feeders: Ints
    spare_turbines: Ints
    # Scratch, by turbine.
    choices: Ints
    cheapest: Floats


def cheapest_cover(
    problem: Problem, pool: Pool, base: float, reduced: Floats, to_beat: float, work: int
) -> Ints | None:
    """The cheapest solution below `to_beat` that `work` steps find, or None.

    It first searches the feeders of least reduced cost, and takes in more while steps are left.
    """
    order = np.argsort(reduced, kind="stable").astype(np.int32)
    floor = base + reduced[reduced < 0].sum()
    uplink, count = np.full(problem.turbines, -1, np.int32), _FIRST_CANDIDATES
    while work > 0:
        feeders = order[:count][reduced[order[:count]] < to_beat - floor]
        search = _new_search(problem, feeders, reduced[feeders], base)
        to_beat, work = _explore(problem, pool, search, to_beat, work, uplink)
        if len(feeders) < count:
            break
        count *= 2
    return uplink if uplink[0] >= 0 else None


def _new_search(problem: Problem, feeders: Ints, reduced: Floats, base: float) -> _Search:
    turbines, count = problem.turbines, len(feeders)
    # Even a list of just one network's feeders must fit at every level.
    room = _LEVEL_ROOM * count + min(count, turbines) ** 2 // 2
    search = _Search(
        feeders=feeders,
        masks=np.zeros((count, (turbines + 63) // 64), np.int64),
        level_start=np.zeros(turbines + 2, np.int64),
        left=np.arange(room, dtype=np.int32),
        reduced=np.resize(reduced, room),
        cursor=np.zeros(turbines + 1, np.int64),
        turbine=np.zeros(turbines + 1, np.int64),
        chosen=np.zeros(turbines + 1, np.int64),
        bound=np.full(turbines + 1, base),
        covered=np.zeros(turbines, dtype=bool),
        crossed=np.zeros(len(problem.ends), np.int32),
        spare_feeders=problem.max_feeders.copy(),
        spare_turbines=problem.max_turbines.copy(),
        choices=np.zeros(turbines, np.int32),
        cheapest=np.zeros(turbines),
    )
    search.level_start[1] = count
    return search


@hot_kernel
def _explore(
    problem: Problem, pool: Pool, search: _Search, to_beat: float, work: int, uplink: Ints
) -> tuple[float, int]:
    for candidate, feeder in enumerate(search.feeders):
        for member in pool.members[pool.start[feeder] : pool.start[feeder + 1]]:
            search.masks[candidate, member >> 6] |= 1 << (member & 63)

    level, cost, uncovered = 0, 0.0, problem.turbines
    _open_level(pool, search, level, to_beat)
    while level >= 0 and work > 0:
        place = _next_branch(search, level, to_beat) if level < problem.most_feeders else -1
        if place >= 0:
            feeder, step = wide(search.feeders[search.left[place]]), 1
            search.chosen[level] = feeder
        elif level > 0:
            feeder, step = search.chosen[level - 1], -1
        else:
            break
        uncovered -= _take(problem, pool, search, feeder, step)
        cost += step * pool.cost[feeder]
        level += step
        if step < 0:
            continue
        if uncovered == 0 and cost < to_beat and level >= problem.fewest_feeders:
            to_beat = cost * (1 - 1e-10)
            for chosen in search.chosen[:level]:
                for entry in range(pool.start[chosen], pool.start[chosen + 1]):
                    uplink[pool.members[entry]] = pool.links[entry]
        _narrow(pool, search, level, place, to_beat)
        _open_level(pool, search, level, to_beat)
        starts = search.level_start
        work -= 150 + starts[level] - starts[level - 1] + 8 * (starts[level + 1] - starts[level])
    return to_beat, work


@inline
def _open_level(pool: Pool, search: _Search, level: int, to_beat: float) -> None:
    """Bound the level's cost, and pick the turbine to branch on.

    Each uncovered turbine adds at least its share of the cheapest feeder that could cover it.
    """
    first, last = search.level_start[level], search.level_start[level + 1]
    for turbine in range(len(search.covered)):
        search.choices[turbine], search.cheapest[turbine] = 0, np.inf
    for place in range(first, last):
        feeder = search.feeders[search.left[place]]
        members = pool.members[pool.start[feeder] : pool.start[feeder + 1]]
        share = search.reduced[place] / len(members)
        for member in members:
            search.choices[np.uint32(member)] += 1
            search.cheapest[np.uint32(member)] = min(search.cheapest[np.uint32(member)], share)
    fewest = len(search.left) + 1
    for turbine in range(len(search.covered)):
        if not search.covered[turbine]:
            search.bound[level] += search.cheapest[turbine]
            if search.choices[turbine] < fewest:
                fewest, search.turbine[level] = search.choices[turbine], turbine
    search.cursor[level] = last
    if search.bound[level] < to_beat:
        search.cursor[level] = first
        for place in range(first, last):
            feeder = search.feeders[search.left[place]]
            for member in pool.members[pool.start[feeder] : pool.start[feeder + 1]]:
                search.reduced[place] -= search.cheapest[np.uint32(member)]


@inline
def _next_branch(search: _Search, level: int, to_beat: float) -> int:
    """The place of the next candidate that covers the level's turbine and may pay, or −1."""
    turbine = search.turbine[level]
    for place in range(search.cursor[level], search.level_start[level + 1]):
        covers = (search.masks[search.left[place], turbine >> 6] >> (turbine & 63)) & 1
        if covers and search.bound[level] + search.reduced[place] < to_beat:
            search.cursor[level] = place + 1
            return place
    return -1


@inline
def _take(problem: Problem, pool: Pool, search: _Search, feeder: int, step: int) -> int:
    """Choose a feeder (step 1) or put it back (step −1). Returns the turbines gained."""
    first, last = pool.start[feeder], pool.start[feeder + 1]
    search.spare_feeders[pool.site[feeder]] -= step
    search.spare_turbines[pool.site[feeder]] -= step * (last - first)
    for entry in range(first, last):
        search.covered[pool.members[entry]] = step > 0
        count_crossings(problem, search.crossed, pool.links[entry], step)
    return int(step * (last - first))


@inline
def _narrow(pool: Pool, search: _Search, level: int, taken: int, to_beat: float) -> None:
    """Give `level` those candidates of the level above that fit beside the feeder just taken."""
    search.bound[level] = search.bound[level - 1] + search.reduced[taken]
    masks, count, mine = search.masks, search.level_start[level], search.left[taken]
    for place in range(search.level_start[level - 1], search.level_start[level]):
        candidate, clash = search.left[place], 0
        for word in range(masks.shape[1]):
            clash |= masks[candidate, word] & masks[mine, word]
        if clash or search.bound[level] + search.reduced[place] >= to_beat:
            continue
        feeder = search.feeders[candidate]
        site, first, last = pool.site[feeder], pool.start[feeder], pool.start[feeder + 1]
        for entry in range(first, last):
            clash |= search.crossed[pool.links[entry]]
        fits = search.spare_feeders[site] > 0 and search.spare_turbines[site] >= last - first
        if fits and not clash and count < len(search.left):
            search.left[count], search.reduced[count] = candidate, search.reduced[place]
            count += 1
    search.level_start[level + 1] = count
