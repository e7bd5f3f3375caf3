"""A set of rings, and the price of one.

A ring is a row of nodes with a substation at each end; one with nothing between them is unused.
Link k joins its nodes k and k + 1.
"""

from typing import NamedTuple

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import inline, subroutine
from solvers.core.curtailment import Circuit, surcharge
from solvers.core.problem import NO_LINK, Problem, count_crossings, is_better_twin
from solvers.core.ring_sizing import Sizing, need_after_fault, price_of
from solvers.rings.pairs import Pairs, slot_of, stand_in

# The first four kinds of fault are those of a tree. MISSING counts the steps of a tour that have no
# candidate link, and the required links that are not laid.
OVERLOAD, CROSSING, INTAKE, FEEDERS, MISSING = range(5)
FAULT_KINDS = 5
_SPLITS_TRIED = 4  # The open link is tried at this many places on either side of the middle.


class Rings(NamedTuple):
    """All the rings of a solution, one in each row, with their running totals.

    The last two rows are drafts, in which a move builds the rings that it proposes.
    """

    nodes: Ints
    links: Ints
    size: Longs  # The number of nodes in each row, including its two substations.
    split: Longs  # The place of each ring's open link.
    cost: Floats
    overload: Longs
    # A ring's steps without a candidate link, minus the required links that it lays.
    missing: Longs
    # These say in which row each turbine is, and where in that row.
    ring: Ints
    place: Ints
    # These count how often each link is laid, and how many laid cables it crosses.
    laid: Ints
    crossed: Ints
    # These count the turbines and the feeders of each substation.
    turbines: Longs
    feeders: Longs  # An extra last element counts those of all substations together.
    faults: Longs  # The number of faults of each kind.
    before: Longs  # Working space for pricing a ring: the load that comes before each of its links.
    length: Floats  # With these two, that is a `Circuit`.
    cables: Longs


@inline
def _over(count: int, limit: int) -> int:
    return max(0, count - limit)


@inline
def _link(problem: Problem, pairs: Pairs, rings: Rings, one: int, other: int, wanted: int) -> int:
    """The link to use between two nodes, or NO_LINK if they have none.

    Among twins it prefers `wanted`, then one that is laid, and then the better one.
    """
    low, high = min(one, other), max(one, other)
    best = twin = wide(pairs.first_twin[slot_of(pairs, low, high)])
    while (
        0 <= twin < len(problem.length)
        and problem.ends[twin, 1] == high
        and problem.ends[twin, 0] == low
    ):
        if twin == wanted:
            return twin
        if twin != best and (
            rings.laid[twin]
            or (not rings.laid[best] and is_better_twin(problem, rings.crossed, twin, best))
        ):
            best = twin
        twin += 1
    return best


@subroutine
def price_ring(
    problem: Problem,
    sizing: Sizing,
    pairs: Pairs,
    rings: Rings,
    row: int,
    wanted: int,
    room: tuple[int, int],
) -> None:
    """Choose the row's links and its open link, and fill in its cost and faults.

    The open link decides how many turbines feed each end. It goes where the ring has the fewest
    faults and then the lowest cost. `room` is how many turbines the two substations can take.
    """
    nodes, links, last, before = (
        rings.nodes[row],
        rings.links[row],
        rings.size[row] - 2,
        rings.before,
    )
    rings.cost[row], rings.overload[row], rings.missing[row], rings.split[row] = 0.0, 0, 0, 0
    if last == 0:
        return
    before[0], middle, fixed = 0, 1, 0.0
    for k in range(last + 1):
        links[k] = _link(problem, pairs, rings, wide(nodes[k]), wide(nodes[k + 1]), wanted)
        rings.missing[row] += 1 if links[k] == NO_LINK else -wide(problem.pinned[links[k]])
        fixed += 0.0 if links[k] == NO_LINK else problem.fixed[links[k]]
        if links[k] == NO_LINK:
            rings.length[k] = stand_in(problem, pairs, wide(nodes[k]), wide(nodes[k + 1]))
        else:
            rings.length[k] = problem.length[links[k]]
        if k > 0:
            before[k] = before[k - 1] + problem.weight[nodes[k]]
    total, capacity, top = before[last], problem.capacity, len(sizing.size) - 1
    while 2 * before[middle] < total:
        middle += 1

    limited = nodes[0] != nodes[last + 1] and min(room[0], room[1]) < last
    reach, fewest_faults = last if limited else _SPLITS_TRIED, 1 << 40
    for split in range(max(1, middle - reach), max(2, min(last, middle + reach))):
        one, other = before[split], total - before[split]
        overload = _over(one, capacity) + _over(other, capacity) + (last == 1)
        overload += _over(problem.least_load, one) + _over(problem.least_load, other)
        overload += _over(total, top) if sizing.for_fault else 0
        faults = overload + limited * (_over(split, room[0]) + _over(last - split, room[1]))
        if faults > fewest_faults:
            continue
        cost = fixed
        for k in range(last + 1):
            load = abs(before[k] - one)
            need = need_after_fault(before[k], total) if sizing.for_fault else load
            cost += rings.length[k] * price_of(sizing, need, load)
        more_even = cost == rings.cost[row] and split <= middle
        if faults < fewest_faults or cost < rings.cost[row] or more_even:
            fewest_faults = faults
            rings.cost[row], rings.overload[row], rings.split[row] = cost, overload, split
    if len(sizing.level):
        ring = Circuit(before, rings.length, rings.cables)
        rings.cost[row] += surcharge(sizing, ring, last, rings.split[row])


