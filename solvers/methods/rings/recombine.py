"""Recombination: cheaper rings made of those in a pool, or of the parts of two solutions."""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from solvers.core.arrays import Flags, Ints, Longs
from solvers.core.problem import Problem
from solvers.methods.hybrid.cover import cheapest_cover
from solvers.methods.hybrid.duals import price_feeders
from solvers.rings.solutions import Tours, laid_out
from solvers.search.pool import Pool, new_pool

_CANDIDATES = 2_400  # Only so many rings of least reduced cost enter the search for a cover.


def recombine(problem: Problem, pooled: Tours, best: Tours, unit: float, work: int) -> Tours:
    """The cheapest choice of pooled rings that `work` steps find, or else `best`.

    The search is that for trees, to which each ring is shown as one feeder.
    """
    tours = best.joined(pooled)
    limits, group = _grouped(problem, tours, len(best.size))
    rows = np.intersect1d(np.flatnonzero(group >= 0), _distinct(tours))
    tours, group = tours.take(rows), group[rows]
    base, reduced = price_feeders(limits, _as_feeders(problem, tours, tours.links, group), unit)

    few = np.argsort(reduced, kind="stable")[:_CANDIDATES]
    tours, group = tours.take(few), group[few]
    limits, carried = _with_ties(limits, tours)
    feeders = _as_feeders(problem, tours, carried, group)
    uplink = cheapest_cover(limits, feeders, base, reduced[few], best.total * (1 - 1e-10), work)
    if uplink is None:
        return best
    chosen = np.logical_and.reduceat(uplink[feeders.members] == feeders.links, feeders.start[:-1])
    found = tours.take(chosen)
    better = found.total < best.total and not laid_out(problem, found).faults.any()
    return found if better else best


def _distinct(tours: Tours) -> Longs:
    """The first row of each ring, whichever way round it is written."""
    links = np.where(tours.has_link, tours.links, -1)
    tie = links[np.arange(len(links)), tours.split]
    rows = np.ascontiguousarray(np.column_stack([np.sort(links, axis=1), tie]))
    return np.unique(rows.view(f"V{rows.strides[0]}"), return_index=True)[1]


def _grouped(problem: Problem, tours: Tours, known: int) -> tuple[Problem, Longs]:
    """Groups of rings that stand in for substations: their limits, and each ring's group or −1.

    A feeder has one substation, but a ring may have two. If either has a limit, such a ring may
    only replace one of the first `known` that loads the two alike.
    """
    turbines, count = problem.turbines, len(problem.max_feeders)
    sites, intake = tours.sites - turbines, tours.intake
    limited = np.minimum(problem.max_turbines, problem.max_feeders) < turbines
    shared = (sites[:, 0] != sites[:, 1]) & limited[sites].any(axis=1)
    loading = np.sort(sites.astype(np.int64) * turbines + intake, axis=1) @ [count * turbines, 1]
    own = np.flatnonzero(shared[:known])
    kinds, alike = np.unique(loading[own], return_counts=True)
    group = np.where(shared, count + np.searchsorted(kinds, loading), sites[:, 0])
    group[shared & ~np.isin(loading, kinds)] = -1

    homes = sites[own].ravel()
    feeders = problem.max_feeders - np.bincount(homes, minlength=count)
    room = problem.max_turbines - np.bincount(homes, intake[own].ravel(), count)
    return problem._replace(
        fewest_feeders=-(-problem.fewest_feeders // 2),
        most_feeders=problem.most_feeders // 2,
        max_feeders=np.append(np.where(limited, feeders // 2, turbines), alike).astype(np.int32),
        max_turbines=np.append(room, np.full(len(kinds), turbines)).astype(np.int32),
    ), group


def _with_ties(problem: Problem, tours: Tours) -> tuple[Problem, Ints]:
    """A problem with further links, and the link that the turbine at each place carries.

    A feeder has a link for each turbine, and a ring has one more. So the open link and the one
    before it become a single new link, which crosses what either of them does.
    """
    count, rows, places = (
        len(problem.ends),
        np.arange(len(tours.size)),
        np.arange(tours.links.shape[1]),
    )
    both = np.column_stack([tours.links[rows, tours.split - 1], tours.links[rows, tours.split]])
    both, number = np.unique(both, axis=0, return_inverse=True)
    carried = np.where(places < tours.split[:, None], np.roll(tours.links, 1, axis=1), tours.links)
    carried[rows, tours.split] = count + number.ravel()

    whole = np.append(np.arange(count), count + np.arange(len(both)).repeat(2))
    part: Longs = np.append(np.arange(count), both).astype(np.int64)
    asked = np.isin(whole, carried[tours.has_turbine])
    shape = count + len(both), count
    made_of = coo_array((np.ones(asked.sum(), bool), (whole[asked], part[asked])), shape).tocsr()
    marks = np.ones(len(problem.conflicts), bool), problem.conflicts, problem.conflict_start
    crossing = made_of @ csr_array(marks, (count, count)) @ made_of.T.tocsr()
    return problem._replace(
        ends=np.vstack([problem.ends, problem.ends[both[:, 0]]]),
        conflict_start=crossing.indptr.astype(np.int64),
        conflicts=crossing.indices.astype(np.int32),
    ), carried


def _as_feeders(problem: Problem, tours: Tours, carried: Ints, group: Longs) -> Pool:
    order = np.argsort(np.where(tours.has_turbine, tours.nodes, problem.turbines), axis=1)
    kept = np.arange(order.shape[1]) < tours.size[:, None] - 2
    return new_pool(problem, 0)._replace(
        cost=tours.cost,
        site=group.astype(np.int32),
        start=np.append(0, np.cumsum(tours.size - 2)),
        members=np.take_along_axis(tours.nodes, order, axis=1)[kept],
        links=np.take_along_axis(carried, order, axis=1)[kept],
        size=np.array([len(group)]),
    )


def merge(problem: Problem, one: Tours, other: Tours) -> Tours:
    """The cheaper of two valid solutions, with each part that the dearer one cables for less.

    A part is a set of turbines that makes up whole rings in both, so either's will do.
    """
    best, donor = (one, other) if one.total <= other.total else (other, one)
    both, own = best.joined(donor), len(best.size)
    rows, nodes = len(both.size), len(both.size) + problem.turbines
    row, place = np.nonzero(both.has_turbine)
    joins = coo_array((np.ones(len(row)), (row, rows + both.nodes[row, place])), (nodes, nodes))
    part = connected_components(joins, directed=False)[1][:rows]
    given: Flags = np.arange(rows) >= own
    saving = np.bincount(part, np.where(given, -both.cost, both.cost))
    cheaper, kept = np.flatnonzero(saving > 1e-10 * best.total), ~given
    # All at once usually works. If not, some part crosses a neighbour or fills a substation.
    batches = [cheaper] if len(cheaper) else []
    while batches:
        batch = batches.pop()
        trial = kept ^ np.isin(part, batch)
        if not laid_out(problem, both.take(trial)).faults.any():
            kept = trial
        elif len(batch) > 1:
            batches += np.array_split(batch, 2)
    return both.take(kept)