@inline
def turbines_to(rings: Rings, row: int, site: int) -> int:
    """How many turbines of a priced ring feed the substation, which is given as a node."""
    turbines, split = rings.size[row] - 2, rings.split[row]
    first, second = rings.nodes[row, 0] == site, rings.nodes[row, turbines + 1] == site
    return wide(first * split + second * (turbines - split))


@subroutine
def count_ring(problem: Problem, rings: Rings, row: int, step: int) -> None:
    """Add a priced ring to the totals (step 1), or take it out (step −1).

    Its crossings are counted separately, by `lay_ring`.
    """
    turbines, faults = rings.size[row] - 2, rings.faults
    if turbines == 0:
        return
    faults[OVERLOAD] += step * rings.overload[row]
    faults[MISSING] += step * rings.missing[row]
    for place, count in ((0, rings.split[row]), (turbines + 1, turbines - rings.split[row])):
        site = rings.nodes[row, place] - problem.turbines
        faults[INTAKE] -= _over(rings.turbines[site], problem.max_turbines[site])
        faults[FEEDERS] -= _feeder_faults(problem, rings, site)
        rings.turbines[site] += step * count
        rings.feeders[site] += step
        rings.feeders[-1] += step
        faults[INTAKE] += _over(rings.turbines[site], problem.max_turbines[site])
        faults[FEEDERS] += _feeder_faults(problem, rings, site)


@inline
def _feeder_faults(problem: Problem, rings: Rings, site: int) -> int:
    total = rings.feeders[-1]
    excess = _over(rings.feeders[site], problem.max_feeders[site])
    return excess + _over(total, problem.most_feeders) + _over(problem.fewest_feeders, total)


@subroutine
def lay_ring(problem: Problem, rings: Rings, row: int, step: int) -> None:
    """Lay a ring's links (step 1) or lift them (step −1), and update the crossing counts.

    Lay a new ring before lifting the old one: the links that they share then need no recounting.
    """
    for link in rings.links[row, : rings.size[row] - 1 if rings.size[row] > 2 else 0]:
        if link != NO_LINK:
            rings.laid[link] += step
            if rings.laid[link] == (step > 0):
                rings.faults[CROSSING] += step * rings.crossed[link]
                count_crossings(problem, rings.crossed, link, step)


@subroutine
def adopt_draft(rings: Rings, draft: int, row: int) -> None:
    """Copy a priced draft into a row, and note the new places of its turbines."""
    size = rings.size[draft]
    for place in range(size):
        rings.nodes[row, place], rings.links[row, place] = (
            rings.nodes[draft, place],
            rings.links[draft, place],
        )
        if 0 < place < size - 1:
            rings.ring[rings.nodes[row, place]], rings.place[rings.nodes[row, place]] = row, place
    rings.size[row], rings.split[row], rings.cost[row] = size, rings.split[draft], rings.cost[draft]
    rings.overload[row], rings.missing[row] = rings.overload[draft], rings.missing[draft]
